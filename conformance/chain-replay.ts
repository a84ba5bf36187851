// Serves one file of the corpus's recorded chain data as a node would.
import fs from "node:fs";
import path from "node:path";
import type { Hex } from "viem";
import { type Handle, type RpcServer, type ServerOptions, serveRpc } from "../test/chain/data/server";

export interface RecordedProof {
  address: Hex;
  nonce: Hex;
  balance: Hex;
  storageHash: Hex;
  codeHash: Hex;
  accountProof: Hex[];
  storageProof: { key: Hex; value: Hex; proof: Hex[] }[];
}

export interface Recording {
  chainId: number;
  blocks: ({ number: Hex; hash: Hex } & Record<string, unknown>)[];
  proofs: { blockNumber: Hex; result: RecordedProof }[];
  code: Record<string, Hex>;
  calls: { blockNumber: Hex; to: Hex; data: Hex; label: string; expected: string }[];
}

export const chainFolder = (): string => path.join(process.env.LEMMA_CORPUS ?? "", "chain");

/** `file` is a name in the corpus's chain folder, with or without ".json", or an absolute path. */
export function readRecording(file: string): Recording {
  const found = path.resolve(chainFolder(), file.endsWith(".json") ? file : `${file}.json`);
  return { proofs: [], code: {}, calls: [], ...JSON.parse(fs.readFileSync(found, "utf8")) };
}

export function replay(file: string, options?: ServerOptions): Promise<RpcServer> {
  return serveRpc(replaying(readRecording(file)), options);
}

/** Every tag means the highest recorded block. What was not recorded is an error. */
export function replaying({ chainId, blocks, proofs, code }: Recording): Handle {
  const highest = blocks.map((block) => BigInt(block.number)).reduce((a, b) => (a > b ? a : b));
  const numberOf = (tag: string): bigint => (tag.startsWith("0x") ? BigInt(tag) : highest);
  const unrecorded = (what: string): never => {
    throw new Error(`the recording lacks ${what}`);
  };

  function proofOf(address: string, keys: string[], tag: string): RecordedProof {
    const { result } =
      proofs.find(
        (proof) =>
          BigInt(proof.blockNumber) === numberOf(tag) &&
          proof.result.address.toLowerCase() === address.toLowerCase(),
      ) ?? unrecorded(`the account ${address} at block ${numberOf(tag)}`);
    const storageProof = keys.map(
      (key) =>
        result.storageProof.find((slot) => BigInt(slot.key) === BigInt(key)) ??
        unrecorded(`slot ${key} of ${address}`),
    );
    return { ...result, storageProof };
  }

  return (method, params) => {
    switch (method) {
      case "eth_chainId":
        return `0x${chainId.toString(16)}`;
      case "eth_blockNumber":
        return `0x${highest.toString(16)}`;
      case "eth_getBlockByNumber":
        return blocks.find((block) => BigInt(block.number) === numberOf(params[0])) ?? null;
      case "eth_getProof":
        return proofOf(params[0], params[1], params[2]);
      case "eth_getCode":
        return code[params[0].toLowerCase()] ?? unrecorded(`the code of ${params[0]}`);
      default:
        throw Object.assign(new Error(`the method ${method} does not exist/is not available`), {
          code: -32601,
        });
    }
  };
}
