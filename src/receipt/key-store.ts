import { existsSync } from "node:fs";
import fs from "node:fs/promises";
import path from "node:path";
import { constraintCount } from "../circuit/constraint-system";
import { encodeCircuit } from "../circuit/file";
import { parseVerifyingKey } from "../groth16/verifying-key";
import { LemmaError, messageOf, quote } from "../support/errors";
import type { Reporter } from "../support/reporter";
import { removeStaleDrafts, writeFolder } from "./draft";
import { formatJson } from "./json-file";
import {
  CIRCUIT_FILE,
  damaged,
  type Key,
  keyId,
  openKey,
  PROVING_KEY_FILE,
  sha256,
  VERIFYING_KEY_FILE,
} from "./key";
import { formatManifest, type Manifest, MANIFEST_FILE, MANIFEST_VERSION, readManifest } from "./manifest";
import { bytes32Schema, type Hex, programNameSchema } from "./names";
import type { CompiledProgram, Identity } from "./program";
import { commitToWeights, sourceOfWeights, WEIGHTS_FILE } from "./weights";

/** The keys in `<root>/<program>/<id>/`. It only ever adds to them. */
export class KeyStore {
  constructor(readonly root: string) {}

  /** Newest first. A damaged one is an error: skipping it would replace a deployed key in silence. */
  async list(program: string): Promise<Manifest[]> {
    const parent = this.#folderOf(program);
    const names = await fs.readdir(parent).catch((error: NodeJS.ErrnoException) => {
      if (error.code === "ENOENT") return [];
      throw new LemmaError(`Cannot list ${quote(parent)}: ${messageOf(error)}.`, "Check its permissions.");
    });
    const manifests: Manifest[] = [];
    for (const id of names.filter((name) => bytes32Schema.safeParse(name).success).sort()) {
      const folder = path.join(parent, id);
      manifests.push(placed(await readManifest(folder), folder));
    }
    return manifests.sort((a, b) => Date.parse(b.createdAt) - Date.parse(a.createdAt));
  }

  /** The newest key that was made from this source, and agrees with each stated setting. */
  async find(program: string, { source, settings }: Identity): Promise<Key | undefined> {
    for (const manifest of await this.list(program)) {
      if (!agreesWith(manifest, settings)) continue;
      const folder = path.join(this.#folderOf(program), manifest.id);
      const madeFrom = manifest.signature.weights ? await sourceOfWeights(folder) : manifest.identity.source;
      if (madeFrom === source) return this.open(program, manifest.id);
    }
    return undefined;
  }

  async open(program: string, id: Hex): Promise<Key> {
    const folder = path.join(this.#folderOf(program), bytes32Schema.parse(id));
    if (!existsSync(folder)) {
      throw new LemmaError(
        `This project has no key ${id} for the program ${quote(program)}.`,
        `If you trust that key, put its ${MANIFEST_FILE} and ${VERIFYING_KEY_FILE} in ${quote(folder)}.`,
      );
    }
    return placed(await openKey(folder), folder);
  }

  /** Opens a key's folder, whether or not it is in this store. */
  async openFolder(folder: string): Promise<Key> {
    const parent = path.dirname(path.resolve(folder));
    const key = await openKey(path.resolve(folder));
    const isOurs = path.dirname(parent) === this.root && path.basename(key.folder) === key.id;
    return isOurs ? this.open(path.basename(parent), key.id) : key;
  }

  /** Runs a development setup, and stores the result. */
  async create(
    source: Pick<Manifest, "program" | "kind" | "origin">,
    compiled: CompiledProgram,
    reporter: Reporter,
  ): Promise<Key> {
    const { identity, curve, circuit, signature, layers } = compiled;
    const weights = commitToWeights(compiled);
    const parent = this.#folderOf(source.program);
    await removeStaleDrafts(parent);
    const { developmentSetup } = await import("../groth16/setup");
    const { zkey, verifyingKey } = await developmentSetup(curve, circuit, reporter);

    const circuitChunks = encodeCircuit(circuit);
    const meaning = { circuitHash: sha256(circuitChunks), signature, weightsCommitment: weights?.commitment };
    const manifest: Manifest = {
      version: MANIFEST_VERSION,
      ...source,
      id: keyId(meaning, parseVerifyingKey(verifyingKey)),
      createdAt: await this.#nextTime(source.program),
      setup: "development",
      identity: weights ? { ...identity, source: "" } : identity,
      curve,
      ...meaning,
      constraints: constraintCount(circuit),
      provingKeyHash: sha256(zkey),
      layers,
    };
    const files = {
      [CIRCUIT_FILE]: circuitChunks,
      [PROVING_KEY_FILE]: zkey,
      [VERIFYING_KEY_FILE]: formatJson(verifyingKey),
      [MANIFEST_FILE]: formatManifest(manifest),
    };
    await writeFolder(path.join(parent, manifest.id), files, weights && { [WEIGHTS_FILE]: weights.text });
    return this.open(source.program, manifest.id);
  }

  /** Now, unless an earlier key came from a clock that ran ahead: a new key must be the newest. */
  async #nextTime(program: string): Promise<string> {
    const times = (await this.list(program)).map(({ createdAt }) => Date.parse(createdAt) + 1);
    return new Date(Math.max(Date.now(), ...times)).toISOString();
  }

  #folderOf(program: string): string {
    if (programNameSchema.safeParse(program).success) return path.join(this.root, program);
    throw new LemmaError(`${quote(program)} is not a program's name.`, "Use letters, digits, - and _.");
  }
}

export function agreesWith({ identity }: Manifest, settings: Identity["settings"]): boolean {
  return Object.entries(settings).every(([name, value]) => identity.settings[name] === value);
}

/** In a store the folder names the program, so that renaming a program and its folder keeps its keys. */
function placed<T extends Manifest>(manifest: T, folder: string): T {
  if (manifest.id !== path.basename(folder)) throw damaged(folder, "the folder's name is not its id");
  return { ...manifest, program: path.basename(path.dirname(folder)) };
}
