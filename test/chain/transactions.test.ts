import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import type { EthereumProvider } from "hardhat/types";
import type { Network } from "../../src/chain/connection";
import { addressFor } from "../../src/chain/deploy";
import { scratchFolders } from "../receipt/harness";
import { deploy, freshChain, tampered, verifierWith } from "./harness";

describe("a deployment's transaction", () => {
  const scratch = scratchFolders();
  const contract = verifierWith("1");
  let chain: EthereumProvider;
  let network: Network & { recordsFolder: string };
  let from: string;
  let notes: string[];
  const reporter = { note: (note: string) => notes.push(note), progress: () => {} };

  beforeEach(async () => {
    chain = await freshChain();
    network = { name: "local", provider: chain, recordsFolder: scratch(), pollMs: 1 };
    [from] = await chain.send("eth_accounts");
    notes = [];
    await chain.send("evm_setAutomine", [false]);
  });

  const pool = async (): Promise<{ hash: string }[]> => chain.send("eth_pendingTransactions");
  const record = () =>
    JSON.parse(fs.readFileSync(path.join(network.recordsFolder, "DemoVerifier.json"), "utf8"));
  const run = (answers: Parameters<typeof tampered>[1] = {}) =>
    deploy({ ...network, provider: tampered(chain, answers) }, contract, reporter);
  const mine = async () => void (await chain.send("evm_mine"));
  /** Mines a block once the run has asked after its transaction a few times. */
  const runWhileMining = (polls = 0) => run({ eth_getCode: () => (++polls > 8 ? mine() : undefined) });

  /** The node takes the transaction, and is then not heard from again: with its answer, or before it. */
  async function interrupt({ answered }: { answered: boolean }): Promise<string> {
    let isDown = false;
    const request: Network["provider"]["request"] = async (each) => {
      if (isDown) throw new Error("connection lost");
      const result = await chain.request(each);
      isDown = each.method === "eth_sendTransaction";
      if (isDown && !answered) throw new Error("connection lost");
      return result;
    };
    await expect(deploy({ ...network, provider: { request } }, contract)).to.be.rejectedWith(
      "connection lost",
    );
    expect(fs.readdirSync(network.recordsFolder)).to.have.members([".chainId", ".pending"]);
    return (await pool())[0].hash;
  }

  async function expectDeployed(transactions: number) {
    const mined = await chain.send("eth_getTransactionReceipt", [record().transactionHash]);
    expect(mined.status).to.equal("0x1");
    expect(await chain.send("eth_getCode", [addressFor(contract)])).to.equal(contract.deployedBytecode);
    expect(Number(await chain.send("eth_getTransactionCount", [from, "pending"]))).to.equal(transactions);
    expect(fs.readdirSync(network.recordsFolder)).to.have.members([".chainId", "DemoVerifier.json"]);
  }

  for (const answered of [true, false]) {
    const when = answered ? "after the node answered" : "before the node answered";

    it(`is waited for by the next run, if a run ended ${when}`, async () => {
      const hash = await interrupt({ answered });
      await runWhileMining();
      await expectDeployed(1);
      expect(record().transactionHash).to.equal(hash);
    });

    it(`is recorded by the next run, if a run ended ${when} and it was then mined`, async () => {
      const hash = await interrupt({ answered });
      for (let i = 0; i < 5; i++) await mine();
      await run();
      await expectDeployed(1);
      expect(record().transactionHash).to.equal(hash);
    });

    it(`is sent again, if a run ended ${when} and it was then dropped`, async () => {
      await chain.send("hardhat_dropTransaction", [await interrupt({ answered })]);
      await chain.send("evm_setAutomine", [true]);
      await run();
      await expectDeployed(1);
      expect(notes.join()).to.include("was dropped");
    });
  }

  it("is sent again if it is dropped during the run", async () => {
    let isDropped = false;
    const drop = async () => {
      if (isDropped) return;
      isDropped = await chain.send("hardhat_dropTransaction", [(await pool())[0].hash]);
      await chain.send("evm_setAutomine", [true]);
    };
    await run({ eth_getTransactionReceipt: drop });
    await expectDeployed(1);
    expect(notes.join()).to.include("was dropped");
  });

  it("is given up if the node keeps dropping it", async () => {
    const drop = async () => {
      for (const { hash } of await pool()) await chain.send("hardhat_dropTransaction", [hash]);
    };
    await expect(run({ eth_getTransactionReceipt: drop })).to.be.rejectedWith("keeps dropping it");
  });

  const cancel = async () => {
    const fees = { maxFeePerGas: "0x10000000000", maxPriorityFeePerGas: "0x10000000000" };
    await chain.send("eth_sendTransaction", [{ from, to: from, nonce: "0x0", ...fees }]);
    await mine();
  };

  it("is sent with a new nonce, if its own went to another transaction between runs", async () => {
    await interrupt({ answered: true });
    await cancel();
    await chain.send("evm_setAutomine", [true]);
    await run();
    await expectDeployed(2);
  });

  it("is not sent again, if its account cancels it during the run", async () => {
    let cancelling: Promise<void> | undefined;
    await expect(run({ eth_getTransactionReceipt: () => (cancelling ??= cancel()) })).to.be.rejectedWith(
      "was replaced",
    );
    expect(await pool()).to.deep.equal([]);
  });

  it("is replaced by the next run, if the chain's fees have risen above its offer", async () => {
    const hash = await interrupt({ answered: true });
    await chain.send("hardhat_setNextBlockBaseFeePerGas", ["0x10000000000"]);
    await runWhileMining();
    await expectDeployed(1);
    expect(record().transactionHash).not.to.equal(hash);
  });

  it("leaves no note if the node refuses it", async () => {
    const refuse = () => Promise.reject(new Error("underpriced"));
    await expect(run({ eth_sendTransaction: refuse })).to.be.rejectedWith("underpriced");
    expect(fs.readdirSync(network.recordsFolder)).to.deep.equal([".chainId"]);
  });
});
