// From `--ptau` to a checked Powers of Tau file.

import { existsSync, statSync } from "node:fs";
import path from "node:path";
import { download } from "../src/groth16/ceremony/download";
import { hermezFile, hermezPowerFor, isHermez, maxHermezBytes } from "../src/groth16/ceremony/hermez";
import { describePtau, type Need, openPtau, type Ptau, ptauFilesIn } from "../src/groth16/ceremony/ptau";
import { CURVES } from "../src/groth16/curves";
import type { CeremonyKey } from "../src/receipt/ceremony";
import { isWithin, pathFrom } from "../src/receipt/paths";
import { LemmaError, quote } from "../src/support/errors";
import type { Project } from "./project";

const AUTO = "auto";

export async function choosePtau(project: Project, choice: string, need: Need): Promise<Ptau> {
  const [file] = await candidates(project, choice, need);
  return openPtau(file, need, project.reporter);
}

/** The very file that the key's ceremony began from. With no choice, it is looked for where it was. */
export async function ptauOfKey(
  project: Project,
  key: CeremonyKey,
  choice: string | undefined,
): Promise<Ptau> {
  const recorded = key.ceremony.ptau;
  const need = { curve: CURVES[key.curve], power: recorded.power };
  const { root } = project.hre.config.paths;
  const place = recorded.file === undefined ? undefined : path.resolve(root, recorded.file);
  const remembered = place !== undefined && isWithin(root, place) && existsSync(place) ? place : undefined;
  const canDownload = isHermez(recorded.hash) && project.config.ptauSource !== undefined;
  const chosen = choice ?? remembered ?? (canDownload ? AUTO : undefined);
  for (const file of chosen === undefined ? [] : await candidates(project, chosen, need)) {
    const ptau = await openPtau(file, need, project.reporter);
    if (ptau.hash === recorded.hash) return ptau;
  }
  throw new LemmaError(
    `The ceremony began from ${describePtau(recorded)}, which ${chosen === undefined ? "is needed again" : `${quote(chosen)} does not give`}.`,
    `Pass --ptau with the file whose BLAKE2b hash starts with ${recorded.hash.slice(0, 16)}.`,
  );
}

/** A manifest is shared, so it names no path outside the project. */
export function placeOf({ hre }: Project, { file }: Ptau): string | undefined {
  const { root } = hre.config.paths;
  return isWithin(root, file) ? pathFrom(root, file) : undefined;
}

async function candidates(project: Project, choice: string, need: Need): Promise<string[]> {
  if (choice === AUTO) return [await downloaded(project, need)];
  const file = path.resolve(choice);
  return existsSync(file) && statSync(file).isDirectory() ? ptauFilesIn(file, need) : [file];
}

async function downloaded({ hre, config, reporter }: Project, need: Need): Promise<string> {
  if (need.curve.name !== "bn254") {
    throw new LemmaError(
      `Lemma knows no public Powers of Tau file for ${need.curve.name}, so it could not check a download.`,
      "Pass --ptau with the path of a file.",
    );
  }
  const power = hermezPowerFor(need.power);
  const { name, hash } = hermezFile(power);
  const folder = path.join(hre.config.paths.cache, "lemma", "ptau");
  const source = config.ptauSource;
  if (source !== undefined)
    return download({ source, name, hash, maxBytes: maxHermezBytes(power), folder }, reporter);
  if (existsSync(path.join(folder, name))) return path.join(folder, name);
  throw new LemmaError(
    "Lemma has no host of its own to download Powers of Tau from.",
    `Set lemma.ptauSource to the URL of a folder that has ${name}, or pass --ptau with that file.`,
  );
}
