// A development key for each part of a split circuit. Finished parts wait in a folder beside the program's
// keys, where the next run finds them if this one is interrupted.

import { existsSync } from "node:fs";
import fs from "node:fs/promises";
import path from "node:path";
import { constraintCount } from "../circuit/constraint-system";
import type { CurveName } from "../circuit/field";
import { decodeCircuit, encodeCircuit } from "../circuit/file";
import type { Split } from "../circuit/split";
import { developmentSetup } from "../groth16/setup";
import { splitWarning } from "../groth16/solidity/gas";
import type { VerifyingKey } from "../groth16/types";
import { writeFile } from "../support/files";
import { type Reporter, within } from "../support/reporter";
import { removeStaleDrafts, withScratch, writeFolder } from "./draft";
import { formatJson, readJson } from "./json-file";
import { CIRCUIT_FILE, PROVING_KEY_FILE, sha256, VERIFYING_KEY_FILE } from "./key";
import type { Manifest, PartEntry } from "./manifest";
import { partFolder, WIRING_FILE } from "./parts";

const HASH_FILE = "circuit.zkey.sha256";

/** A split circuit on disk, so that its keys can be made with none of it in memory. */
export interface Staged {
  readonly folder: string;
  readonly links: number;
  readonly parts: readonly Omit<PartEntry, "provingKeyHash">[];
}

export interface PartKeys {
  readonly parts: PartEntry[];
  readonly verifyingKeys: VerifyingKey[];
  /** Where each file of the key's folder waits. */
  readonly files: Record<string, string>;
}

/** The folder and its files are named after their contents, so a run on another circuit leaves them alone. */
export function stageParts(parent: string, split: Split, reporter: Reporter): Promise<Staged> {
  return withScratch(parent, async (scratch) => {
    const parts: Staged["parts"][number][] = [];
    for (let index = 0; index < split.partCount; index++) {
      reporter.progress("Splitting the circuit", index / split.partCount);
      const { circuit, reads, writes, signals } = split.part(index);
      const chunks = encodeCircuit(circuit);
      const wiring = Buffer.from(JSON.stringify({ reads, writes }));
      const [circuitHash, wiringHash] = [sha256(chunks), sha256([wiring])];
      await writeFile(path.join(scratch, circuitHash), chunks);
      await writeFile(path.join(scratch, wiringHash), wiring);
      parts.push({ constraints: constraintCount(circuit), signals, circuitHash, wiringHash });
    }
    reporter.progress("Splitting the circuit", 1);
    const folder = path.join(parent, `.setup-${sha256([Buffer.from(JSON.stringify(parts))]).slice(0, 32)}`);
    await fs.mkdir(folder, { recursive: true });
    for (const name of await fs.readdir(scratch))
      await fs.rename(path.join(scratch, name), path.join(folder, name));
    return { folder, links: split.linkCount, parts };
  });
}

export async function setUpParts(
  { curve, signature }: Pick<Manifest, "curve" | "signature">,
  staged: Staged,
  reporter: Reporter,
): Promise<PartKeys> {
  const { folder } = staged;
  const warning = splitWarning(
    curve,
    signature,
    staged.parts.map(({ signals }) => signals.length),
    staged.links,
  );
  if (warning !== undefined) reporter.note(warning);
  const homes = staged.parts.map(({ circuitHash }, index) =>
    path.join(folder, `${index + 1}-${circuitHash}`),
  );
  const kept = homes.filter((home) => existsSync(home)).length;
  if (kept > 0)
    reporter.note(`An earlier setup finished ${kept} of the ${homes.length} parts: taking that up.`);
  await removeStaleDrafts(folder);

  const keys: PartKeys = { parts: [], verifyingKeys: [], files: {} };
  for (const [index, part] of staged.parts.entries()) {
    const [home, circuit] = [homes[index], path.join(folder, part.circuitHash)];
    if (!existsSync(home)) await setUpPart(curve, circuit, home, within(reporter, index, homes.length));
    keys.parts.push({ ...part, provingKeyHash: await fs.readFile(path.join(home, HASH_FILE), "utf8") });
    keys.verifyingKeys.push(
      (await readJson(path.join(home, VERIFYING_KEY_FILE), "verifying key")) as VerifyingKey,
    );
    const inPart = (name: string): string => path.join(partFolder(index), name);
    keys.files[inPart(CIRCUIT_FILE)] = circuit;
    keys.files[inPart(WIRING_FILE)] = path.join(folder, part.wiringHash);
    keys.files[inPart(PROVING_KEY_FILE)] = path.join(home, PROVING_KEY_FILE);
  }
  return keys;
}

async function setUpPart(curve: CurveName, file: string, home: string, reporter: Reporter): Promise<void> {
  const { zkey, verifyingKey } = await developmentSetup(
    curve,
    decodeCircuit(await fs.readFile(file), file),
    reporter,
  );
  await writeFolder(home, {
    [PROVING_KEY_FILE]: zkey,
    [HASH_FILE]: sha256(zkey),
    [VERIFYING_KEY_FILE]: formatJson(verifyingKey),
  }).catch((error: unknown) => {
    // Another process got there first, and its key will do.
    if (!existsSync(home)) throw error;
  });
}
