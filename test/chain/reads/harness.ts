// Chains with a ChainReads contract, and made-up blocks for it.
import { BrowserProvider, encodeRlp, getBytes, keccak256, toBeArray, toQuantity } from "ethers";
import hre from "hardhat";
import { resolveConfig } from "hardhat/internal/core/config/config-resolution";
import { createProvider } from "hardhat/internal/core/providers/construction";
import { type Hex, zeroAddress } from "viem";
import { connect, type Network, type Provider } from "../../../src/chain/connection";
import { Chains } from "../../../src/chain/data/chains";
import { HeaderIndex } from "../../../src/chain/data/header-index";
import { structOf } from "../../../src/chain/reads/contract";
import type { Read, ReadKind } from "../../../src/chain/reads/read";
import { type SendOptions, sendReads } from "../../../src/chain/reads/send";
import { silentReporter } from "../../../src/support/reporter";
import {
  ChainReads__factory,
  ReadsHashSource__factory,
  ReadsL1Block__factory,
} from "../../../typechain-types";
import { trieOf, word } from "../data/harness";

export const [OWN, L1] = [31337, 31338];
const L1_BLOCK = "0x4200000000000000000000000000000000000015";
const HISTORY = "0x0000F90827F1C53a10cb7A02335B175320002935";
/** EIP-2935's contract. Hardhat has a stand-in that reverts, and does not record hashes. */
const HISTORY_CODE =
  "0x3373fffffffffffffffffffffffffffffffffffffffe14604657602036036042575f35600143038111604257611fff81430311604257611fff9006545f5260205ff35b5f5ffd5b5f35611fff60014303065500";

export async function localChain(chainId = OWN) {
  const config = resolveConfig(hre.config.paths.configFile, { networks: { hardhat: { chainId } } });
  const provider = await createProvider(config, "hardhat", hre.artifacts);
  const head = async () => BigInt(await provider.send("eth_blockNumber"));
  const mine = async (count = 1) => {
    for (let index = 0; index < count; index++) await provider.send("evm_mine");
    return head();
  };
  return {
    chainId,
    provider,
    head,
    mine,
    hashOf: async (number: bigint): Promise<Hex> =>
      (await provider.send("eth_getBlockByNumber", [toQuantity(number), false])).hash,
    /** Gives the number of a block at whose end the account has those slots. */
    async store(account: Hex, slots: readonly (readonly [bigint, bigint])[]) {
      await mine();
      await provider.send("hardhat_setCode", [account, "0x00"]);
      for (const [key, value] of slots)
        await provider.send("hardhat_setStorageAt", [account, toQuantity(key), word(value)]);
      // Those calls spoil the proofs of the newest block, so it must not be the one that is read.
      return mine();
    },
  };
}

export type LocalChain = Awaited<ReturnType<typeof localChain>>;

export function chainsOf(providers: Record<number, Provider>): Chains {
  return new Chains({
    endpointOf: (chainId) => ({
      name: `chain${chainId}`,
      provider: providers[chainId],
      limits: { attempts: 1 },
    }),
    settings: new Map(),
    index: new HeaderIndex(undefined),
    reporter: silentReporter,
  });
}

interface Overrides extends Partial<SendOptions> {
  network?: Partial<Network>;
  nodes?: Record<number, Provider>;
}

export async function readsChain({
  chainId = OWN,
  l1 = 0,
  bytecode = ChainReads__factory.bytecode as string,
} = {}) {
  const chain = await localChain(chainId);
  const { provider } = chain;
  const signer = await new BrowserProvider(provider, undefined, { cacheTimeout: -1 }).getSigner();
  const gateway = await new ReadsHashSource__factory(signer).deploy();
  const reader = await new ChainReads__factory(ChainReads__factory.abi, bytecode, signer).deploy(gateway, l1);
  const address = (await reader.getAddress()) as Hex;
  return {
    ...chain,
    signer,
    gateway,
    reader,
    address,
    sent: () => signer.getNonce("pending"),
    holds: async (...reads: Read[]) =>
      (await reader.firstUnproven(reads.map(structOf))) === BigInt(reads.length),
    /** Has the gateway give any hash for a number that is outside the window of `blockhash`. */
    async vouch(number: bigint, hash: string) {
      const slot = toQuantity(keccak256(word(number) + word(0).slice(2)));
      await provider.send("hardhat_setStorageAt", [gateway.target, slot, hash]);
    },
    async setL1(number: bigint, hash: string) {
      if ((await provider.send("eth_getCode", [L1_BLOCK])) === "0x") {
        const { deployedBytecode } = await hre.artifacts.readArtifact("ReadsL1Block");
        await provider.send("hardhat_setCode", [L1_BLOCK, deployedBytecode]);
      }
      await ReadsL1Block__factory.connect(L1_BLOCK, await signer.provider.getSigner(1)).set(number, hash);
    },
    /** Does for these blocks what a chain with EIP-2935 does for each. */
    async recordHistory(first: bigint, last: bigint) {
      await provider.send("hardhat_setCode", [HISTORY, HISTORY_CODE]);
      for (let number = first; number <= last; number++)
        await provider.send("hardhat_setStorageAt", [
          HISTORY,
          toQuantity(number % 8191n),
          await chain.hashOf(number),
        ]);
    },
    async send(reads: readonly Read[], { network, nodes, ...options }: Overrides = {}) {
      const connection = await connect({ name: "local", provider, pollMs: 1, ...network });
      const chains = chainsOf({ [chainId]: provider, ...nodes });
      return sendReads(connection, address, reads, chains, { reporter: silentReporter, ...options });
    },
  };
}

export type ReadsChain = Awaited<ReturnType<typeof readsChain>>;

/** Makes the reads of one block. */
export function readsAt(blockNumber: bigint, chainId = OWN) {
  const of =
    (kind: ReadKind) =>
    (account: Hex, key: bigint, value: bigint | string): Read => ({
      kind,
      chainId,
      blockNumber,
      account,
      key,
      value: BigInt(value),
    });
  return {
    slot: of("storage"),
    account: of("account"),
    header: (key: bigint, value: bigint | string) => of("header")(zeroAddress, key, value),
  };
}

/** @ethereumjs/mpt also lists the nodes that lie inside their parents. */
export const hashedOnly = (proof: Hex[]) =>
  proof.filter((node, index) => index === 0 || getBytes(node).length >= 32);

export interface MadeAccount {
  address: Hex;
  nonce: bigint;
  balance: bigint;
  codeHash: string;
  slots: readonly (readonly [bigint, bigint])[];
}

export async function stateOf(accounts: readonly MadeAccount[]) {
  const storage = new Map<Hex, Awaited<ReturnType<typeof trieOf>>>();
  const entries: [string, string][] = [];
  for (const { address, nonce, balance, codeHash, slots } of accounts) {
    const trie = await trieOf(
      slots.map(([key, value]) => [keccak256(word(key)), encodeRlp(toBeArray(value))]),
    );
    if (slots.length > 0) storage.set(address, trie);
    entries.push([
      keccak256(address),
      encodeRlp([toBeArray(nonce), toBeArray(balance), trie.root, codeHash]),
    ]);
  }
  const state = await trieOf(entries);
  return {
    root: state.root,
    accountProof: async (address: Hex) => hashedOnly(await state.proof(keccak256(address))),
    slotProof: async (address: Hex, key: bigint) =>
      hashedOnly((await storage.get(address)?.proof(keccak256(word(key)))) ?? []),
  };
}
