// A key's verifier as Solidity source, and as a file of the user's project.

import fs from "node:fs/promises";
import path from "node:path";
import type { Verifier } from "../src/chain/deploy";
import type { CurveName } from "../src/circuit/field";
import { verifierName } from "../src/groth16/solidity/names";
import { GENERATED_NOTICE } from "../src/groth16/solidity/template";
import type { Key } from "../src/receipt/key";
import { LemmaError, quote } from "../src/support/errors";
import { writeFile } from "../src/support/files";
import type { Project } from "./project";
import type { Target } from "./target";
import { shownPath } from "./terminal/format";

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

export async function sourceOf(key: Key): Promise<string> {
  const { generateVerifier } = await import("../src/groth16/solidity/generate");
  return generateVerifier({
    contractName: verifierName(key.program),
    programName: key.program,
    programId: key.id,
    verifyingKey: key.verifyingKey,
    signature: key.signature,
    weightsCommitment: key.weightsCommitment,
    setup: key.setup,
  });
}

/** Leaves an unchanged file alone, so that Hardhat's cache holds. Returns the file's path. */
export async function writeVerifier({ config, reporter }: Project, key: Key): Promise<string> {
  const file = path.join(config.verifiers, `${verifierName(key.program)}.sol`);
  const source = await sourceOf(key);
  const before = await fs.readFile(file, "utf8").catch(() => undefined);
  if (before === source) return file;
  if (before !== undefined && !before.includes(GENERATED_NOTICE)) {
    throw new LemmaError(
      `${quote(file)} exists, and is not a verifier that Lemma wrote.`,
      "Move it, or set lemma.paths.verifiers to a folder of its own.",
    );
  }
  await writeFile(file, source);
  reporter.note(`${before === undefined ? "Wrote" : "Replaced"} ${shownPath(file)}.`);
  return file;
}
