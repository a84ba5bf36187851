// A node that is not trusted: nothing leaves here until it has been checked against a hash.

import type { Hex } from "viem";
import { LemmaError, quote } from "../../support/errors";
import { isLocalChain } from "../chains";
import { bytesOf, hexOf, isData, keccakOf, quantityOf, wordOf } from "./bytes";
import { ChainDataError } from "./errors";
import { type Header, headerFromRpc } from "./header";
import { PromiseCache } from "./promise-cache";
import { type Endpoint, Rpc, RpcError } from "./rpc";
import { Fault } from "./rpc-errors";
import { accountIn, EMPTY_CODE_HASH, EMPTY_ROOT, type NodeOf, slotIn } from "./trie";

/** The nodes on the way to an account, and on the way to each of some slots. */
interface Paths {
  readonly account: Hex[];
  readonly slots: Hex[][];
}

const CACHED_PATHS = 16_384;
const CACHED_CODES = 512;

export class ChainNode {
  private readonly paths = new PromiseCache<Hex[]>(CACHED_PATHS);
  private readonly codes = new PromiseCache<Hex>(CACHED_CODES);

  private constructor(
    readonly chainId: number,
    readonly rpc: Rpc,
  ) {}

  static async open(endpoint: Endpoint, chainId?: number): Promise<ChainNode> {
    const rpc = new Rpc(endpoint);
    const stated = await rpc.request("eth_chainId", []);
    const found = typeof stated === "string" && /^0x[0-9a-f]+$/i.test(stated) ? Number(stated) : NaN;
    if (!Number.isSafeInteger(found)) {
      throw new RpcError(rpc.name, "eth_chainId", new Fault("malformed", "not a chain id"));
    }
    if (chainId === undefined || chainId === found) return new ChainNode(found, rpc);
    throw new LemmaError(
      `The network ${quote(rpc.name)} should be chain ${chainId}, but is chain ${found}.`,
      "Check its url and chainId in the config.",
    );
  }

  /** Never cached, as a reorganisation gives a number to another block. */
  async header(block: bigint | "latest" | "safe" | "finalized"): Promise<Header> {
    const header = await this.headerIfAny(block);
    if (header !== undefined) return header;
    throw new LemmaError(
      `The network ${quote(this.rpc.name)} has no ${typeof block === "bigint" ? `block ${block}` : `${block} block`}.`,
      "Check that the block has been mined, and that the node is in sync and keeps old headers.",
    );
  }

  /** The distinct trie nodes that lead from the header's state root to the account and to the slots. */
  async proof(header: Header, address: Hex, slots: readonly bigint[]): Promise<Hex[]> {
    const accountKey = `${header.hash} ${address.toLowerCase()}`;
    const paths: Promise<Hex[]>[] = [];
    const missing: bigint[] = [];
    for (const slot of new Set(slots)) {
      const known = this.paths.get(`${accountKey} ${slot}`);
      if (known === undefined) missing.push(slot);
      else paths.push(known);
    }
    let account = this.paths.get(accountKey);
    while (account === undefined || missing.length > 0) {
      const chunk = missing.splice(0, this.rpc.limits.proofKeys);
      const fetched = this.fetchPaths(header, address, chunk);
      const keep = (key: string, pick: (paths: Paths) => Hex[]): Promise<Hex[]> =>
        this.paths.set(key, fetched.then(pick));
      account ??= keep(accountKey, (found) => found.account);
      chunk.forEach((slot, index) =>
        paths.push(keep(`${accountKey} ${slot}`, (found) => found.slots[index])),
      );
    }
    return [...new Set((await Promise.all([account, ...paths])).flat())];
  }

  async code(header: Header, address: Hex, codeHash: Hex): Promise<Hex> {
    if (codeHash === EMPTY_CODE_HASH) return "0x";
    return this.codes.get(codeHash) ?? this.codes.set(codeHash, this.fetchCode(header, address, codeHash));
  }

