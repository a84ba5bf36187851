// Made-up chains and tries. They are encoded by other libraries than the code under test uses.
import { createMPT, createMerkleProof } from "@ethereumjs/mpt";
import { encodeRlp, getBytes, hexlify, keccak256, toBeArray, toBeHex, toQuantity } from "ethers";
import type { Hex } from "viem";
import { ChainNode } from "../../../src/chain/data/chain-node";
import { type Header, headerFromRpc } from "../../../src/chain/data/header";
import type { RpcLimits } from "../../../src/chain/data/rpc";
import type { NodeOf } from "../../../src/chain/data/trie";
import type { LemmaError } from "../../../src/support/errors";
import { type Handle, type RpcServer, type ServerOptions, serveRpc } from "./server";

export const word = (value: bigint | number) => toBeHex(value, 32) as Hex;
export const addressOf = (value: bigint | number) => toBeHex(value, 20) as Hex;

/** In a header's order. A bigint is an integer, and text is bytes. */
const FIELDS = {
  parentHash: word(1),
  sha3Uncles: word(2),
  miner: addressOf(3),
  stateRoot: word(4),
  transactionsRoot: word(5),
  receiptsRoot: word(6),
  logsBloom: toBeHex(7, 256),
  difficulty: 0n,
  number: 9n,
  gasLimit: 10n,
  gasUsed: 0n,
  timestamp: 12n,
  extraData: "0x0d",
  mixHash: word(14),
  nonce: toBeHex(15, 8),
  baseFeePerGas: 16n,
  withdrawalsRoot: word(17),
  blobGasUsed: 18n,
  excessBlobGas: 0n,
  parentBeaconBlockRoot: word(20),
  requestsHash: word(21),
  blockAccessListHash: word(22),
  slotNumber: 23n,
};
export const SHAPES = { frontier: 15, london: 16, shanghai: 17, cancun: 20, prague: 21, amsterdam: 23 };

export type Fields = Partial<Record<keyof typeof FIELDS, string | bigint>>;
export type Shape = keyof typeof SHAPES;
export type BlockJson = Record<string, string> & { hash: Hex };

const entriesOf = (fields: Fields, shape: Shape) =>
  Object.entries({ ...FIELDS, ...fields }).slice(0, SHAPES[shape]);

export function itemsOf(fields: Fields = {}, shape: Shape = "prague"): string[] {
  return entriesOf(fields, shape).map(([, value]) =>
    typeof value === "bigint" ? hexlify(toBeArray(value)) : value,
  );
}

/** As `eth_getBlockByNumber` gives it. */
export function blockJson(fields: Fields = {}, shape: Shape = "prague"): BlockJson {
  const json = entriesOf(fields, shape).map(([name, value]) => [
    name,
    typeof value === "bigint" ? toQuantity(value) : value,
  ]);
  return { ...Object.fromEntries(json), hash: keccak256(encodeRlp(itemsOf(fields, shape))) };
}

export const headerWith = (fields?: Fields, shape?: Shape): Header => headerFromRpc(blockJson(fields, shape));

export class FakeChain {
  chainId = 5000;
  finalized?: bigint;
  readonly blocks = new Map<bigint, BlockJson>();
  last = -1n;

  /** Makes the blocks `from` to `to` the chain's newest, in place of any that were there. */
  mine(from: bigint, to: bigint, fields: Fields = {}): this {
    for (; this.last > to; this.last--) this.blocks.delete(this.last);
    for (let number = from; number <= to; number++) {
      const parentHash = this.blocks.get(number - 1n)?.hash ?? word(0);
      this.blocks.set(number, blockJson({ ...fields, number, parentHash }, "london"));
    }
    this.last = to;
    return this;
  }

  copy(): FakeChain {
    return Object.assign(new FakeChain(), this, { blocks: new Map(this.blocks) });
  }

  header(number = this.last): Header {
    return headerFromRpc(this.blocks.get(number));
  }

  handle(method: string, [tag]: string[]): unknown {
    if (method === "eth_chainId") return toQuantity(this.chainId);
    if (tag === "finalized") return this.blocks.get(this.finalized ?? -1n);
    return this.blocks.get(tag === "latest" ? this.last : BigInt(tag));
  }
}

/** Starts servers, and closes them after each test. */
export function servers() {
  const started: RpcServer[] = [];
  afterEach(() => Promise.all(started.splice(0).map((server) => server.close())));
  async function serve(handle: Handle, options?: ServerOptions): Promise<RpcServer> {
    const server = await serveRpc(handle, options);
    started.push(server);
    return server;
  }
  /** The server's counts start after the node has been opened. */
  async function open(handle: Handle, limits?: Partial<RpcLimits>) {
    const server = await serve(handle);
    const node = await ChainNode.open({ name: "fake", url: server.url, limits });
    server.roundTrips = server.methods.length = 0;
    return { node, server };
  }
  return { serve, open };
}

export function failureOf<Failure = LemmaError>(promise: Promise<unknown>): Promise<Failure> {
  return promise.then(
    () => Promise.reject(new Error("It did not fail.")),
    (error) => error,
  );
}

export class Missing extends Error {}

export function nodesOf(nodes: readonly (string | Uint8Array)[]): NodeOf {
  const byHash = new Map(nodes.map((node) => [keccak256(node), getBytes(node)]));
  return (hash) => {
    if (!byHash.has(hash)) throw new Missing(hash);
    return byHash.get(hash)!;
  };
}

export async function trieOf(entries: readonly (readonly [string | Uint8Array, string | Uint8Array])[]) {
  const trie = await createMPT();
  for (const [key, value] of entries) await trie.put(getBytes(key), getBytes(value));
  return {
    root: hexlify(trie.root()) as Hex,
    get: async (key: Uint8Array) => (await trie.get(key)) ?? undefined,
    proof: async (key: string | Uint8Array) =>
      (await createMerkleProof(trie, getBytes(key))).map(hexlify) as Hex[],
  };
}
