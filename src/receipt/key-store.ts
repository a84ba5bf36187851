import { existsSync } from "node:fs";
import fs from "node:fs/promises";
import path from "node:path";
import type { Circuit } from "../circuit/circuit";
import type { VerifyingKey } from "../groth16/types";
import { checkVerifyingKey } from "../groth16/verify";
import { LemmaError, messageOf, quote } from "../support/errors";
import type { Reporter } from "../support/reporter";
import { type Contents, contentsOf } from "./contents";
import { removeStaleDrafts, withScratch, writeFolder } from "./draft";
import { formatJson } from "./json-file";
import { damaged, type Key, keyId, openKey, PROVING_KEY_FILE, sha256, VERIFYING_KEY_FILE } from "./key";
import { formatManifest, type Manifest, MANIFEST_FILE, MANIFEST_VERSION, readManifest } from "./manifest";
import { bytes32Schema, type Hex, programNameSchema } from "./names";
import type { CompiledProgram, Identity } from "./program";
import type { Staged } from "./split-setup";
import { sourceOfWeights } from "./weights";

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

  /**
   * The newest key that was made from this source, and agrees with each stated setting. A key from a
   * ceremony comes before any development key, however new.
   */
  async find(program: string, { source, settings }: Identity): Promise<Key | undefined> {
    const rank = ({ setup }: Manifest): number => (setup === "ceremony" ? 0 : 1);
    for (const manifest of (await this.list(program)).sort((a, b) => rank(a) - rank(b))) {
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

  /**
   * Runs a development setup, and stores the result. Given a function, it can let go of a split circuit before
   * it makes the parts' keys, which halves the memory.
   */
  async create(
    source: Pick<Manifest, "program" | "kind" | "origin">,
    compiled: CompiledProgram | (() => Promise<CompiledProgram>),
    reporter: Reporter,
  ): Promise<Key> {
    const { contents, circuit } = await this.#stage(source, compiled, reporter);
    const { curve } = contents.description;
    if (!("folder" in circuit)) {
      const { developmentSetup } = await import("../groth16/setup");
      const { zkey, verifyingKey } = await developmentSetup(curve, circuit, reporter);
      return this.add(contents, { setup: "development", provingKeyHash: sha256(zkey) }, verifyingKey, zkey);
    }
    const { setUpParts } = await import("./split-setup");
    const { parts, verifyingKeys, files } = await setUpParts(contents.description, circuit, reporter);
    const constraints = parts.reduce((total, part) => total + part.constraints, 0);
    const description = { ...contents.description, constraints, parts, links: circuit.links };
    const key = await this.add(
      { ...contents, description, linked: files },
      { setup: "development" },
      verifyingKeys,
    );
    await fs.rm(circuit.folder, { recursive: true, force: true });
    return key;
  }

  /** Stores a new key. Every key comes in here, so none is stored that is known to be unsound. */
  async add(
    { description, files, linked, secrets }: Contents,
    made: Pick<Manifest, "setup" | "ceremony" | "provingKeyHash">,
    verifyingKey: VerifyingKey | VerifyingKey[],
    zkey?: Iterable<Uint8Array>,
  ): Promise<Key> {
    const manifest: Manifest = {
      version: MANIFEST_VERSION,
      ...description,
      id: keyId(description, ...(await Promise.all([verifyingKey].flat().map(checkVerifyingKey)))),
      createdAt: await this.#nextTime(description.program),
      ...made,
    };
    const all = {
      ...files,
      ...(zkey && { [PROVING_KEY_FILE]: zkey }),
      [VERIFYING_KEY_FILE]: formatJson(verifyingKey),
      [MANIFEST_FILE]: formatManifest(manifest),
    };
    await writeFolder(path.join(this.#folderOf(manifest.program), manifest.id), all, secrets, linked);
    return this.open(manifest.program, manifest.id);
  }

  async programs(): Promise<string[]> {
    const names = await fs.readdir(this.root).catch(() => []);
    return names.filter((name) => programNameSchema.safeParse(name).success).sort();
  }

  /** Whether any key here has a proving key with this SHA-256 hash. */
  async holdsProvingKey(hash: string): Promise<boolean> {
    for (const program of await this.programs()) {
      for (const { id, provingKeyHash, parts } of await this.list(program).catch(() => [])) {
        if (parts?.some((part) => part.provingKeyHash === hash)) return true;
        if (provingKeyHash === hash || existsSync(path.join(this.root, program, id, `${hash}.zkey`)))
          return true;
      }
    }
    return false;
  }

  has(program: string, id: Hex): boolean {
    return existsSync(path.join(this.#folderOf(program), id));
  }

  /** Lends a folder beside the program's keys, for files that are too large for memory. */
  withScratch<Result>(program: string, work: (folder: string) => Promise<Result>): Promise<Result> {
    return withScratch(this.#folderOf(program), work);
  }

  async #stage(
    source: Pick<Manifest, "program" | "kind" | "origin">,
    given: CompiledProgram | (() => Promise<CompiledProgram>),
    reporter: Reporter,
  ): Promise<{ contents: Contents; circuit: Circuit | Staged }> {
    const compiled = typeof given === "function" ? await given() : given;
    const contents = contentsOf(source, compiled);
    const parent = this.#folderOf(source.program);
    await removeStaleDrafts(parent);
    if (compiled.split === undefined) return { contents, circuit: compiled.circuit };
    const { stageParts } = await import("./split-setup");
    return { contents, circuit: await stageParts(parent, compiled.split, reporter) };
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
