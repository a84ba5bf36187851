// Work that reads a chain.

import { explaining } from "../../chain/connection";
import { anchorOf } from "../../chain/data/chains";
import { bindingOf } from "../../chain/gateway";
import { type Model, modelOf } from "../../programs/contract/models";
import { readRequest } from "../../programs/contract/request";
import { assertRunning } from "../../programs/contract/run/bound";
import { prove } from "../../programs/contract/run/prove";
import { blockOf, Runner } from "../../programs/contract/run/runner";
import { planOf } from "../../programs/query/plan";
import { encodeClaim } from "../../receipt/sealed";
import { chainsOn, connectTo, siteOn } from "../host";
import { askingPeers, ownSignatures, passed } from "./operators";
import type { Bench, Done, ProverRef, WorkOf } from "./work";

export function proveCall(bench: Bench, work: WorkOf<"call">): Promise<Done> {
  return withRunner(bench, work, async (runner) => {
    const { connection } = runner.site;
    const askOthers = askingPeers(bench.peers, connection, work.data);
    const { receipt } = await prove(runner, work.data, { context: work.context, askOthers });
    await passed(connection, receipt);
    return { receipt, args: { types: work.prover.function.outputs, data: encodeClaim(receipt) } };
  });
}

export function attest(bench: Bench, work: WorkOf<"attest">): Promise<Done> {
  return withRunner(bench, work, async (runner) => {
    const { prover } = runner;
    const { connection } = runner.site;
    assertRunning(connection, prover);
    const request = readRequest(work.request, "The request");
    return ownSignatures(connection, prover.judge, await runner.check(request, request.context));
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
  const queries = new Map(refs.queries.map(([name, data]) => [name, planOf(data)]));
  const connection = await connectTo(host, chainId);
  return explaining(connection.network, async () => {
    // It may have been stopped since the server started.
    const { stopped } = await bindingOf(connection, prover.gateway, prover.id);
    const site = siteOn(host, connection, keys);
    return work(new Runner(site, { ...prover, stopped }, { services: { models, queries }, timeoutSeconds }));
  });
}
