// Tries in a folder. Its files are only ever appended to, each time by one write, so processes share it with no lock.
//
//   store.json   the format version
//   nodes        each node: its two words, an edge's length or 0, and where its children are
//   roots/xx     each root: a hash of label and root, whose first byte names the file, and where its node is
//
// Nodes are on disk before their root is listed, so nothing ever points into what a crash tore. Nothing is aligned
// either, so the next writer just appends after it.

import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { formatJson, parseDocument, readJson } from "../../../receipt/json-file";
import { LemmaError, messageOf, quote } from "../../../support/errors";
import { writeFile } from "../../../support/files";
import * as z from "../../../support/schema";
import type { Felt } from "../vm/values";
import { labelText } from "./names";
import type { StateSource } from "./source";
import { build, EMPTY, hashOf, type Load, type Node, put, type Tree, walk, wordsOf } from "./trie";
import { type Action, hex, type Slot, type StateProof, toWire, type WireLeaf, type WireNode } from "./wire";

const VERSION = 1;
const [WORDS, PLACE, ID] = [64, 6, 20];
const NODE = WORDS + 1 + 2 * PLACE;
const RESTORE = "Restore the folder from a copy.";

export class UnknownRootError extends LemmaError {
  override readonly name = "UnknownRootError";
}

/** A root, and where its node is, counted from 1. The empty trie is at 0. */
export interface Saved {
  readonly root: Felt;
  readonly position: number;
}

export class StateStore implements StateSource {
  #hasVersion = false;

  constructor(readonly folder: string) {}

  read({ label, root, key }: Slot): Promise<Felt> {
    return this.#open((load) => walk(this.#treeOf(label, root, load), key, load).value);
  }

  async write(slot: Slot, value: Felt): Promise<Felt> {
    return (await this.put(slot, value)).root;
  }

