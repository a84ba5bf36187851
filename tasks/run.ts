import { constraintCount } from "../src/circuit/constraint-system";
import { encodeInput } from "../src/inputs/encode";
import type { Input } from "../src/inputs/input";
import { parseContext } from "../src/receipt/context";
import { assertSatisfied, execute, loadRunnable, type Runnable } from "../src/receipt/execution";
import { constraintsOf, importedZkey, proveImported, witnessFor } from "../src/receipt/imported-run";
import { assertNotOfProver, type Key } from "../src/receipt/key";
import { toOutputs } from "../src/receipt/outputs";
import { runParts } from "../src/receipt/split-run";
import type { RunOptions, RunResult } from "./api";
import { findKey, importedKeyOf, requiredInput } from "./keys";
import { kindOf } from "./kinds";
import type { Project } from "./project";
import { resolveTarget } from "./target";
import { claimLines, fields } from "./terminal/format";

export async function perform(project: Project, options: RunOptions): Promise<RunResult> {
  const { reporter } = project;
  const kind = kindOf(project, options);
  if (kind) return kind.run(options);
  const target = await resolveTarget(project, options);
  const imported = importedKeyOf(target);
  if (imported !== undefined) return runImported(project, imported, options);
  const input: Input = await requiredInput(options);

  const runCircuit = (compiled: Runnable): Omit<RunResult, "program"> => {
    const inputs = encodeInput(compiled.signature.inputs, input, reporter);
    const { assignment, outputs } = execute(compiled, inputs, parseContext());
    if (!options.check) return { outputs };
    assertSatisfied(assignment);
    return { outputs, constraints: constraintCount(compiled.circuit) };
  };
  const runKey = async (key: Key): Promise<RunResult> => {
    assertNotOfProver(key);
    const { program, id, signature, constraints } = key;
    if (key.parts === undefined) return { program, id, ...runCircuit(await loadRunnable(key)) };
    const run = { inputs: encodeInput(signature.inputs, input, reporter), context: parseContext() };
    const { outputs } = await runParts(key, run, (assignment, _, index) => {
      if (options.check) assertSatisfied(assignment);
      reporter.progress("Running", (index + 1) / key.parts!.length);
    });
    return { program, id, outputs, ...(options.check && { constraints }) };
  };

  if ("key" in target) return runKey(target.key);
  const key = await findKey(project, target);
  if (key !== undefined) return runKey(key);

  const { program } = target;
  if (options.check) return { program: program.name, ...runCircuit(await program.compile(input, reporter)) };
  const { outputs, values } = await program.run(input, reporter);
  return { program: program.name, outputs: toOutputs(outputs, values) };
}

export function describe(result: RunResult): string[] {
  const { program, id, constraints, steps, fact } = result;
  const checked = constraints === undefined ? undefined : `all ${constraints.toLocaleString("en-US")} hold`;
  return [...fields({ program, id, constraints: checked, steps, fact }), ...claimLines(result)];
}

async function runImported(
  { reporter }: Project,
  key: Key,
  { input, check }: RunOptions,
): Promise<RunResult> {
  const zkey = await importedZkey(key, "run it");
  const witness = await witnessFor(key, zkey, input);
  const result = {
    program: key.program,
    id: key.id,
    outputs: toOutputs(key.signature.outputs, witness.signals),
  };
  if (!check) return result;
  // A .zkey holds only part of each constraint, so the one way to check them is to prove.
  await proveImported(key, zkey, witness, reporter);
  return { ...result, constraints: await constraintsOf(zkey) };
}
