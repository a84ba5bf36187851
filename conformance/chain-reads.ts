// Recorded headers and proofs, checked by the ChainReads contract as compiled with Hardhat's default settings.
import fs from "node:fs";
import { expect } from "chai";
import { keccak256, toQuantity } from "ethers";
import type { Hex } from "viem";
import { headerFromRpc } from "../src/chain/data/header";
import { EMPTY_CODE_HASH } from "../src/chain/data/trie";
import { ACCOUNT_FIELDS, HEADER_FIELDS, type Read } from "../src/chain/reads/read";
import { addressOf, word } from "../test/chain/data/harness";
import { readsAt, type ReadsChain, readsChain } from "../test/chain/reads/harness";
import { chainFolder, readRecording, type RecordedProof, type Recording, replaying } from "./chain-replay";

const MAX_GAS = 450_000n;
const FILES = fs.readdirSync(chainFolder()).filter((file) => /-.*\.json$/.test(file));
const RPC_NAMES: Record<string, string> = { coinbase: "miner" };

/** A chain with the recording's id, whose gateway has the recorded hashes as pins. */
async function chainFor({ chainId, blocks }: Recording): Promise<ReadsChain> {
  const chain = await readsChain({ chainId });
  for (const { number, hash } of blocks) await chain.vouch(BigInt(number), hash);
  return chain;
}

/** The values that the recorded node stated. */
function statedReads(chainId: number, blockNumber: Hex, proof: RecordedProof): Read[] {
  const at = readsAt(BigInt(blockNumber), chainId);
  const address = proof.address.toLowerCase() as Hex;
  return [
    at.account(address, ACCOUNT_FIELDS.nonce, proof.nonce),
    at.account(address, ACCOUNT_FIELDS.balance, proof.balance),
    // For an absent account, some nodes state zero.
    at.account(address, ACCOUNT_FIELDS.codeHash, BigInt(proof.codeHash) || EMPTY_CODE_HASH),
    ...proof.storageProof.map(({ key, value }) => at.slot(address, BigInt(key), value)),
  ];
}

function headerReads(chainId: number, block: Recording["blocks"][number]): Read[] {
  const { header } = readsAt(BigInt(block.number), chainId);
  return Object.entries(HEADER_FIELDS).flatMap(([name, key]) => {
    const value = block[RPC_NAMES[name] ?? name] as string | null | undefined;
    return value ? [header(key, value)] : [];
  });
}

async function gasOf({ reader }: ReadsChain, steps: string[]): Promise<bigint> {
  return (await (await reader.batch(steps)).wait())!.gasUsed;
}

