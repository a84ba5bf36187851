// From what a request gives to the work of a job. What can be refused is refused here, before it costs anything.

import { decodeAbiParameters } from "viem";
import { committedSpecs } from "../../circuit/statement";
import { encodeInput } from "../../inputs/encode";
import { loadInput } from "../../inputs/load";
import { checkCalldata } from "../../programs/contract/limits";
import type { Bound } from "../../programs/contract/run/bound";
import { calldataOf } from "../../programs/contract/run/runner";
import { readInput } from "../../programs/query/input";
import type { Key } from "../../receipt/key";
import type { Hex } from "../../receipt/names";
import { readOpening, saltsOf } from "../../receipt/opening";
import type { Job } from "../../sdk/protocol";
import { LemmaError } from "../../support/errors";
import { silentReporter } from "../../support/reporter";
import { infoOf, type Served, type ServedCairo, type ServedProver, type ServedQuery } from "../catalog";
import type { CairoRef, ProverRef, QueryRef, Work } from "../work/work";
import type { Desk } from "./method";

export interface Order {
  /** Never text, which the readers would take for a path. */
  readonly input: object;
  readonly context: Hex;
  readonly opening?: unknown;
  readonly roots?: unknown;
  readonly secret?: Hex;
}

export function labelOf(served: Served): Pick<Job, "program" | "id" | "seal"> {
  const { name, id, seal } = infoOf(served);
  return { program: name, id, seal };
}

export function refOf(
  desk: Desk,
  { prover, chainId, timeoutSeconds, models, queries, ownKey }: ServedProver,
): ProverRef {
  return {
    prover,
    chainId,
    timeoutSeconds,
    models: models.map((key) => desk.refTo(key)),
    queries: Array.from(queries, ([name, { data }]) => [name, data]),
    ownKey: ownKey && desk.refTo(ownKey),
  };
}

export function queryRefOf({ query: { program, seal, gateway, plan }, chainId }: ServedQuery): QueryRef {
  return { query: { program, seal, gateway, data: plan.data }, chainId };
}

export function cairoRefOf({ cairo: { program, id, gateway }, chainId }: ServedCairo): CairoRef {
  return { cairo: { program, id, gateway }, chainId };
}

export function callWork(
  desk: Desk,
  served: ServedProver,
  data: Hex,
  { context, secret }: Omit<Order, "input">,
): Work {
  checkCalldata(data);
  if (served.prover.seal === "groth16") checkArguments(served.prover, data);
  return { type: "call", data, context, secret, ...refOf(desk, served) };
}

/** A circuit lays the arguments out anew. Under the other seals, the Prover itself is their judge. */
function checkArguments({ program, function: { inputs } }: Bound, data: Hex): void {
  try {
    if (inputs.length > 0) decodeAbiParameters(inputs, `0x${data.slice(10)}`);
  } catch {
    throw new LemmaError(
      `The calldata does not hold the arguments of ${program}.`,
      "Encode it with the ABI of the Prover that is deployed.",
    );
  }
}

export async function workFor(desk: Desk, served: Served, order: Order): Promise<Work> {
  if (order.roots !== undefined && !("cairo" in served))
    throw new LemmaError("Only a Cairo program takes `roots`.", "Leave them out.");
  if ("key" in served && served.key.setup !== "imported") return circuitWork(desk, served.key, order);
  const { input, context, opening, secret } = order;
  if (opening !== undefined)
    throw new LemmaError("This program has no commitments to open.", "Leave out `opening`.");
  if ("prover" in served) return callWork(desk, served, calldataOf(served.prover, input), order);
  if ("query" in served)
    return { type: "query", input: await readInput(input), context, ...queryRefOf(served) };
  if ("cairo" in served) {
    const cairo = await import("../../programs/cairo/settle/input");
    const stored = cairo.storedInput(cairo.readInput(served.cairo, input, order.roots));
    return { type: "cairo", input: stored, context, secret, ...cairoRefOf(served) };
  }
  if (BigInt(context) === 0n) return { type: "imported", key: desk.refTo(served.key), input, secret };
  throw new LemmaError(
    "Another tool made this circuit, so a proof would not bind a context.",
    "Leave out `context`.",
  );
}

async function circuitWork(desk: Desk, key: Key, { input, context, opening, secret }: Order): Promise<Work> {
  const inputs = encodeInput(key.signature.inputs, await loadInput(input), silentReporter);
  const salts = opening === undefined ? undefined : saltsOf(key, readOpening(opening, "The opening"), inputs);
  if (secret === undefined && committedSpecs(key.signature).some(({ side }) => side === "outputs" || !salts))
    throw new LemmaError(
      `${key.program} makes new commitments, and their opening is handed over only under a \`secret\`.`,
      "Give 32 random bytes. The SDK does, except in a page that is not served securely.",
    );
  return {
    type: "circuit",
    key: desk.refTo(key),
    inputs: inputs.map(String),
    salts: salts && [...salts].map(([name, salt]) => [name, String(salt)]),
    context,
    secret,
  };
}