  put({ label, root, key }: Slot, value: Felt): Promise<Saved> {
    return this.#open((load) =>
      this.#save(label, put(this.#treeOf(label, root, load), key, value, load), load),
    );
  }

  create(label: Felt, entries: ReadonlyMap<Felt, Felt>): Promise<Saved> {
    return this.#open((load) => this.#save(label, build([...entries]), load));
  }

  find(label: Felt, root: Felt): Promise<Saved> {
    return this.#open((load) => savedOf(this.#treeOf(label, root, load)));
  }

  /** A write is not saved, and need not have been. */
  async proofs(actions: readonly Action[]): Promise<StateProof[]> {
    const proofs: StateProof[] = [];
    for (const action of actions) {
      // A server has other requests to answer.
      await new Promise(setImmediate);
      proofs.push(
        await this.#open((load) => proofOf(action, this.#treeOf(action.label, action.root, load), load)),
      );
    }
    return proofs;
  }

  async #open<Result>(work: (load: Load) => Result | Promise<Result>): Promise<Result> {
    let nodes: number | undefined;
    try {
      await this.#checkVersion();
      return await work((tree) => {
        const node = nodeAt((nodes ??= fs.openSync(this.#path("nodes"), "r")), tree);
        if (node !== undefined) return node;
        throw new LemmaError(`The state in ${quote(this.folder)} is damaged, at byte ${tree.at}.`, RESTORE);
      });
    } catch (cause) {
      if ((cause as NodeJS.ErrnoException).syscall === undefined) throw cause;
      throw new LemmaError(
        `Cannot use the state in ${quote(this.folder)}: ${messageOf(cause)}.`,
        "Check the folder, its permissions and the free disk space.",
        { cause },
      );
    } finally {
      if (nodes !== undefined) fs.closeSync(nodes);
    }
  }

  async #checkVersion(): Promise<void> {
    const file = this.#path("store.json");
    if (this.#hasVersion || !fs.existsSync(file)) return;
    const format = { version: VERSION, schema: z.object({ version: z.literal(VERSION) }), remedy: RESTORE };
    parseDocument(await readJson(file, "state file"), `The state file ${quote(file)}`, format);
    this.#hasVersion = true;
  }

  #treeOf(label: Felt, root: Felt, load: Load): Tree {
    const tree = this.#lookUp(label, root, load);
    if (tree !== undefined) return tree;
    throw new UnknownRootError(
      `The state with the label ${labelText(label)} has never had the root ${hex(root)} here.`,
      "Check both, and that lemma.paths.state or lemma.stateUrl is where that root was written.",
    );
  }

  #lookUp(label: Felt, hash: Felt, load: Load): Tree | undefined {
    if (hash === 0n) return EMPTY;
    const { id, file } = this.#entryOf(label, hash);
    const entries = fs.existsSync(file) ? fs.readFileSync(file) : Buffer.alloc(0);
    for (let start = 0; (start = entries.indexOf(id, start)) >= 0; start++) {
      const entry = entries.subarray(start, start + ID + PLACE + 4);
      const at = entry.length > ID + PLACE ? entry.readUIntBE(ID, PLACE) : 0;
      // One that was torn is passed over.
      if (entry.equals(entryFor(id, at))) return { hash, at, node: load({ hash, at }, 0) };
    }
    return undefined;
  }

  async #save(label: Felt, tree: Tree, load: Load): Promise<Saved> {
    const known = this.#lookUp(label, tree.hash, load);
    if (known !== undefined) return savedOf(known);
    if (!fs.existsSync(this.#path("store.json")))
      await writeFile(this.#path("store.json"), formatJson({ version: VERSION }));
    fs.mkdirSync(this.#path("roots"), { recursive: true });
    const bytes = encode(tree);
    const at = (await append(this.#path("nodes"), bytes)) + bytes.length - NODE;
    const { id, file } = this.#entryOf(label, tree.hash);
    await append(file, entryFor(id, at));
    return savedOf({ hash: tree.hash, at });
  }

  #entryOf(label: Felt, root: Felt): { id: Buffer; file: string } {
    const id = createHash("sha256").update(`${label} ${root}`).digest().subarray(0, ID);
    return { id, file: this.#path("roots", id.toString("hex", 0, 1)) };
  }

  #path(...names: string[]): string {
    return path.join(this.folder, ...names);
  }
}

function savedOf({ hash, at = -1 }: Tree): Saved {
  return { root: hash, position: at + 1 };
}

function entryFor(id: Buffer, at: number): Buffer {
  const entry = Buffer.concat([id], ID + PLACE);
  entry.writeUIntBE(at, ID, PLACE);
  return Buffer.concat([entry, createHash("sha256").update(entry).digest()], ID + PLACE + 4);
}

function proofOf({ label, key, value }: Action, before: Tree, load: Load): StateProof {
  const side = (tree: Tree): [root: string, nodes: WireNode[], leaf: WireLeaf] => {
    const found = walk(tree, key, load);
    return [hex(tree.hash), found.nodes.map(toWire), { key: hex(key), data: { value: hex(found.value) } }];
  };
  const [trie_label, [trie_root, state_proof, leaf]] = [hex(label), side(before)];
  if (value === undefined) return { Read: { trie_label, trie_root, state_proof, leaf } };
  const [trie_root_post, state_proof_post, leaf_post] = side(put(before, key, value, load));
  const prev = { trie_root_prev: trie_root, state_proof_prev: state_proof, leaf_prev: leaf };
  return { Write: { trie_label, ...prev, trie_root_post, state_proof_post, leaf_post } };
}

/**
 * The new nodes, with the root last. No writer knows where they will land, so a new child's place is negative, and
 * counts back from its parent.
 */
function encode(root: Tree): Buffer {
  const records: Buffer[] = [];
  const add = (node: Node): number => {
    const children = "left" in node ? [node.left, node.right] : [node.child];
    const added = children.map((child) =>
      child.at === undefined && child.node ? add(child.node) : undefined,
    );
    const record = Buffer.concat([wordsOf(node)], NODE);
    record[WORDS] = "left" in node ? 0 : node.length;
    added.forEach((index, i) => {
      const place = index === undefined ? (children[i].at ?? 0) : (index - records.length) * NODE;
      record.writeIntBE(place, WORDS + 1 + i * PLACE, PLACE);
    });
    return records.push(record) - 1;
  };
  add(root.node!);
  return Buffer.concat(records);
}

function nodeAt(file: number, { hash, at = -1 }: Tree): Node | undefined {
  const record = Buffer.alloc(NODE);
  if (at < 0 || fs.readSync(file, record, 0, NODE, at) < NODE) return undefined;
  const [first, second] = [0, 1].map((i): Tree => {
    const place = record.readIntBE(WORDS + 1 + i * PLACE, PLACE);
    return {
      hash: BigInt(`0x${record.toString("hex", 32 * i, 32 * i + 32)}`),
      at: place < 0 ? at + place : place,
    };
  });
  const length = record[WORDS];
  const node = length === 0 ? { left: first, right: second } : { child: first, path: second.hash, length };
  return hashOf(node) === hash ? node : undefined;
}

/** Gives where the bytes are, once they are on disk. */
async function append(name: string, bytes: Buffer): Promise<number> {
  const file = await fs.promises.open(name, "a+");
  try {
    const start = fs.fstatSync(file.fd).size;
    const written = fs.writeSync(file.fd, bytes);
    // Another process may have got in first.
    const tail = Buffer.alloc(fs.fstatSync(file.fd).size - start);
    fs.readSync(file.fd, tail, 0, tail.length, start);
    const offset = written === bytes.length ? tail.indexOf(bytes) : -1;
    if (offset < 0)
      throw new LemmaError(`A write to ${quote(name)} was cut short.`, "Check the free disk space.");
    await file.datasync();
    if (start === 0) await syncFolder(path.dirname(name));
    return start + offset;
  } finally {
    await file.close();
  }
}

/** So that a new file's name outlasts a power cut. Not every system lets a folder be synced. */
async function syncFolder(name: string): Promise<void> {
  const folder = await fs.promises.open(name, "r").catch(() => undefined);
  await folder?.sync().catch(() => {});
  await folder?.close();
}