describe("recorded chain data on chain", function () {
  this.timeout(300_000);

  it("has mainnet proofs of slots that are absent, and a proof of an absent account", () => {
    const proofs = FILES.map(readRecording).flatMap(({ chainId, proofs }) =>
      proofs.map(({ result }) => ({ chainId, ...result })),
    );
    const slots = proofs.filter(({ chainId }) => chainId === 1).flatMap((proof) => proof.storageProof);
    expect(slots.filter(({ value }) => BigInt(value) === 0n)).not.to.be.empty;
    const isEmpty = ({ nonce, balance, codeHash }: RecordedProof) =>
      BigInt(nonce) + BigInt(balance) === 0n && [word(0), EMPTY_CODE_HASH].includes(codeHash);
    expect(proofs.filter(isEmpty)).not.to.be.empty;
  });

  for (const file of FILES) {
    const recording = readRecording(file);
    const { chainId, blocks, proofs } = recording;

    it(`takes ${file} as its node gave it`, async () => {
      const chain = await chainFor(recording);
      const { reader } = chain;
      const reads: Read[] = [];
      for (const block of blocks) {
        const fields = headerReads(chainId, block);
        await reader.proveHeader(
          chainId,
          headerFromRpc(block).rlp,
          fields.map(({ key }) => key),
        );
        reads.push(...fields);
      }
      for (const { blockNumber, result } of proofs) {
        const place = [chainId, blockNumber, result.address] as const;
        const { accountProof, storageProof } = result;
        await expect(
          reader.proveAccount(...place, accountProof.slice(0, -1), []),
        ).to.be.revertedWithCustomError(reader, "TrieWrongNode");
        await reader.proveAccount(...place, accountProof, Object.values(ACCOUNT_FIELDS));
        for (const { key, proof } of storageProof) {
          if (proof.length > 0)
            await expect(reader.proveSlot(...place, key, proof.slice(0, -1))).to.be.revertedWithCustomError(
              reader,
              "TrieWrongNode",
            );
          await reader.proveSlot(...place, key, proof);
        }
        reads.push(...statedReads(chainId, blockNumber, result));
      }
      expect(await chain.holds(...reads)).to.equal(true);
      for (const read of reads)
        expect(await chain.holds({ ...read, value: read.value ^ 1n })).to.equal(false);
    });

    if (proofs.length === 0) continue;

    it(`is sent ${file} by sendReads`, async () => {
      const chain = await chainFor(recording);
      const newest = Math.max(...blocks.map(({ number }) => Number(number)));
      await chain.provider.send("hardhat_mine", [toQuantity(newest + 1000)]);
      const reads = proofs.flatMap(({ blockNumber, result }) => statedReads(chainId, blockNumber, result));
      const handle = replaying(recording);
      const node = { request: async ({ method = "", params = [] as unknown[] }) => handle(method, params) };
      await chain.send(reads, { nodes: { [chainId]: node }, maxHeaders: 0 });
      expect(await chain.holds(...reads)).to.equal(true);
    });
  }

  it("takes a mainnet account as absent where a recorded branch has no child for it", async () => {
    // No such proof was recorded. This address was found by search: it leaves a recorded path at the seventh node.
    const absent = addressOf(2901174);
    const recording = readRecording("mainnet-19493153-cancun-usdt");
    const { blockNumber, result } = recording.proofs.find(({ result }) =>
      keccak256(result.address).startsWith(keccak256(absent).slice(0, 8)),
    )!;
    const block = recording.blocks.find(({ number }) => BigInt(number) === BigInt(blockNumber));
    const chain = await chainFor(recording);
    await chain.reader.proveHeader(1, headerFromRpc(block).rlp, []);
    const prove = (nodes: number) =>
      chain.reader.proveAccount(1, blockNumber, absent, result.accountProof.slice(0, nodes), [0, 1, 3]);
    await expect(prove(6)).to.be.revertedWithCustomError(chain.reader, "TrieWrongNode");
    await prove(7);
    await chain.reader.proveSlot(1, blockNumber, absent, 5, []);
    const { account, slot } = readsAt(BigInt(blockNumber), 1);
    const fields = [account(absent, 0n, 0n), account(absent, 1n, 0n), account(absent, 3n, EMPTY_CODE_HASH)];
    expect(await chain.holds(...fields, slot(absent, 5n, 0n))).to.equal(true);
  });

  it(`takes at most ${MAX_GAS} gas for any mainnet account and one slot, header included`, async () => {
    const rows: Record<"withHeader" | "withoutHeader" | "slotAlone", bigint>[] = [];
    for (const recording of FILES.map(readRecording)) {
      if (recording.chainId !== 1 || recording.proofs.length === 0) continue;
      const chain = await chainFor(recording);
      const abi = chain.reader.interface;
      const afresh = async (before: string[], steps: string[]) => {
        const snapshot = await chain.provider.send("evm_snapshot");
        await chain.reader.batch(before);
        const gas = await gasOf(chain, steps);
        await chain.provider.send("evm_revert", [snapshot]);
        return gas;
      };
      for (const { blockNumber, result } of recording.proofs) {
        const { rlp } = headerFromRpc(
          recording.blocks.find(({ number }) => BigInt(number) === BigInt(blockNumber)),
        );
        const place = [1, blockNumber, result.address] as const;
        const header = abi.encodeFunctionData("proveHeader", [1, rlp, []]);
        // A circuit also reads the code hash of each contract that it calls.
        const account = abi.encodeFunctionData("proveAccount", [
          ...place,
          result.accountProof,
          [ACCOUNT_FIELDS.codeHash],
        ]);
        for (const { key, proof } of result.storageProof) {
          const slot = abi.encodeFunctionData("proveSlot", [...place, key, proof]);
          rows.push({
            withHeader: await afresh([], [header, account, slot]),
            withoutHeader: await afresh([header], [account, slot]),
            slotAlone: await afresh([header, account], [slot]),
          });
        }
      }
    }
    expect(rows).not.to.be.empty;
    for (const column of ["withHeader", "withoutHeader", "slotAlone"] as const) {
      const gas = rows.map((row) => row[column]).sort((a, b) => Number(a - b));
      console.log(
        `      ${column}: ${gas[0]} to ${gas.at(-1)} gas, median ${gas[gas.length >> 1]}, of ${gas.length}`,
      );
      expect(gas.at(-1)).to.be.at.most(MAX_GAS);
    }
  });

  it("links 12 consecutive mainnet headers back from a known one", async () => {
    const { blocks } = readRecording("mainnet-18090206-shanghai-13-headers-receipts");
    const headers = blocks.map(headerFromRpc).sort((a, b) => Number(b.number - a.number));
    const oldest = headers.pop()!;
    const chain = await readsChain({ chainId: 1 });
    await chain.vouch(headers[0].number, headers[0].hash);
    const link = (count: number) =>
      chain.reader
        .linkHeaders(
          1,
          headers.slice(0, count).map(({ rlp }) => rlp),
        )
        .then((sent) => sent.wait());
    const [six, twelve] = [(await link(6))!.gasUsed, (await link(12))!.gasUsed];
    console.log(`      12 headers: ${twelve} gas, ${(twelve - six) / 6n} for each more`);
    await chain.reader.proveHeader(1, oldest.rlp, []);
    expect(await chain.reader.stateRootOf(1, oldest.number)).to.equal(oldest.stateRoot);
  });
});
