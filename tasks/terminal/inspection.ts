// What `inspect` prints.

import type { InspectResult, Parameter, TensorSummary } from "../api";
import { fields, oneLine, shown, table } from "./format";

export const BATCH = 16;

export function describe(result: InspectResult): string[] {
  const { program, id, seal, curve, constraints, keyBytes, verifyGas, batchGas, query, cairo } = result;
  const batch =
    batchGas === undefined ? "" : `, or ${batchGas.toLocaleString("en-US")} each in a batch of ${BATCH}`;
  return [
    ...(query
      ? table(
          ["Column", "Type"],
          query.columns.map(({ name, type }) => [name, type]),
        )
      : result.function
        ? callTables(result)
        : tensorTables(result)),
    "",
    ...fields({
      program,
      id,
      function: result.function && oneLine(result.function.name),
      format: cairo?.format,
      builtins: cairo && (cairo.builtins.join(", ") || "none"),
      words: cairo?.words,
      "program hash": cairo?.programHash,
      value: query?.value,
      combinable: query && (query.combinable ? "yes" : "no"),
      seal,
      curve,
      weights:
        [result.weights, result.weightsCommitment].filter(Boolean).join(", committed to as ") || undefined,
      constraints,
      reads: result.reads,
      parts: result.parts?.length,
      "proving key":
        keyBytes === undefined ? "none" : `${id === undefined ? "about " : ""}${megabytes(keyBytes)}`,
      "gas to verify": `about ${verifyGas.toLocaleString("en-US")}${batch}`,
    }),
  ];
}

function tensorTables({ inputs, outputs, layers }: InspectResult): string[] {
  const edge = (
    role: string,
    { name, type, shape, fractionBits, min, max, visibility }: TensorSummary,
  ): (string | number)[] => {
    return [role, shown(name), visibility, type, `[${shape.join(", ")}]`, fractionBits, `${min} to ${max}`];
  };
  return [
    ...table(
      ["", "Name", "Visibility", "Type", "Shape", "Fraction bits", "Range"],
      [...inputs.map((input) => edge("input", input)), ...outputs.map((output) => edge("output", output))],
    ),
    "",
    ...table(
      ["Layer", "Operator", "Shape", "Fraction bits", "Bits", "Constraints"],
      layers.map(({ name, operator, shape, fractionBits, bits, constraints }) => {
        return [shown(name), shown(operator), `[${shape.join(", ")}]`, fractionBits, bits, constraints];
      }),
    ),
  ];
}

function callTables({ function: call, layers, seal }: InspectResult): string[] {
  const rows = (role: string, visibility: string, list: Parameter[]): string[][] =>
    list.map(({ name, type }) => [role, shown(name), visibility, oneLine(type)]);
  const edges = [
    ...rows("argument", seal === "groth16" ? "private" : "off chain", call!.arguments),
    ...rows("returns", "public", call!.returns),
  ];
  const lines = layers.map(({ name, constraints, operator }) => [
    oneLine(name),
    constraints,
    oneLine(operator),
  ]);
  return [
    ...table(["", "Name", "Visibility", "Type"], edges),
    ...(lines.length > 0 ? ["", ...table(["Line", "Constraints", "Source"], lines)] : []),
  ];
}

function megabytes(bytes: number): string {
  return `${(bytes / 1e6).toFixed(bytes < 1e6 ? 2 : 1)} MB`;
}
