// The chain as setup finds it, with the Prover on it or about to be.

import { Message } from "@ethereumjs/evm";
import { type Address, bytesToBigInt, createAddressFromString } from "@ethereumjs/util";
import { bytesToHex, type Hex, hexToBytes, numberToBytes } from "viem";
import type { Chains } from "../../../chain/data/chains";
import type { Block } from "../../../chain/data/evidence";
import type { ChainReader } from "../../../chain/data/reader";
import { liveReader } from "../../../chain/data/supply";
import { DEPLOYER } from "../../../chain/deployer";
import { explainRevert } from "../../../chain/reverts";
import { LemmaError } from "../../../support/errors";
import { BlockEvm } from "../evm/block-evm";
import { BlockState, Overlay } from "../evm/overlay";
import type { Ground, Sample } from "./evm/world";

const CREATION_GAS = 2n ** 26n;

/** A Prover that is deployed, or what will deploy it. `like` is one at any address, with that one's code and storage. */
export type ProverCode = { readonly address: Hex } | { readonly like: Hex } | { readonly creationCode: Hex };

export async function groundOf(
  chains: Chains,
  chainId: number,
  l1: number | undefined,
  prover: ProverCode,
): Promise<Ground> {
  const reader = liveReader(chains);
  const heads = new Map<number, Promise<bigint>>();
  const blockOf = async (id: number, number?: bigint): Promise<Block> => {
    if (!heads.has(id))
      heads.set(
        id,
        chains.node(id).then(async (node) => (await node.header("latest")).number),
      );
    const head = await heads.get(id)!;
    return reader.block(id, number !== undefined && number < head ? number : head);
  };
  const samples = new Map<string, Promise<Sample>>();
  const sample: Ground["sample"] = (id, number) => {
    const name = `${id} ${number}`;
    if (!samples.has(name))
      samples.set(
        name,
        blockOf(id, number).then((block) => sampleOf(chains, reader, block)),
      );
    return samples.get(name)!;
  };

  const head = await blockOf(chainId);
  const own =
    "creationCode" in prover
      ? await simulated(chains, reader, head, prover.creationCode)
      : await deployed(reader, head, "like" in prover ? prover.like : prover.address);
  return { chainId, l1, sample, ...own, ...("address" in prover && prover) };
}

type Own = Pick<Ground, "code" | "ownSlot">;

function sampleOf(chains: Chains, reader: ChainReader, block: Block): Sample {
  const rules = chains.rulesAt(block);
  const { number, difficulty, mixHash } = block.header;
  return {
    rules,
    isPlain:
      rules.blockNumber === number && rules.prevRandao === (difficulty === 0n ? BigInt(mixHash) : difficulty),
    code: (account) => reader.code(block, account),
    slot: (account, key) => reader.slot(block, account, key),
  };
}

async function deployed(reader: ChainReader, head: Block, address: Hex): Promise<Own> {
  const code = await reader.code(head, address);
  if (code.length > 0) return { code, ownSlot: (key) => reader.slot(head, address, key) };
  throw new LemmaError(
    `There is no contract at ${address} on chain ${head.chainId}.`,
    "Deploy the Prover there, or leave out `address`.",
  );
}

/**
 * A Prover's address follows from its key, so its constructor is run here first. It is run twice, at two addresses and
 * times, to find anything that the real deployment would make differently.
 */
async function simulated(chains: Chains, reader: ChainReader, head: Block, creationCode: Hex): Promise<Own> {
  const runs: { state: BlockState; address: Address }[] = [];
  for (const later of [1n, 2n]) {
    const state = new BlockState(reader, head, new Overlay());
    const rules = chains.rulesAt(head);
    const evm = new BlockEvm({
      block: { ...head, header: { ...head.header, timestamp: head.header.timestamp + later } },
      rules: { ...rules, blockNumber: rules.blockNumber + later - 1n },
      ...{ reader, state, route: (_, proceed) => proceed() },
    });
    const creation = {
      caller: createAddressFromString(DEPLOYER),
      data: hexToBytes(creationCode),
      salt: numberToBytes(later, { size: 32 }),
    };
    const { createdAddress, execResult } = await evm.runHere(
      new Message({ ...creation, gasLimit: CREATION_GAS }),
    );
    if (execResult.exceptionError !== undefined) {
      const reason =
        execResult.returnValue.length > 0
          ? explainRevert(bytesToHex(execResult.returnValue))
          : execResult.exceptionError.error;
      throw new LemmaError(
        `The Prover's constructor fails on chain ${head.chainId}: ${reason}.`,
        "Check its `args`.",
      );
    }
    runs.push({ state, address: createdAddress! });
  }
  const agreed = async (
    read: (state: BlockState, address: Address) => Promise<Uint8Array>,
  ): Promise<Uint8Array> => {
    const [first, second] = [
      await read(runs[0].state, runs[0].address),
      await read(runs[1].state, runs[1].address),
    ];
    if (Buffer.from(first).equals(second)) return first;
    throw new LemmaError(
      "The Prover's constructor keeps its own address, the block or a contract that it makes, so no key can be made ahead of it.",
      "Pass such values as `args`. Or deploy the Prover yourself, and set its `address`.",
    );
  };
  return {
    code: await agreed((state, address) => state.getCode(address)),
    ownSlot: async (key) =>
      bytesToBigInt(
        await agreed((state, address) => state.getStorage(address, numberToBytes(key, { size: 32 }))),
      ),
  };
}
