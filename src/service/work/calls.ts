// Work that reads a chain.

import { explaining } from "../../chain/connection";
import { anchorOf } from "../../chain/data/chains";
import { operatorsAt, type OperatorSet } from "../../chain/operators";
import { bindingOf } from "../../chain/gateway";
import { passBlock } from "../../chain/settlement";
import { type Model, modelOf } from "../../programs/contract/models";
import { type AttestationRequest, readRequest, requestDocument } from "../../programs/contract/request";
import { assertRunning } from "../../programs/contract/run/bound";
import { prove } from "../../programs/contract/run/prove";
import { blockOf, Runner } from "../../programs/contract/run/runner";
import { gatherSignatures } from "../../programs/contract/run/signing";
import { byOperator } from "../../receipt/attestation";
import { bytesSchema, type Hex } from "../../receipt/names";
import { type Claim, encodeClaim } from "../../receipt/sealed";
import { senderFor } from "../../sdk/transport";
import { LemmaError, messageOf, quote } from "../../support/errors";
import { silentReporter as reporter } from "../../support/reporter";
import * as z from "../../support/schema";
import { chainsOn, connectTo } from "../host";
import type { Peer } from "../settings";
import { PublicError, shownError } from "./privacy";
import type { Bench, Done, ProverRef, WorkOf } from "./work";

const PEER_MS = 3_600_000;
const MAX_FAULT_LENGTH = 1000;

export function proveCall(bench: Bench, work: WorkOf<"call">): Promise<Done> {
  return withRunner(bench, work, async (runner) => {
    // Then the result can be sent at once, and the other operators' nodes have had time to see its block.
    const pass = ({ block }: Claim): Promise<void> =>
      passBlock(runner.site.connection, BigInt(block.number), reporter);
    const { receipt } = await prove(runner, work.data, {
      context: work.context,
      askOthers: async (request, claim, operators) => {
        await pass(claim);
        return fromPeers(bench.peers, request, claim, operators);
      },
    });
    await pass(receipt);
    return { receipt, args: { types: work.prover.function.outputs, data: encodeClaim(receipt) } };
  });
}

export function attest(bench: Bench, work: WorkOf<"attest">): Promise<Done> {
  return withRunner(bench, work, async (runner) => {
    const { prover } = runner;
    const { connection } = runner.site;
    assertRunning(connection, prover);
    const request = readRequest(work.request, "The request");
    const claim = await runner.check(request, request.context);
    const signatures = await gatherSignatures(connection, claim, await operatorsAt(connection, prover.judge));
    if (signatures.size > 0) return { answer: [...signatures.values()] };
    throw new PublicError("No account of this server is an operator.", "Give its network an operator's key.");
  });
}

export async function proveAncestry(
  { host }: Bench,
  { chainId, numbers }: WorkOf<"ancestry">,
): Promise<Done> {
  const chains = chainsOn(host);
  const head = await blockOf(chains, chainId);
  const { first, root, paths } = await chains.ancestry(head, numbers.map(BigInt));
  const node = await chains.node(chainId);
  const hashes = await Promise.all(
    numbers.map(async (number) => [number, (await node.header(BigInt(number))).hash] as const),
  );
  const { number, hash } = anchorOf(head);
  return {
    answer: {
      head: { number: Number(number), hash },
      first: Number(first),
      root,
      paths,
      hashes: Object.fromEntries(hashes),
    },
  };
}

async function withRunner(
  { host, keys }: Bench,
  { prover, chainId, timeoutSeconds, ...refs }: ProverRef,
  work: (runner: Runner) => Promise<Done>,
): Promise<Done> {
  const models = new Map<string, Model>();
  for (const { program, id } of refs.models)
    models.set(
      program,
      await keys.keep(`model ${program}/${id}`, async () => modelOf(await keys.open(program, id))),
    );
  const connection = await connectTo(host, chainId);
  return explaining(connection.network, async () => {
    // It may have been stopped since the server started.
    const { stopped } = await bindingOf(connection, prover.gateway, prover.id);
    const site = { connection, chains: chainsOn(host), keys, reporter };
    return work(new Runner(site, { ...prover, stopped }, { services: { models }, timeoutSeconds }));
  });
}

/** Asks them all, and goes on as soon as there are enough, so that one that is slow or lies holds nothing up. */
async function fromPeers(
  peers: readonly Peer[],
  request: AttestationRequest,
  claim: Claim,
  operators: OperatorSet,
): Promise<Map<Hex, Hex>> {
  const found = await byOperator(claim, request.signatures, operators);
  const enough = new AbortController();
  const ask = async (peer: Peer): Promise<string | undefined> => {
    const { host } = new URL(peer.url);
    try {
      const given = await senderFor(peer)<unknown>("lemma_attest", requestDocument(request), {
        signal: enough.signal,
        timeoutMs: PEER_MS,
      });
      const signatures = z.array(bytesSchema).max(operators.members.length).safeParse(given);
      const signed = await byOperator(claim, signatures.success ? signatures.data : [], operators);
      for (const [signer, signature] of signed) found.set(signer, signature);
      if (found.size >= operators.threshold) enough.abort();
      return signed.size === 0 ? `${host} gave no operator's signature of this result.` : undefined;
    } catch (error) {
      return `${host}: ${quote(shownError(new LemmaError(messageOf(error).slice(0, MAX_FAULT_LENGTH), ""), request.call.data).trim())}.`;
    }
  };
  const faults = (await Promise.all(peers.map(ask))).filter((fault) => fault !== undefined);
  if (found.size >= operators.threshold) return found;
  throw new PublicError(
    [`The service has ${found.size} of the ${operators.threshold} signatures that it takes.`, ...faults].join(
      " ",
    ),
    "Check its operator's account, and its `peers`.",
  );
}
