import path from "node:path";
import { isHermez } from "../src/groth16/ceremony/hermez";
import { beaconLabel, secretLabel } from "../src/groth16/ceremony/label";
import { describePtau } from "../src/groth16/ceremony/ptau";
import type { Label } from "../src/groth16/formats/transcript";
import { chunksOf } from "../src/groth16/large-file";
import {
  acceptContributions,
  assertIsLatest,
  type CeremonyKey,
  extendCeremony,
  faultOfCeremony,
  hasCeremony,
  transcriptOf,
} from "../src/receipt/ceremony";
import { isZkey } from "../src/receipt/foreign-files";
import { checkedProvingKey, type Key } from "../src/receipt/key";
import { KeyStore } from "../src/receipt/key-store";
import { isOneParty, whyOneParty } from "../src/receipt/provenance";
import { LemmaError, quote } from "../src/support/errors";
import { writeFile } from "../src/support/files";
import type { CeremonyAction, CeremonyOptions, CeremonyResult } from "./api";
import { contributeToFile, newZkeyFile, writeZkey } from "./ceremony-files";
import { findKey, noteNewKey } from "./keys";
import type { Project } from "./project";
import { ptauOfKey } from "./ptau";
import { suggest } from "./suggest";
import { resolveTarget } from "./target";
import { fields, shown, shownPath } from "./terminal/format";

type Flag = "name" | "out" | "from" | "beacon" | "iterations" | "ptau";

/** A flag that an action ignored could pass for one that it had acted on. */
const FLAGS: Record<CeremonyAction, readonly Flag[]> = {
  contribute: ["name", "out"],
  beacon: ["name", "out", "beacon", "iterations"],
  export: ["out"],
  accept: ["from", "ptau"],
  verify: ["ptau"],
};

export async function perform(project: Project, options: CeremonyOptions): Promise<CeremonyResult> {
  const { action } = options;
  checkFlags(options);
  switch (action) {
    case "contribute":
      return addContribution(project, options, secretLabel(options.name));
    case "beacon":
      return addContribution(project, options, beaconLabel(options.name, options.beacon, options.iterations));
    case "export":
      return handOut(project, options);
    case "accept":
      return takeBack(project, options);
    case "verify":
      return audit(project, options);
  }
}

export function describe({
  program,
  id,
  ptau,
  oneParty,
  contributions,
  path,
  valid,
}: CeremonyResult): string[] {
  const yesOrNo = (answer?: boolean): string | undefined =>
    answer === undefined ? undefined : answer ? "yes" : "no";
  return [
    ...fields({
      valid: yesOrNo(valid),
      program,
      id,
      "phase 1": ptau && describePtau(ptau),
      "one party": yesOrNo(oneParty),
      path: shownPath(path),
    }),
    ...contributions.flatMap(({ name, hash, beacon, received }, index) => [
      "",
      `${index + 1}. ${name === "" ? "no name" : shown(name)}${received ? " (received)" : ""}`,
      ...(beacon ? [`   beacon ${beacon.value}, hashed 2^${beacon.iterations} times`] : []),
      `   ${hash.slice(0, 64)}`,
      `   ${hash.slice(64)}`,
    ]),
  ];
}

export function failureOf({ valid, reason }: CeremonyResult): LemmaError | undefined {
  return valid === false ? new LemmaError(`Not valid: ${reason}.`, "Do not rely on this key.") : undefined;
}

async function addContribution(
  project: Project,
  options: CeremonyOptions,
  label: Label,
): Promise<CeremonyResult> {
  const { action, program, out } = options;
  if (isZkey(program)) {
    const file = newZkeyFile(project, out);
    await contributeToFile(project, path.resolve(program), file, label);
    project.reporter.note(
      "Send the new file back. Publish the last hash below, and look for it in the final key.",
    );
    return { action, contributions: await transcriptOf(file), path: file };
  }
  if (out !== undefined) {
    throw new LemmaError(
      "A program's next key goes in its keys folder.",
      "Leave out --out, which is for a .zkey that was handed to you.",
    );
  }
  const key = await keyOf(project, options);
  return stepped(
    project,
    action,
    await extendCeremony(new KeyStore(project.config.keys), key, label, project.reporter),
  );
}

