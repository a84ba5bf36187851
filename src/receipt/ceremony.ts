// A ceremony in the store. Each step adds a whole key beside the last, so there is no state to corrupt: the
// newest key is the ceremony so far, and its manifest lists every contribution.

import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { Circuit } from "../circuit/circuit";
import { beginPhase2, contribute, faultOfPhase2 } from "../groth16/ceremony/phase2";
import type { Ptau } from "../groth16/ceremony/ptau";
import { CURVES } from "../groth16/curves";
import { type Label, readTranscript, type TranscriptEntry } from "../groth16/formats/transcript";
import { withZkey } from "../groth16/formats/zkey-reader";
import { chunksOf, hashFile } from "../groth16/large-file";
import { parseVerifyingKey, verifyingKeyIn } from "../groth16/verifying-key";
import { LemmaError, quote } from "../support/errors";
import { writeFile } from "../support/files";
import type { Reporter } from "../support/reporter";
import { type Contents, contentsOfKey } from "./contents";
import { checkedProvingKey, type Key, loadCircuit, PROVING_KEY_FILE } from "./key";
import type { KeyStore } from "./key-store";
import type { Ceremony } from "./manifest";
import type { Contribution } from "./origin";

export type CeremonyKey = Key & { readonly ceremony: Ceremony };

export function hasCeremony(key: Key): key is CeremonyKey {
  return key.ceremony !== undefined;
}

export interface Beginning {
  readonly contents: Contents;
  readonly circuit: Circuit;
  readonly ptau: Ptau;
  /** The file's path from the project's root, if it is inside the project. */
  readonly ptauPlace?: string;
  readonly name: string;
}

export function beginCeremony(
  store: KeyStore,
  { contents, circuit, ptau, ptauPlace, name }: Beginning,
  reporter: Reporter,
): Promise<Key> {
  return store.withScratch(contents.description.program, async (scratch) => {
    const zkey = path.join(scratch, PROVING_KEY_FILE);
    await beginPhase2(circuit, ptau, zkey, name, reporter);
    const record = { hash: ptau.hash, power: ptau.power, file: ptauPlace };
    return addStep(store, contents, { ptau: record, contributions: await transcriptOf(zkey) }, zkey);
  });
}

export async function extendCeremony(
  store: KeyStore,
  key: CeremonyKey,
  label: Label,
  reporter: Reporter,
): Promise<Key> {
  await assertIsLatest(store, key);
  const contents = await contentsOfKey(key);
  const from = await checkedProvingKey(key);
  return store.withScratch(key.program, async (scratch) => {
    const zkey = path.join(scratch, PROVING_KEY_FILE);
    await contribute(CURVES[key.curve], from, zkey, label, reporter);
    const { ptau, contributions } = key.ceremony;
    const added = (await transcriptOf(zkey)).slice(contributions.length);
    await assertIsLatest(store, key);
    return addStep(store, contents, { ptau, contributions: [...contributions, ...added] }, zkey);
  });
}

/** Takes back a key that others contributed to, once it is shown to be this key and their contributions. */
export async function acceptContributions(
  store: KeyStore,
  key: CeremonyKey,
  file: string,
  ptau: Ptau,
  reporter: Reporter,
): Promise<Key> {
  const refusal = (reason: string): LemmaError =>
    new LemmaError(
      `${quote(file)} is refused: ${reason}.`,
      "Hand out the latest key with `ceremony export`, and ask for a contribution to that.",
    );
  await assertIsLatest(store, key);
  const contents = await contentsOfKey(key);
  // Says what is wrong with a file that is no key, under its own name.
  await transcriptOf(file);
  return store.withScratch(key.program, async (scratch) => {
    // What is checked must be what is stored, even if the sender can still write to the file.
    const zkey = path.join(scratch, PROVING_KEY_FILE);
    await writeFile(zkey, chunksOf(file));
    const transcript = await transcriptOf(zkey);
    const { contributions } = key.ceremony;
    const added = transcript.slice(contributions.length);
    if (!beginsWith(transcript, contributions)) {
      throw refusal(`it does not begin with the ${contributions.length} contributions of the key ${key.id}`);
    }
    if (added.length === 0) throw refusal("it has no new contribution");
    if (added.some(({ beacon }) => beacon !== undefined))
      throw refusal("it adds a beacon, which is for you to choose");

    const fault = await faultOfPhase2(await loadCircuit(key), ptau, zkey, { checkPtau: false }, reporter);
    if (fault !== undefined) throw refusal(fault);
    await assertIsLatest(store, key);
    const received = added.map((entry) => ({ ...entry, received: true as const }));
    return addStep(
      store,
      contents,
      { ...key.ceremony, contributions: [...contributions, ...received] },
      zkey,
    );
  });
}

/** Why the key is not what its manifest says, or undefined if it is. Needs no private weights. */
export async function faultOfCeremony(
  key: CeremonyKey,
  ptau: Ptau,
  reporter: Reporter,
): Promise<string | undefined> {
  const zkey = await checkedProvingKey(key);
  const transcript = await transcriptOf(zkey);
  const { contributions } = key.ceremony;
  if (transcript.length !== contributions.length || !beginsWith(transcript, contributions)) {
    return "the manifest does not list the proving key's contributions";
  }
  if (transcript.every(({ beacon }) => beacon !== undefined)) return "no contribution is secret";
  if (ptau.power !== key.ceremony.ptau.power)
    return "the manifest misstates the size of the Powers of Tau file";
  // The verifier is made from the verifying key, and snarkjs looks only at the proving key.
  if (!isDeepStrictEqual(parseVerifyingKey(await withZkey(zkey, verifyingKeyIn)), key.verifyingKeys[0])) {
    return "the verifying key is not the one in the proving key";
  }
  return faultOfPhase2(await loadCircuit(key), ptau, zkey, { checkPtau: true }, reporter);
}

export function transcriptOf(zkey: string): Promise<TranscriptEntry[]> {
  return withZkey(zkey, readTranscript);
}

/** A step from an earlier key would drop the later contributions, and yet become the newest key. */
export async function assertIsLatest(store: KeyStore, key: CeremonyKey): Promise<void> {
  const { contributions } = key.ceremony;
  const later = (await store.list(key.program)).find(
    ({ ceremony }) =>
      ceremony !== undefined &&
      ceremony.contributions.length > contributions.length &&
      ceremony.contributions[0].hash === contributions[0].hash,
  );
  if (later === undefined) return;
  throw new LemmaError(
    `The ceremony has gone on since the key ${key.id}.`,
    `Use its latest key, ${later.id}.`,
  );
}

async function addStep(store: KeyStore, contents: Contents, ceremony: Ceremony, zkey: string): Promise<Key> {
  const made = { setup: "ceremony", ceremony, provingKeyHash: await hashFile(zkey) } as const;
  return store.add(contents, made, await withZkey(zkey, verifyingKeyIn), chunksOf(zkey));
}

/** Labels are compared too, because no hash covers them: a sender could rename others, or disguise a beacon. */
function beginsWith(transcript: readonly TranscriptEntry[], contributions: readonly Contribution[]): boolean {
  const essence = ({ name, hash, beacon }: Contribution): unknown => [name, hash, beacon];
  return isDeepStrictEqual(
    transcript.slice(0, contributions.length).map(essence),
    contributions.map(essence),
  );
}
