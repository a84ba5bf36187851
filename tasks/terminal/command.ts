import { inspect } from "node:util";
import { HardhatPluginError } from "hardhat/plugins";
import type { HardhatRuntimeEnvironment } from "hardhat/types";
import { LemmaError, messageOf } from "../../src/support/errors";
import { loadTask, type OptionsOf, perform, type ResultOf, type Task, type TaskName } from "../perform";
import { oneLine, safeJson } from "./format";
import { interruption } from "./signals";
import { divertingStdout, print } from "./streams";

/** Performs a task and prints its result. If it fails, so does the command. */
export async function runCommand<Name extends TaskName>(
  hre: HardhatRuntimeEnvironment,
  name: Name,
  optionsOf: () => OptionsOf<Name>,
  json: boolean,
): Promise<ResultOf<Name>> {
  let result: ResultOf<Name>;
  try {
    result = await divertingStdout(() => perform(hre, name, optionsOf()));
  } catch (error) {
    // A caller that reads only `valid` must find it false, whatever went wrong.
    const verdict = name === "verify" && { valid: false };
    if (json) await print(process.stdout, safeJson({ ...verdict, error: explain(error) }));
    return fail(hre, name, error);
  }
  const task: Task<Name> = await loadTask[name]();
  // Listening starts first, because whoever reads the output may send a signal at once.
  const serving = "stop" in result ? interruption().then(() => result.stop()) : undefined;
  await print(process.stdout, json ? safeJson(result) : task.describe(result).join("\n"));
  await serving;
  const failure = task.failureOf?.(result);
  return failure === undefined ? result : fail(hre, name, failure);
}

/** Hardhat would print a line of its own after the message, and under CI a stack trace too. */
async function fail(hre: HardhatRuntimeEnvironment, name: TaskName, error: unknown): Promise<never> {
  if (!wasTyped(name)) {
    throw new HardhatPluginError("hardhat-lemma", explain(error), error instanceof Error ? error : undefined);
  }
  if (hre.hardhatArguments.showStackTraces) await print(process.stderr, inspect(error));
  await print(process.stderr, `Error: ${explain(error)}`);
  process.exit(1);
}

/** Whether this task is the command itself, rather than something that a script asked of `hre.run`. */
function wasTyped(name: TaskName): boolean {
  const scopeAt = process.argv.indexOf("lemma", 2);
  return scopeAt !== -1 && process.argv.includes(name, scopeAt + 1);
}

function explain(error: unknown): string {
  if (error instanceof LemmaError) return oneLine(error.message);
  return oneLine(
    `Lemma failed unexpectedly: ${messageOf(error)}. Run again with --show-stack-traces, and report what it prints.`,
  );
}
