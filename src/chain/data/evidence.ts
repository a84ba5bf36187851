// Chain data by hash. Nothing in it is trusted: a changed node or code has another hash, and so is missing.

import { bytesToHex, type Hex, hexToBytes, keccak256 } from "viem";
import { LemmaError } from "../../support/errors";
import { decodeHeader, type Header } from "./header";

/** As hex in a file, with the largest calldata beside it, this still fits what `readJson` takes. */
const MAX_BYTES = 24 * 2 ** 20;

/** Evidence as it is stored and sent. */
export interface PackedEvidence {
  /** RLP, by chain id. */
  readonly headers: Readonly<Record<string, readonly Hex[]>>;
  readonly nodes: readonly Hex[];
  readonly codes: readonly Hex[];
}

export interface Block {
  readonly chainId: number;
  readonly header: Header;
}

export class Evidence {
  /** One for each height of each chain, so that a run cannot see two forks. */
  readonly #blocks = new Map<string, Block>();
  readonly #preimages = { nodes: new Map<Hex, Uint8Array>(), codes: new Map<Hex, Uint8Array>() };
  #bytes = 0;

  static unpack({ headers, nodes, codes }: PackedEvidence): Evidence {
    const evidence = new Evidence();
    for (const [chainId, list] of Object.entries(headers)) {
      for (const rlp of list) evidence.addBlock({ chainId: Number(chainId), header: decodeHeader(rlp) });
    }
    for (const node of nodes) evidence.add("nodes", hexToBytes(node));
    for (const code of codes) evidence.add("codes", hexToBytes(code));
    return evidence;
  }

  get count(): number {
    return this.#blocks.size + this.#preimages.nodes.size + this.#preimages.codes.size;
  }

  block(chainId: number, number: bigint): Block | undefined {
    return this.#blocks.get(`${chainId}/${number}`);
  }

  addBlock(block: Block): void {
    const { chainId, header } = block;
    const known = this.block(chainId, header.number);
    if (known?.header.hash === header.hash) return;
    if (known !== undefined) {
      throw new LemmaError(
        `There are two headers for block ${header.number} of chain ${chainId}.`,
        "The chain may have been reorganised. Prove again.",
      );
    }
    this.#grow(header.rlp.length / 2);
    this.#blocks.set(`${chainId}/${header.number}`, block);
  }

  get(kind: "nodes" | "codes", hash: Hex): Uint8Array | undefined {
    return this.#preimages[kind].get(hash);
  }

  /** Pass `hash` only where it came from other evidence. */
  add(kind: "nodes" | "codes", bytes: Uint8Array, hash = keccak256(bytes)): void {
    if (this.#preimages[kind].has(hash)) return;
    this.#grow(bytes.length);
    this.#preimages[kind].set(hash, bytes);
  }

  pack(): PackedEvidence {
    const headers: Record<string, Hex[]> = {};
    for (const { chainId, header } of this.#blocks.values()) (headers[chainId] ??= []).push(header.rlp);
    const [nodes, codes] = [this.#preimages.nodes, this.#preimages.codes].map((byHash) =>
      Array.from(byHash.values(), (bytes) => bytesToHex(bytes)),
    );
    return { headers, nodes, codes };
  }

  #grow(bytes: number): void {
    this.#bytes += bytes;
    if (this.#bytes <= MAX_BYTES) return;
    throw new LemmaError(
      `The run needs more than ${MAX_BYTES / 2 ** 20} MiB of headers, proofs and code.`,
      "Read less, or share the work among several proofs.",
    );
  }
}
