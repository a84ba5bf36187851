// Choosing a Powers of Tau file, and checking that it is fit for a circuit.
import fs from "node:fs/promises";
import path from "node:path";
import { LemmaError, messageOf, quote } from "../../support/errors";
import type { Reporter } from "../../support/reporter";
import type { Curve } from "../curves";
import { readPtauHeader, type PtauHeader } from "../formats/ptau";
import { hashFile } from "../large-file";
import { hermezFile, hermezPowerFor, isHermez, powerClaimedBy } from "./hermez";

/** What a circuit asks of the file. */
export interface Need {
  readonly curve: Curve;
  readonly power: number;
}

export interface Ptau extends PtauHeader {
  readonly file: string;
  /** BLAKE2b-512, in hex. */
  readonly hash: string;
}

export async function openPtau(file: string, need: Need, reporter: Reporter): Promise<Ptau> {
  const header = await readPtauHeader(file);
  const subject = `The Powers of Tau file ${quote(file)}`;
  const flaw = flawOf(header, need);
  if (flaw !== undefined) throw new LemmaError(`${subject} ${flaw.problem}.`, flaw.remedy);

  const { size } = await fs.stat(file);
  const hash = await hashFile(file, "blake2b512", (done) =>
    reporter.progress("Hashing the Powers of Tau", done / size),
  );
  const claimed = powerClaimedBy(path.basename(file));
  if (claimed !== undefined && hash !== hermezFile(claimed).hash) {
    throw new LemmaError(
      `${subject} is named as the Hermez file of 2^${claimed}, and does not have that file's published hash.`,
      "Do not use it. Download it again, from a source that you trust.",
    );
  }
  return { ...header, file, hash };
}

/** The fit files in a folder: Hermez's first, and then the smallest first. Fails if there is none. */
export async function ptauFilesIn(folder: string, need: Need): Promise<string[]> {
  const names = await fs.readdir(folder).catch((cause: unknown) => {
    throw new LemmaError(`Cannot list ${quote(folder)}: ${messageOf(cause)}.`, "Check its permissions.", {
      cause,
    });
  });
  const fit: { file: string; power: number; unknown: number }[] = [];
  const unfit: string[] = [];
  for (const name of names.filter((each) => /\.ptau$/i.test(each)).sort()) {
    const file = path.join(folder, name);
    const header = await readPtauHeader(file).catch(() => undefined);
    const problem = header === undefined ? "is damaged or unreadable" : flawOf(header, need)?.problem;
    if (problem !== undefined) unfit.push(` ${quote(name)} ${problem}.`);
    else fit.push({ file, power: header!.power, unknown: Number(powerClaimedBy(name) === undefined) });
  }
  if (fit.length > 0)
    return fit.sort((a, b) => a.unknown - b.unknown || a.power - b.power).map(({ file }) => file);
  throw new LemmaError(
    `The folder ${quote(folder)} has no .ptau file for this circuit.${unfit.slice(-3).join("")}`,
    remedyFor(need),
  );
}

export function describePtau({ hash, power }: Pick<Ptau, "hash" | "power">): string {
  return `${isHermez(hash) ? "the Hermez" : "an unrecognised"} Powers of Tau file of 2^${power}`;
}

function flawOf(header: PtauHeader, need: Need): { problem: string; remedy: string } | undefined {
  const remedy = remedyFor(need);
  if (header.curve !== need.curve) {
    return { problem: `is for ${header.curve.name}, and the circuit is on ${need.curve.name}`, remedy };
  }
  if (header.power < need.power) {
    return {
      problem: `is too small: it has 2^${header.power} powers, and the circuit needs 2^${need.power}`,
      remedy,
    };
  }
  if (header.secretContributions === 0) {
    return {
      problem: "has no secret contribution, so anyone could forge proofs for a key made from it",
      remedy,
    };
  }
  if (header.prepared) return undefined;
  return { problem: "is not prepared for phase 2", remedy: "Run snarkjs powersoftau prepare phase2 on it." };
}

function remedyFor({ curve, power }: Need): string {
  const example = curve.name === "bn254" ? `, such as ${hermezFile(hermezPowerFor(power)).name}` : "";
  return `Give a prepared file for ${curve.name} with at least 2^${power} powers${example}.`;
}
