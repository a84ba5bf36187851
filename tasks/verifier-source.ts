// A key's verifier as a file of the user's project: written there, and compiled by Hardhat.

import fs from "node:fs/promises";
import path from "node:path";
import { TASK_COMPILE } from "hardhat/builtin-tasks/task-names";
import type { Artifact, Verifier } from "../src/chain/deploy";
import type { CurveName } from "../src/circuit/field";
import { verifierName } from "../src/groth16/solidity/names";
import type { Key } from "../src/receipt/key";
import { LemmaError, messageOf, quote } from "../src/support/errors";
import { writeFile } from "../src/support/files";
import type { Project } from "./perform";
import type { Target } from "./target";
import { shownPath } from "./terminal/format";
import { divertingStdout } from "./terminal/streams";

export function hasVerifier(curve: CurveName): boolean {
  return curve === "bn254";
}

export function assertHasVerifier(target: Target): void {
  const { curve } = "key" in target ? target.key : target;
  if (hasVerifier(curve)) return;
  throw new LemmaError(
    `Lemma has no Solidity verifier for ${curve} yet, so these proofs can be checked only off chain.`,
    'To verify on chain, set the program\'s curve to "bn254".',
  );
}

export function verifierOf({ program, id, setup }: Key): Verifier {
  return { contract: verifierName(program), program, id, setup };
}

/** Leaves an unchanged file alone, so that Hardhat's cache holds. Returns the file's path. */
export async function writeVerifier({ config, reporter }: Project, key: Key): Promise<string> {
  const { generateVerifier } = await import("../src/groth16/solidity/generate");
  const { contract } = verifierOf(key);
  const file = path.join(config.verifiers, `${contract}.sol`);
  const source = generateVerifier({
    contractName: contract,
    programName: key.program,
    programId: key.id,
    verifyingKey: key.verifyingKey,
    outputs: key.signature.outputs,
    setup: key.setup,
  });
  const before = await fs.readFile(file, "utf8").catch(() => undefined);
  if (before === source) return file;
  if (before !== undefined && !before.includes("LemmaInvalidProof")) {
    throw new LemmaError(
      `${quote(file)} exists, and is not a verifier that Lemma wrote.`,
      "Move it, or set lemma.paths.verifiers to a folder of its own.",
    );
  }
  await writeFile(file, source);
  reporter.note(`${before === undefined ? "Wrote" : "Replaced"} ${shownPath(file)}.`);
  return file;
}

export async function compileVerifier(project: Project, key: Key): Promise<Artifact> {
  const { hre, reporter } = project;
  const file = await writeVerifier(project, key);
  const sourceName = path.relative(hre.config.paths.root, file).split(path.sep).join("/");
  reporter.note("Compiling the project's contracts.");
  try {
    await divertingStdout(() => hre.run(TASK_COMPILE, { quiet: true }));
    return await hre.artifacts.readArtifact(`${sourceName}:${verifierOf(key).contract}`);
  } catch (error) {
    throw new LemmaError(
      `The project's contracts do not compile: ${quote(messageOf(error))}.`,
      "Run `hardhat compile`, and mend what it reports.",
      { cause: error },
    );
  }
}
