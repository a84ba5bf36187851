// A program's signature as a TypeScript type. Names come from users' files, so they appear only as string
// literals, and never in a comment.

import { type Signature, sizeOf, type TensorSpec } from "../../src/circuit/signature";
import { publicSpecs } from "../../src/circuit/statement";
import { toValue } from "../../src/receipt/outputs";
import { safeJson } from "../terminal/format";

const WHOLE = "number | bigint | string";
const INPUT_VALUES = { float: "number", bool: "boolean | number", int: WHOLE, field: WHOLE };

/** The program's member of ProgramTypes. */
export function declarationOf(program: string, signature: Signature): string {
  const { inputs, outputs } = signature;
  const forms = [
    objectOf(inputs, inputType),
    ...(inputs.length === 1 ? [`Tensor<${INPUT_VALUES[inputs[0].type]}>`] : []),
    `{ input_data: Tensor<${WHOLE} | boolean> }`,
  ];
  return `${safeJson(program)}: ${block([
    `input: ${forms.join(" | ")};`,
    `outputs: ${objectOf(outputs, outputType)};`,
    `publicOutputs: ${objectOf(publicSpecs(signature, "outputs"), outputType)};`,
  ])};`;
}

function inputType({ type, shape }: TensorSpec): string {
  const value = INPUT_VALUES[type];
  return sizeOf(shape) === 1 ? `${value} | Tensor<${value}>` : `Tensor<${value}>`;
}

function outputType({ min, max, fractionBits }: TensorSpec): string {
  const isExact = [min, max].every((end) => typeof toValue(end, fractionBits) === "number");
  return isExact ? "number[]" : "(number | string)[]";
}

function objectOf(specs: readonly TensorSpec[], typeOf: (spec: TensorSpec) => string): string {
  if (specs.length === 0) return "Record<never, never>";
  return block(
    specs.flatMap((spec) => [`/** ${summaryOf(spec)} */`, `${safeJson(spec.name)}: ${typeOf(spec)};`]),
  );
}

function summaryOf({ type, shape, min, max, fractionBits }: TensorSpec): string {
  const range = `, from ${toValue(min, fractionBits)} to ${toValue(max, fractionBits)}`;
  return `${type}${shape.length > 0 ? `[${shape.join(", ")}]` : ""}${type === "int" || type === "float" ? range : ""}`;
}

function block(members: readonly string[]): string {
  return `{\n${members.join("\n").replace(/^/gm, "  ")}\n}`;
}