async function handOut(project: Project, options: CeremonyOptions): Promise<CeremonyResult> {
  const file = newZkeyFile(project, options.out);
  const key = await keyOf(project, options);
  await assertIsLatest(new KeyStore(project.config.keys), key);
  const zkey = await checkedProvingKey(key);
  await writeZkey(file, (draft) => writeFile(draft, chunksOf(zkey)));
  project.reporter.note(
    "The next party runs `lemma ceremony contribute` on this file. It reveals the circuit, with any fixed weights.",
  );
  return { ...resultOf(options.action, key), path: file };
}

async function takeBack(project: Project, options: CeremonyOptions): Promise<CeremonyResult> {
  if (options.from === undefined)
    throw new LemmaError("No contribution was given.", "Pass --from with the .zkey that came back.");
  const key = await keyOf(project, options);
  const ptau = await ptauOfKey(project, key, options.ptau);
  const store = new KeyStore(project.config.keys);
  return stepped(
    project,
    options.action,
    await acceptContributions(store, key, path.resolve(options.from), ptau, project.reporter),
  );
}

async function audit(project: Project, options: CeremonyOptions): Promise<CeremonyResult> {
  const key = await keyOf(project, options);
  const reason = await faultOfCeremony(key, await ptauOfKey(project, key, options.ptau), project.reporter);
  if (reason === undefined) return { valid: true, ...resultOf(options.action, key) };
  // What the manifest says of a key that failed is not worth repeating.
  return {
    valid: false,
    reason,
    action: options.action,
    program: key.program,
    id: key.id,
    contributions: [],
    path: key.folder,
  };
}

async function keyOf(project: Project, options: CeremonyOptions): Promise<CeremonyKey> {
  const key = await findKey(project, await resolveTarget(project, options));
  if (key !== undefined && hasCeremony(key)) return key;
  if (key?.setup === "imported") {
    throw new LemmaError(
      `Another tool made the key of ${key.program}, and it does not hold the circuit that a ceremony is checked against.`,
      "Check it with snarkjs zkey verify. To contribute, give the path of its .zkey, and --out.",
    );
  }
  throw new LemmaError(
    `${quote(options.program)} has no ceremony for its present source and settings.`,
    "Begin one with `lemma setup --ptau`.",
  );
}

async function stepped(project: Project, action: CeremonyAction, key: Key): Promise<CeremonyResult> {
  const doubt = whyOneParty(key);
  project.reporter.note(
    `Made the key ${key.id}.${doubt === undefined ? "" : ` It still counts as one party's: ${doubt}.`}`,
  );
  await noteNewKey(project, key);
  return resultOf(action, key as CeremonyKey);
}

function resultOf(action: CeremonyAction, key: CeremonyKey): CeremonyResult {
  const { ptau, contributions } = key.ceremony;
  return {
    action,
    program: key.program,
    id: key.id,
    oneParty: isOneParty(key),
    ptau: { hash: ptau.hash, power: ptau.power, recognised: isHermez(ptau.hash) },
    contributions,
    path: key.folder,
  };
}

function checkFlags(options: CeremonyOptions): void {
  const { action } = options;
  if (!Object.hasOwn(FLAGS, action)) {
    throw new LemmaError(
      `A ceremony has no step ${quote(String(action))}.`,
      suggest(String(action), Object.keys(FLAGS)),
    );
  }
  const stray = Object.values(FLAGS)
    .flat()
    .find((flag) => options[flag] !== undefined && !FLAGS[action].includes(flag));
  if (stray !== undefined)
    throw new LemmaError(`ceremony ${action} does not take --${stray}.`, "Leave it out.");
}