  private async headerIfAny(block: bigint | string): Promise<Header | undefined> {
    if (typeof block === "bigint" && block < 0n) return undefined;
    const tag = typeof block === "bigint" ? quantityOf(block) : block;
    const json = await this.rpc.request("eth_getBlockByNumber", [tag, false]);
    if (json === null) return undefined;
    const header = this.headerIn(json);
    if (typeof block !== "bigint" || header.number === block) return header;
    throw new ChainDataError(
      `The network ${quote(this.rpc.name)} gave block ${header.number} when asked for block ${block}.`,
    );
  }

  private headerIn(json: unknown): Header {
    try {
      return headerFromRpc(json);
    } catch (error) {
      if (!(error instanceof ChainDataError)) throw error;
      const problem = `The network ${quote(this.rpc.name)} gave a header that does not check. ${error.problem}`;
      throw new ChainDataError(problem, error.remedy);
    }
  }

  private async fetchPaths(header: Header, address: Hex, slots: readonly bigint[]): Promise<Paths> {
    const keys = slots.map((slot) => hexOf(wordOf(slot)));
    // By number, which every node takes. The check against the state root ties the reply to the hash.
    const reply = await this.rpc.request("eth_getProof", [address, keys, quantityOf(header.number)]);
    try {
      return pathsIn(reply, header.stateRoot, address, slots);
    } catch (error) {
      if (!(error instanceof ChainDataError)) throw error;
      throw await this.mismatch(header, `a proof of ${address} that does not check`, error.problem);
    }
  }

  private async fetchCode(header: Header, address: Hex, codeHash: Hex): Promise<Hex> {
    const code = await this.rpc.request("eth_getCode", [address, quantityOf(header.number)]);
    if (isData(code) && keccakOf(bytesOf(code)) === codeHash) return code.toLowerCase() as Hex;
    throw await this.mismatch(
      header,
      `code for ${address} that does not check`,
      `Its hash is not ${codeHash}.`,
    );
  }

  /** Tells a reorganisation, which is nobody's fault, from a wrong reply. */
  async mismatch(header: Header, what: string, detail: string): Promise<ChainDataError> {
    const network = `network ${quote(this.rpc.name)}`;
    const current = await this.headerIfAny(header.number).catch(() => header);
    if (current?.hash !== header.hash) {
      return new ChainDataError(
        `Block ${header.number} of the ${network} was reorganised: it is no longer ${header.hash}.`,
        "Run again, or read an older block.",
      );
    }
    return new ChainDataError(
      `At block ${header.number}, the ${network} gave ${what}. ${detail}`,
      isLocalChain(this.chainId)
        ? "On a local chain, hardhat_setBalance, hardhat_setCode and the like break the proofs of the newest block: mine a block after them, and read that one."
        : undefined,
    );
  }
}

/** Walks the reply's nodes from the root. The values, keys and hashes that it states count for nothing. */
function pathsIn(reply: unknown, stateRoot: Hex, address: Hex, slots: readonly bigint[]): Paths {
  const { accountProof, storageProof } = (reply ?? {}) as Record<string, unknown>;
  const listed = [
    accountProof,
    ...listOf(storageProof).map((entry) => (entry as { proof?: unknown })?.proof),
  ];
  const nodes = new Map<Hex, { hex: Hex; bytes: Uint8Array }>();
  for (const node of new Set(listed.flatMap(listOf))) {
    if (!isData(node)) throw new ChainDataError("A trie node is not hexadecimal data.");
    const bytes = bytesOf(node);
    nodes.set(keccakOf(bytes), { hex: hexOf(bytes), bytes });
  }
  const recordingIn =
    (path: Hex[]): NodeOf =>
    (hash) => {
      const node = nodes.get(hash);
      if (node === undefined) throw new ChainDataError(`It lacks the trie node ${hash}.`);
      path.push(node.hex);
      return node.bytes;
    };
  const paths: Paths = { account: [], slots: slots.map(() => []) };
  const storageRoot = accountIn(stateRoot, address, recordingIn(paths.account))?.storageRoot ?? EMPTY_ROOT;
  slots.forEach((slot, index) => slotIn(storageRoot, slot, recordingIn(paths.slots[index])));
  return paths;
}

function listOf(json: unknown): unknown[] {
  return Array.isArray(json) ? json : [];
}
