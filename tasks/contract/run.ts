import { outputsOf } from "../../src/programs/contract/functions";
import { type SolvedRun, solveRun } from "../../src/programs/contract/run/groth16-prove";
import { calldataOf } from "../../src/programs/contract/run/runner";
import { parseContext } from "../../src/receipt/context";
import { assertSatisfied } from "../../src/receipt/execution";
import type { ProgramOptions, RunOptions, RunResult } from "../api";
import type { Project } from "../project";
import type { ContractProgram } from "./choice";
import { inputOf, withRunner } from "./runner";

export async function runCall(
  project: Project,
  program: ContractProgram,
  options: RunOptions,
): Promise<RunResult> {
  const json = await inputOf(options);
  return withRunner(project, program, async (runner) => {
    const { prover } = runner;
    const [data, context] = [calldataOf(prover, json), parseContext()];
    const solved =
      prover.seal === "groth16" ? await solveRun(runner, data, context, options.block) : undefined;
    const { encoded } =
      solved?.claim ?? (await runner.check(await runner.prepare(data, options.block), context));
    const result = { program: program.name, id: prover.id, outputs: outputsOf(prover.function, encoded) };
    if (solved === undefined || !options.check) return result;
    assertSatisfied(solved.assignment);
    return { ...result, constraints: solved.key.constraints };
  });
}

/** The witness of a Prover under groth16, for the key that it is deployed with and a context of zero. */
export async function witnessOfCall(
  project: Project,
  program: ContractProgram,
  options: ProgramOptions,
): Promise<SolvedRun> {
  const json = await inputOf(options);
  return withRunner(project, program, (runner) =>
    solveRun(runner, calldataOf(runner.prover, json), parseContext()),
  );
}
