// A key's verifier as Solidity source, and as a file of the user's project.

import fs from "node:fs/promises";
import path from "node:path";
import { verifierNameOf } from "../src/groth16/solidity/names";
import { GENERATED_NOTICE } from "../src/groth16/solidity/template";
import type { Key } from "../src/receipt/key";
import { splitKeyOf } from "../src/receipt/parts";
import { setupNotice } from "../src/receipt/provenance";
import { LemmaError, quote } from "../src/support/errors";
import { writeFile } from "../src/support/files";
import type { Project } from "./project";
import { shownPath } from "./terminal/format";

export async function sourceOf(key: Key): Promise<string> {
  const { generateVerifier } = await import("../src/groth16/solidity/generate");
  return generateVerifier({
    contractName: verifierNameOf(key),
    programName: key.program,
    programId: key.id,
    verifyingKey: splitKeyOf(key) ?? key.verifyingKeys[0],
    signature: key.signature,
    weightsCommitment: key.weightsCommitment,
    setupNotice: setupNotice(key),
  });
}

/** Returns the file's path. */
export async function writeVerifier(project: Project, key: Key): Promise<string> {
  return writeGenerated(project, verifierNameOf(key), await sourceOf(key));
}

/** Leaves an unchanged file alone, so that Hardhat's cache holds. Returns the file's path. */
export async function writeGenerated(
  { config, reporter }: Project,
  name: string,
  source: string,
): Promise<string> {
  const file = path.join(config.verifiers, `${name}.sol`);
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
