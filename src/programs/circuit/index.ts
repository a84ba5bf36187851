import { existsSync } from "node:fs";
import type { CurveName } from "../../circuit/field";
import { encodeInput } from "../../inputs/encode";
import { parseContext } from "../../receipt/context";
import { execute } from "../../receipt/execution";
import { fromOutputs } from "../../receipt/outputs";
import type { CompiledProgram, Program } from "../../receipt/program";
import { LemmaError, messageOf, quote } from "../../support/errors";
import { compileCircuit } from "./compile";
import type { CircuitDefinition } from "./definition";

export interface CircuitSettings {
  /** The file whose default export is the circuit. */
  readonly circuit: string;
  readonly curve: CurveName;
}

export function circuitProgram(name: string, { circuit: file, curve }: CircuitSettings): Program {
  let compiled: Promise<CompiledProgram> | undefined;
  const compile = (): Promise<CompiledProgram> => (compiled ??= compileFile(file, curve));
  return {
    name,
    kind: "circuit",
    identify: async () => (await compile()).identity,
    compile,
    run: async (input, reporter) => {
      const program = await compile();
      const { inputs, outputs } = program.signature;
      const shown = execute(program, encodeInput(inputs, input, reporter), parseContext()).outputs;
      return { outputs, values: fromOutputs(outputs, shown) };
    },
    accuracy: () => {
      throw new LemmaError(
        `${name} is a circuit, which is exact.`,
        "Only a model has an accuracy to measure.",
      );
    },
  };
}

async function compileFile(file: string, curve: CurveName): Promise<CompiledProgram> {
  const subject = `The circuit ${quote(file)}`;
  if (!existsSync(file)) throw new LemmaError(`${subject} does not exist.`, "Check the path.");
  const loaded: unknown = await import(file).catch((cause: unknown) => {
    const remedy = "Mend it. A TypeScript file needs a project whose Hardhat config is TypeScript.";
    throw new LemmaError(`${subject} cannot be loaded: ${quote(messageOf(cause))}.`, remedy, { cause });
  });
  const definition = (loaded as { default?: Partial<CircuitDefinition> }).default;
  if (
    typeof definition?.build !== "function" ||
    typeof definition.inputs !== "object" ||
    !definition.inputs
  ) {
    throw new LemmaError(
      `${subject} exports no circuit.`,
      "Write: export default defineCircuit({ inputs, build }). The name of a query's file ends in .query.ts.",
    );
  }
  try {
    return compileCircuit(definition as CircuitDefinition, curve);
  } catch (cause) {
    const line = (cause as Error).stack?.split(`${file}:`)[1]?.match(/^\d+/)?.[0];
    const place = `${subject} fails${line ? ` at line ${line}` : ""}`;
    if (cause instanceof LemmaError)
      throw new LemmaError(`${place}. ${cause.problem}`, cause.remedy, { cause });
    throw new LemmaError(`${place}: ${quote(messageOf(cause))}.`, "Mend its `build`.", { cause });
  }
}
