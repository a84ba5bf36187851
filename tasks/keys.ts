// Which key a task works with, and the setup that runs when there is none.

import { constraintCount } from "../src/circuit/constraint-system";
import { encodeInput } from "../src/inputs/encode";
import type { Input } from "../src/inputs/input";
import { loadInput } from "../src/inputs/load";
import type { Key } from "../src/receipt/key";
import { KeyStore } from "../src/receipt/key-store";
import type { CompiledProgram } from "../src/receipt/program";
import { WEIGHTS_FILE } from "../src/receipt/weights";
import { LemmaError } from "../src/support/errors";
import { silentReporter } from "../src/support/reporter";
import type { ProgramOptions } from "./api";
import type { Project } from "./project";
import type { Source, Target } from "./file-target";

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
  { development = false } = {},
): Promise<{ key: Key; created: boolean }> {
  if ("key" in target) return { key: await announced(project, target.key), created: false };
  const key = await findKey(project, target, sample);
  if (key !== undefined) return { key: await announced(project, key), created: false };
  return { key: await makeKey(project, target, sample, development), created: true };
}

/** For prove and export: the input shapes the first key, but never replaces one that may be deployed. */
export async function keyForRun(project: Project, target: Target, input: Input | undefined): Promise<Key> {
  const key = "key" in target ? target.key : await findKey(project, target);
  return key ? announced(project, key) : makeKey(project, target as Source, input, false);
}

/** The key, if another tool made it. Such a key takes a witness, and has no circuit of Lemma's. */
export function importedKeyOf(target: Target): Key | undefined {
  return "key" in target && target.key.setup === "imported" ? target.key : undefined;
}

export async function compileForKey(
  { reporter }: Project,
  { program }: Source,
  sample: Input | undefined,
): Promise<CompiledProgram> {
  const compiled = await program.compile(sample, reporter);
  // A bad input should fail before the slow part.
  if (sample !== undefined) encodeInput(compiled.signature.inputs, sample, silentReporter);
  const parts = compiled.split ? `, to be proved in ${compiled.split.partCount} parts` : "";
  reporter.note(`Compiled to ${constraintCount(compiled.circuit)} constraints${parts}.`);
  return compiled;
}

export async function noteNewKey({ config, reporter }: Project, key: Key): Promise<void> {
  if (key.weightsCommitment !== undefined)
    reporter.note(`Its ${WEIGHTS_FILE} holds the private weights. Leave it out when you share the folder.`);
  if ((await new KeyStore(config.keys).list(key.program)).length > 1) {
    reporter.note(
      "Older keys are kept beside it. Verifiers that are already deployed belong to those, and refuse the new key's proofs.",
    );
  }
}

async function makeKey(
  project: Project,
  source: Source,
  sample: Input | undefined,
  despiteCeremony: boolean,
): Promise<Key> {
  const { config, reporter } = project;
  const { program, origin } = source;
  const store = new KeyStore(config.keys);
  const older = await store.list(program.name);
  if (!despiteCeremony && older.some(({ setup }) => setup === "ceremony")) {
    throw new LemmaError(
      `${program.name} has had a ceremony, but not for its present source and settings, and Lemma will not put a development key in its place.`,
      "Undo the change, begin a new ceremony with `setup --ptau`, or ask for such a key with `setup --development`.",
    );
  }
  const lack =
    older.length === 0
      ? "has no key yet"
      : `has no key for this ${program.kind === "contract" ? "code, these stored values" : "model"} and these settings`;
  reporter.note(`${program.name} ${lack}: running setup.`);

  const compile = (): Promise<CompiledProgram> => compileForKey(project, source, sample);
  const key = await store.create({ program: program.name, kind: program.kind, origin }, compile, reporter);
  reporter.note(`Made the key ${key.id}. It is a development key: one party made it.`);
  await noteNewKey(project, key);
  return key;
}

/** Once a program has had a ceremony, its user will assume that key unless told otherwise. */
async function announced({ config, reporter }: Project, key: Key): Promise<Key> {
  if (key.setup !== "development") return key;
  // A key that was given by its folder does not depend on the state of its neighbours.
  const others = await new KeyStore(config.keys).list(key.program).catch(() => []);
  const ceremony = others.find(({ setup }) => setup === "ceremony");
  if (ceremony)
    reporter.note(
      `Using the DEVELOPMENT key ${key.id}, and not ${ceremony.id} from the ceremony of ${key.program}.`,
    );
  return key;
}
