// Recorded headers, proofs and code, fetched from a loopback replay and checked as a Prover's are.
import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import type { Hex } from "viem";
import { isInAncestry } from "../src/chain/data/ancestry";
import { ChainDataError } from "../src/chain/data/errors";
import { decodeHeader } from "../src/chain/data/header";
import { HeaderIndex } from "../src/chain/data/header-index";
import { rulesAt } from "../src/chain/data/rules";
import { accountIn, EMPTY_CODE_HASH, EMPTY_ROOT, slotIn } from "../src/chain/data/trie";
import { silentReporter } from "../src/support/reporter";
import { nodesOf, servers } from "../test/chain/data/harness";
import { chainFolder, readRecording, type Recording, replaying } from "./chain-replay";

type Counts = Record<"headers" | "accounts" | "absentAccounts" | "slots" | "zeroSlots", number>;

const EXPECTED: Record<string, Counts> = JSON.parse(
  fs.readFileSync(path.join(chainFolder(), "expected.json"), "utf8"),
);
const changed = (data: string) => `${data.slice(0, -1)}${data.endsWith("1") ? "2" : "1"}` as Hex;

describe("recorded chain data", function () {
  this.timeout(180_000);
  const { open } = servers();
  const nodeFor = async (recording: Recording) => (await open(replaying(recording))).node;

  it("is all listed", () => {
    const files = fs.readdirSync(chainFolder()).filter((file) => /-.*\.json$/.test(file));
    expect(files).to.have.members(Object.keys(EXPECTED)).and.not.to.be.empty;
  });

  for (const [file, counts] of Object.entries(EXPECTED)) {
    describe(file, () => {
      let recording: Recording;
      before(() => (recording = readRecording(file)));

      it("has headers that hash right, and that fail when changed", async () => {
        const node = await nodeFor(recording);
        const blocks = recording.blocks.map((block) => ({
          ...block,
          stateRoot: changed(block.stateRoot as Hex),
        }));
        const liar = await nodeFor({ ...recording, blocks });
        expect(recording.blocks).to.have.length(counts.headers);
        for (const { number, hash, stateRoot, parentHash } of recording.blocks) {
          const header = await node.header(BigInt(number));
          expect(decodeHeader(header.rlp))
            .to.deep.equal(header)
            .and.to.include({ hash, stateRoot, parentHash });
          await expect(liar.header(BigInt(number))).to.be.rejectedWith(ChainDataError, "does not hash");
        }
      });

      if (counts.accounts === 0) return;

      it("has accounts, slots and code that check", async () => {
        const node = await nodeFor(recording);
        const seen = { accounts: 0, absentAccounts: 0, slots: 0, zeroSlots: 0 };
        const unread = new Set(Object.keys(recording.code));
        for (const { blockNumber, result } of recording.proofs) {
          const header = await node.header(BigInt(blockNumber));
          const slots = result.storageProof.map(({ key }) => BigInt(key));
          const nodeOf = nodesOf(await node.proof(header, result.address, slots));
          const account = accountIn(header.stateRoot, result.address, nodeOf);
          const {
            nonce = 0n,
            balance = 0n,
            storageRoot = EMPTY_ROOT,
            codeHash = EMPTY_CODE_HASH,
          } = account ?? {};
          expect([nonce, balance]).to.deep.equal([BigInt(result.nonce), BigInt(result.balance)]);
          // For an absent account, nodes differ in the hashes that they state.
          if (account === undefined) seen.absentAccounts++;
          else expect([storageRoot, codeHash]).to.deep.equal([result.storageHash, result.codeHash]);

          const values = slots.map((slot) => slotIn(storageRoot, slot, nodeOf));
          expect(values).to.deep.equal(result.storageProof.map(({ value }) => BigInt(value)));
          seen.accounts++;
          seen.slots += values.length;
          seen.zeroSlots += values.filter((value) => value === 0n).length;

          const address = result.address.toLowerCase();
          if (!(address in recording.code)) continue;
          expect(await node.code(header, result.address, codeHash)).to.equal(recording.code[address]);
          unread.delete(address);
        }
        expect(counts).to.include(seen);
        expect([...unread]).to.deep.equal([]);
      });

      it("fails when any one trie node or any code is changed", async () => {
        let served = recording;
        const { node } = await open((method, params) => replaying(served)(method, params));
        for (const { blockNumber, result } of recording.proofs) {
          const header = await node.header(BigInt(blockNumber));
          const { address, accountProof, storageProof, codeHash } = result;
          const slots = storageProof.map(({ key }) => BigInt(key));
          const nodes = new Set([...accountProof, ...storageProof.flatMap(({ proof }) => proof)]);
          for (const target of nodes) {
            // In every place: one true copy would do.
            const forged = JSON.parse(JSON.stringify(result).replaceAll(target, changed(target)));
            served = { ...recording, proofs: [{ blockNumber, result: forged }] };
            await expect(node.proof(header, address, slots)).to.be.rejectedWith(
              ChainDataError,
              "does not check",
            );
          }
          const code = recording.code[address.toLowerCase()] ?? "0x";
          if (code === "0x") continue;
          served = { ...recording, code: { [address.toLowerCase()]: changed(code) } };
          await expect(node.code(header, address, codeHash)).to.be.rejectedWith(
            ChainDataError,
            "does not check",
          );
        }
      });
    });
  }

  it("links 13 consecutive headers of the main network", async () => {
    const recording = readRecording("mainnet-18090206-shanghai-13-headers-receipts");
    const node = await nodeFor(recording);
    const blocks = recording.blocks.map(({ number, hash }) => ({ number: BigInt(number), hash }));
    const numbers = blocks.map(({ number }) => number);
    const ancestry = await new HeaderIndex(undefined).prove(
      node,
      await node.header("latest"),
      numbers,
      silentReporter,
    );
    expect(blocks.filter((block) => isInAncestry(ancestry, block))).to.have.length(13);
  });

  it("runs under the hard fork of its time", async () => {
    const forks = {
      "mainnet-468179-frontier-receipts": "chainstart",
      "mainnet-4404763-byzantium-receipts": "byzantium",
      "mainnet-11098450-muirglacier-receipts": "muirGlacier",
      "mainnet-13998626-london-receipts": "arrowGlacier",
      "mainnet-18090206-shanghai-13-headers-receipts": "shanghai",
      "mainnet-19493153-cancun-usdt": "cancun",
      "mainnet-22432262-prague-usdc": "prague",
      "sepolia-5702743-cancun-views": "cancun",
      "op-107728766-bedrock-tokens": "paris",
      "op-128507722-usdt": "cancun",
      "base-2000000-receipts": "paris",
      "arbitrum-150000000-receipts": "london",
    };
    for (const [file, hardfork] of Object.entries(forks)) {
      const node = await nodeFor(readRecording(file));
      expect(rulesAt(node.chainId, await node.header("latest")).hardfork, file).to.equal(hardfork);
    }
  });
});
