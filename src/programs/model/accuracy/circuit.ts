import { Builder } from "../../../circuit/builder";
import { type CurveName, scalarField } from "../../../circuit/field";
import { fromFixed } from "../../../circuit/fixed-point";
import type { Int } from "../../../circuit/int";
import { publish, unpack } from "../../../circuit/packing";
import { sizeOf, type TensorSpec } from "../../../circuit/signature";
import { solve } from "../../../circuit/witness";
import type { CompiledProgram } from "../../../receipt/program";
import { quote } from "../../../support/errors";
import type { Reporter } from "../../../support/reporter";
import { emit } from "../fixed/emit";
import { estimateConstraints } from "../fixed/estimate";
import { privateWeights } from "../fixed/weights";
import { checkLimit } from "../limits";
import type { Prepared } from "../prepare";
import { outputSpecs } from "../specs";

type Compiled = Pick<CompiledProgram, "circuit" | "signature">;

export interface Runner {
  readonly inputs: readonly TensorSpec[];
  readonly outputs: readonly TensorSpec[];
  /** Each output's values. Fails with an UnsatisfiedError where no proof could be made. */
  run(encoded: readonly bigint[]): Float64Array[];
}

/** The program's circuit without its commitments, which change no value. */
export function buildClear(prepared: Prepared, curve: CurveName, reporter: Reporter): Compiled {
  const { graph, readers, float } = prepared;
  checkLimit(
    "constraints",
    estimateConstraints(graph, readers),
    "The circuit would have about",
    "constraints",
  );
  const builder = new Builder(scalarField(curve));
  const wiresOf = (spec: TensorSpec): Int[] => {
    builder.label(`the input ${quote(spec.name)}`);
    return Array.from({ length: sizeOf(spec.shape) }, () => builder.input(spec));
  };
  const inputs = prepared.inputs.map(wiresOf);
  const weights = privateWeights(graph).map(({ spec }) => wiresOf(spec));
  const result = emit(builder, prepared, { inputs, weights }, (fraction) =>
    reporter.progress("Building the circuit", fraction),
  );
  const outputs = outputSpecs(float.outputs, result.outputs, graph);
  builder.label("the outputs");
  publish(builder, outputs, result.outputs.flat());
  return { circuit: builder.finish(), signature: { inputs: prepared.inputs, outputs } };
}

export function circuitRunner({ circuit, signature }: Compiled, { graph }: Prepared): Runner {
  const { inputs, outputs } = signature;
  const rest = [...privateWeights(graph).flatMap(({ values }) => values), 0n];
  const run = (encoded: readonly bigint[]): Float64Array[] => {
    const values = unpack(circuit.field, outputs, solve(circuit, encoded.concat(rest)).publicSignals());
    let end = 0;
    return outputs.map(({ shape, fractionBits }) =>
      Float64Array.from(values.slice(end, (end += sizeOf(shape))), (value) => fromFixed(value, fractionBits)),
    );
  };
  return { inputs, outputs, run };
}
