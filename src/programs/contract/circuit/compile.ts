// From a trace to a circuit, with the constraints of each source line.

import { Builder } from "../../../circuit/builder";
import type { Circuit } from "../../../circuit/circuit";
import type { Element } from "../../../circuit/elements";
import { type CurveName, scalarField } from "../../../circuit/field";
import { publishFingerprint } from "../../../circuit/fingerprint";
import { constant, powerOfTwo } from "../../../circuit/int";
import { UnsatisfiedError } from "../../../circuit/witness";
import type { CallManifest } from "../../../receipt/call-manifest";
import { HEAD_SHIFTS, READ_SHIFTS } from "../../../receipt/call-statement";
import { loadCircuit } from "../../../receipt/key";
import type { Reporter } from "../../../support/reporter";
import type { Services } from "../host";
import { Lowering } from "./lower";
import { NotCompilableError } from "./refusal";
import type { Term } from "./terms/term";
import { liveTerms, type Trace } from "./trace";

/** One proof of this size takes about 2 GB. */
const MAX_CONSTRAINTS = 2 ** 23;
const ARGUMENTS = "the arguments";
const STATEMENT = "the statement";

export interface CompiledCall {
  readonly circuit: Circuit;
  readonly wiring: Pick<CallManifest, "inputs" | "statement" | "reads">;
  readonly constraintsByPlace: ReadonlyMap<string, number>;
}

export async function compileTrace(
  trace: Trace,
  curve: CurveName,
  { models }: Services,
  reporter: Reporter,
): Promise<CompiledCall> {
  const builder = new Builder(scalarField(curve));
  const inlined = await Promise.all(
    [...models.values()].map(async (model) => ({ model, circuit: await loadCircuit(model.key) })),
  );
  const lowering = new Lowering(builder, inlined);
  const constraintsByPlace = new Map<string, number>();
  const counting = (place: string, work: () => void): void => {
    const before = builder.constraintCount;
    builder.label(`At ${place}, the Prover has a value that its circuit has no room for`);
    try {
      work();
    } catch (error) {
      throw error instanceof UnsatisfiedError
        ? new NotCompilableError(place, "always reverts", "Check its code and its settings.")
        : error;
    }
    const added = builder.constraintCount - before;
    if (added > 0) constraintsByPlace.set(place, added + (constraintsByPlace.get(place) ?? 0));
    if (builder.constraintCount > MAX_CONSTRAINTS)
      throw new NotCompilableError(
        place,
        `has taken over ${MAX_CONSTRAINTS} constraints`,
        "Lower `maxLoops` or `maxLengths`, or hash less.",
      );
  };

  const terms = liveTerms(trace);
  const shown = new Set(trace.reads.map(({ value }) => value));
  for (const [i, term] of terms.entries()) {
    const from = term.source?.from;
    if (from === "read" && !shown.has(term)) throw new Error("A read is used that the proof does not show");
    counting(from === "calldata" ? ARGUMENTS : from && from !== "read" ? STATEMENT : term.place, () =>
      lowering.add(term),
    );
    if (i % 256 === 0) reporter.progress("Building the circuit", i / terms.length);
  }
  const at = lowering.retained;
  counting(STATEMENT, () => {
    const statement = statementOf(lowering, trace);
    for (const element of statement) lowering.retain(element);
    publishFingerprint(builder, statement);
  });
  const reads = trace.reads.map(({ place, isFixed }) => ({
    place,
    ...(isFixed && { fixed: true as const }),
  }));
  const wiring = { inputs: lowering.inputs, statement: { at, length: lowering.retained - at }, reads };
  return { circuit: builder.finish(), wiring, constraintsByPlace };
}

/** In the order of receipt/call-statement.ts. */
function statementOf(
  lowering: Lowering,
  { chain, settlement, prover, values, length, reads }: Trace,
): Element[] {
  const { builder } = lowering;
  const upTo = (term: Term, bits: number): ReturnType<Lowering["intOf"]> =>
    lowering.intOf(term, { min: 0n, max: powerOfTwo(bits) - 1n });
  const halves = (term: Term): readonly Element[] => lowering.of(term).halves;
  const head = [constant(BigInt(reads.length)), upTo(length, 32), upTo(settlement, 64), upTo(chain, 64)];
  return [
    builder.combine(
      head,
      HEAD_SHIFTS.map((shift) => 1n << shift),
    ),
    upTo(prover, 160),
    ...reads.flatMap(({ shown: [kind, chainId, block, account, key, value] }) => [
      builder.combine(
        [upTo(kind, 8), upTo(chainId, 64), upTo(block, 64)],
        READ_SHIFTS.map((shift) => 1n << shift),
      ),
      upTo(account, 160),
      ...[key, value].flatMap(halves),
    ]),
    ...values.flatMap(halves),
  ];
}
