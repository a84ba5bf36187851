// From a Cairo program to a sealed claim, for its prover and for each operator.

import type { Block } from "../../../chain/data/evidence";
import { pinBlock } from "../../../chain/settlement";
import type { Hex } from "../../../receipt/names";
import type { Receipt } from "../../../receipt/receipt";
import { type Claim, digestOf } from "../../../receipt/sealed";
import { LemmaError, quote } from "../../../support/errors";
import type { Reporter } from "../../../support/reporter";
import { assertLocal } from "../../contract/run/bound";
import type { Order } from "../../contract/run/prove";
import { blockOf, type Site } from "../../contract/run/runner";
import { attestedSeal } from "../../contract/run/signing";
import { NO_CALL, type Registration } from "../../registered";
import type { Run, RunOptions } from "../run";
import { deserialize } from "../serde";
import { checkedRun, dryRun, type StateProof } from "../state";
import { assertStateless, factOf, isRegistered, sealOfFacts } from "./fact";
import { type CairoInput, restoredInput, storedInput } from "./input";
import type { NamedCairo } from "./open";
import { encodeResult, receiptOfCairo, type Result } from "./receipt";
import { type CairoRequest, REQUEST_VERSION } from "./request";

export type BoundCairo = NamedCairo & Registration;

export interface Outcome extends Result {
  readonly run: Run;
  readonly proofs: readonly StateProof[];
}

export function runOptionsOf({ maxSteps }: NamedCairo, reporter: Reporter): RunOptions {
  return { maxSteps, print: (text) => reporter.note(`The program prints ${quote(text)}.`) };
}

/** With no roots it can touch no trie, so it needs no dry run. */
export async function outcomeOf(
  { state, reporter }: Pick<Site, "state" | "reporter">,
  named: NamedCairo,
  { args, roots }: CairoInput,
): Promise<Outcome> {
  const { compiled, maxSteps } = named;
  if (named.seal === "fact") assertStateless(roots);
  const proofs = roots.size === 0 ? [] : await dryRun(compiled, args, roots, await state(), { maxSteps });
  const { run, changes } = checkedRun(compiled, args, roots, proofs, runOptionsOf(named, reporter));
  return { run, output: run.output, changes, proofs };
}

export async function proveCairo(
  site: Site,
  bound: BoundCairo,
  input: CairoInput,
  order: Order,
): Promise<Receipt> {
  const { connection, chains, reporter } = site;
  const { program, id, seal, gateway, judge } = bound;
  if (seal === "dev") assertLocal(connection.chainId);
  if (seal === "fact" && BigInt(order.context) !== 0n)
    throw new LemmaError(
      "A fact binds a program and its output, and no context.",
      "Leave out the context, and have the program output the recipient and a nonce.",
    );
  const outcome = await outcomeOf(site, bound, input);
  if (bound.output) deserialize(bound.output, outcome.output);
  if (seal === "fact") await assertProven(site, bound, outcome);
  const settlement = await blockOf(chains, connection.chainId, order.block);
  const claim = claimOf(bound, outcome, settlement, order.context);
  if (order.pin) await pinBlock(connection, gateway, settlement.header.number, reporter);
  if (seal !== "attested")
    return receiptOfCairo(bound, claim, bound.terms ? sealOfFacts(bound.terms) : digestOf(claim));
  const { block: anchor, context } = claim;
  const request = {
    version: REQUEST_VERSION,
    program,
    id,
    cairo: storedInput(input),
    proofs: outcome.proofs,
    anchor,
    context,
  };
  const signed = await attestedSeal(
    connection,
    judge,
    claim,
    (signatures) => ({ ...request, signatures }),
    order.askOthers,
  );
  return receiptOfCairo(bound, claim, signed);
}

/** The claim that this party finds for itself. It reads no store: the request has a proof of each key. */
export async function checkRequest(
  { connection, chains }: Site,
  named: NamedCairo,
  request: CairoRequest,
): Promise<Claim> {
  const { anchor, proofs, context } = request;
  if (named.id !== request.id || named.seal !== "attested")
    throw new LemmaError(
      `The request is not of this ${named.program}, under an attested seal.`,
      "Check that both sides have the same compiled file and settings.",
    );
  await chains.assertCanonical({ ...anchor, chainId: connection.chainId, number: BigInt(anchor.number) });
  const { args, roots } = restoredInput(request.cairo);
  if (named.inputs) deserialize({ kind: "struct", members: named.inputs }, args, "The request's input");
  const { run, changes } = checkedRun(named.compiled, args, roots, proofs, { maxSteps: named.maxSteps });
  const settlement = await blockOf(chains, connection.chainId, anchor.number);
  return claimOf(named, { output: run.output, changes }, settlement, context);
}

async function assertProven(
  { connection }: Site,
  { terms, judge }: BoundCairo,
  outcome: Outcome,
): Promise<void> {
  const fact = factOf(terms!, outcome.output);
  if (await isRegistered(connection, judge, fact)) return;
  throw new LemmaError(
    `The fact registry of ${quote(connection.network.name)} does not have the fact ${fact}.`,
    "Give the PIE that `lemma export` writes to a STARK prover, and prove again once it has registered the fact.",
  );
}

function claimOf({ id }: NamedCairo, result: Result, { chainId, header }: Block, context: Hex): Claim {
  const block = { chainId, number: Number(header.number), hash: header.hash };
  return { id, context, call: NO_CALL, block, encoded: encodeResult(result) };
}
