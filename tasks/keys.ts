// Which key a task works with, and the setup that runs when there is none.

import { constraintCount } from "../src/circuit/constraint-system";
import { encodeInput } from "../src/inputs/encode";
import type { Input } from "../src/inputs/input";
import { loadInput } from "../src/inputs/load";
import type { Key } from "../src/receipt/key";
import { KeyStore } from "../src/receipt/key-store";
import { WEIGHTS_FILE } from "../src/receipt/weights";
import { LemmaError } from "../src/support/errors";
import { silentReporter } from "../src/support/reporter";
import type { ProgramOptions } from "./api";
import type { Project } from "./project";
import type { Source, Target } from "./target";

export async function optionalInput({ input }: ProgramOptions): Promise<Input | undefined> {
  return input === undefined ? undefined : loadInput(input);
}

export async function requiredInput({ input }: ProgramOptions): Promise<Input> {
  if (input === undefined) throw new LemmaError("No input was given.", "Pass --input with the input's file.");
  return loadInput(input);
}

/** Pass `sample` only where the user gave it to describe the circuit, and not merely to be run. */
export async function findKey({ config }: Project, target: Target, sample?: Input): Promise<Key | undefined> {
  if ("key" in target) return target.key;
  return new KeyStore(config.keys).find(target.program.name, await target.program.identify(sample));
}

/** For setup, verifier and deploy: a sample that asks for another circuit gets a new key. */
export async function keyForSample(
  project: Project,
  target: Target,
  sample: Input | undefined,
): Promise<{ key: Key; created: boolean }> {
  if ("key" in target) return { key: target.key, created: false };
  const key = await findKey(project, target, sample);
  return key ? { key, created: false } : { key: await makeKey(project, target, sample), created: true };
}

/** For prove and export: the input shapes the first key, but never replaces one that may be deployed. */
export async function keyForRun(project: Project, target: Target, input: Input | undefined): Promise<Key> {
  if ("key" in target) return target.key;
  return (await findKey(project, target)) ?? makeKey(project, target, input);
}

async function makeKey(
  { config, reporter }: Project,
  source: Source,
  sample: Input | undefined,
): Promise<Key> {
  const { program, origin } = source;
  const store = new KeyStore(config.keys);
  const older = await store.list(program.name);
  const lack = older.length === 0 ? "has no key yet" : "has no key for this model and these settings";
  reporter.note(`${program.name} ${lack}: running setup.`);

  const compiled = await program.compile(sample, reporter);
  // A bad input should fail before the slow part.
  if (sample !== undefined) encodeInput(compiled.signature.inputs, sample, silentReporter);
  reporter.note(`Compiled to ${constraintCount(compiled.circuit)} constraints.`);

  const key = await store.create({ program: program.name, kind: program.kind, origin }, compiled, reporter);
  reporter.note(`Made the key ${key.id}. It is a development key: one party made it.`);
  if (key.weightsCommitment !== undefined)
    reporter.note(`Its ${WEIGHTS_FILE} holds the private weights. Leave it out when you share the folder.`);
  if (older.length > 0) {
    reporter.note(
      "Older keys are kept beside it. Verifiers that are already deployed belong to those, and refuse the new key's proofs.",
    );
  }
  return key;
}
