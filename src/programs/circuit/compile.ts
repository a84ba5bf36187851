import { z } from "zod";
import { type CurveName, type Field, scalarField } from "../../circuit/field";
import { type Bounds, powerOfTwo, union } from "../../circuit/int";
import { sizeOf, type TensorSpec } from "../../circuit/signature";
import { publishStatement } from "../../circuit/statement";
import type { CompiledProgram } from "../../receipt/program";
import { LemmaError, quote } from "../../support/errors";
import type { CircuitDefinition, InputDeclaration } from "./definition";
import { toolsOf } from "./hashing";
import { Sheet } from "./sheet";
import { Bool, FieldValue, Integer } from "./values";

const MAX_BITS = 248;

const declaration = z.strictObject({
  type: z
    .string()
    .refine((type) => /^(bool|field)$/.test(type) || Number(/^u?int([1-9]\d*)$/.exec(type)?.[1]) <= MAX_BITS),
  length: z
    .int()
    .min(1)
    .max(2 ** 20)
    .optional(),
  visibility: z.enum(["private", "public", "committed"]).optional(),
});

export function compileCircuit(definition: CircuitDefinition, curve: CurveName): CompiledProgram {
  const field = scalarField(curve);
  const sheet = new Sheet(field);
  const { builder } = sheet;
  const inputs = Object.entries(definition.inputs).map(([name, declared]) => {
    const spec = inputSpec(name, declared, field);
    sheet.record(
      "input",
      name,
      spec.type,
      spec.shape.join(),
      spec.min,
      spec.max,
      spec.visibility ?? "private",
    );
    builder.label(`the input ${quote(name)}`);
    const values = Array.from({ length: sizeOf(spec.shape) }, () => {
      if (spec.type === "field") return new FieldValue(sheet, builder.elements.input());
      return new (spec.type === "bool" ? Bool : Integer)(sheet, builder.input(spec));
    });
    return { spec, values };
  });
  const inputConstraints = builder.constraintCount;

  builder.label("the circuit");
  const given = Object.fromEntries(
    inputs.map(({ spec, values }) => [spec.name, spec.shape.length > 0 ? [...values] : values[0]]),
  );
  const returned: unknown = definition.build(given as never, toolsOf(sheet)) ?? {};
  const outputs = entriesOf(returned).map(([name, result]) => {
    const values = [result].flat() as FieldValue[];
    if (values.length === 0 || !values.every((value) => value instanceof FieldValue)) {
      throw new LemmaError(
        `The output ${quote(name)} is not a circuit's value, or an array of them.`,
        "Compute it from the inputs.",
      );
    }
    const shape = Array.isArray(result) ? [values.length] : [];
    sheet.record("output", name, shape.join(), ...values);
    return { spec: { name, shape, fractionBits: 0, ...typeOf(values, field) }, values };
  });

  const signature = { inputs: inputs.map(({ spec }) => spec), outputs: outputs.map(({ spec }) => spec) };
  const [inputValues, outputValues] = [inputs, outputs].map((tensors) =>
    tensors.flatMap(({ values }) => values.map(({ element }) => element)),
  );
  builder.label("the outputs");
  publishStatement(builder, signature, { inputs: inputValues, weights: [], outputs: outputValues });
  const layer = { shape: [], fractionBits: 0, bits: 0 };
  const layers = [
    { ...layer, name: "inputs", operator: "input", constraints: inputConstraints },
    { ...layer, name: "build", operator: "circuit", constraints: builder.constraintCount - inputConstraints },
  ];
  return {
    identity: { source: sheet.digest(), settings: { curve } },
    curve,
    circuit: builder.finish(),
    signature,
    layers,
  };
}

function inputSpec(name: string, declared: InputDeclaration, field: Field): TensorSpec {
  const { data } = declaration.safeParse(typeof declared === "string" ? { type: declared } : declared);
  if (data === undefined) {
    throw new LemmaError(
      `The circuit's input ${quote(name)} is not declared as Lemma expects.`,
      `Give "bool", "field", "uintN" or "intN" with N up to ${MAX_BITS}, or { type, length, visibility }.`,
    );
  }
  const { type, length, visibility } = data;
  const spec = {
    name,
    shape: length ? [length] : [],
    fractionBits: 0,
    ...(visibility !== "private" && visibility && { visibility }),
  };
  if (type === "field") return { ...spec, type, ...wholeField(field) };
  if (type === "bool") return { ...spec, type, min: 0n, max: 1n };
  const span = powerOfTwo(Number(type.replace(/\D/g, "")));
  const min = type.startsWith("u") ? 0n : -span / 2n;
  return { ...spec, type: "int", min, max: min + span - 1n };
}

function entriesOf(returned: unknown): [string, unknown][] {
  if (Object.getPrototypeOf(returned) === Object.prototype) return Object.entries(returned as object);
  throw new LemmaError(
    "The circuit's `build` returns no object of outputs.",
    "Return them by name, as in { root }. It cannot be async.",
  );
}

function typeOf(values: readonly FieldValue[], field: Field): Pick<TensorSpec, "type" | "min" | "max"> {
  if (!values.every((value) => value instanceof Integer)) return { type: "field", ...wholeField(field) };
  const { min, max } = values.map(({ element }): Bounds => element).reduce(union);
  if (max - min >= powerOfTwo(MAX_BITS + 4))
    throw new LemmaError("An integer output is too wide for a signal.", "Narrow it with toUint(bits).");
  return { type: values.every((value) => value instanceof Bool) ? "bool" : "int", min, max };
}

function wholeField({ order }: Field): Bounds {
  return { min: 0n, max: order - 1n };
}
