// What a Prover's key is made for, and what happens when that changes.

import { expect } from "chai";
import { Contract, ZeroAddress } from "ethers";
import hre from "hardhat";
import { asSealed } from "../../../src/receipt/sealed";
import { makePtau } from "../../groth16/helpers/ptau";
import { stopSnarkjs } from "../../groth16/helpers/snarkjs";
import { forge } from "./groth16-harness";
import { DOUBLER, KEYED, reader, seal, SECRET } from "./groth16-sources";
import { messageOf, withProvers } from "./harness";

const L1_BLOCK = "0x4200000000000000000000000000000000000015";

describe("a Prover's key", function () {
  this.timeout(300_000);
  const start = withProvers(KEYED);
  after(stopSnarkjs);

  it("serves each chain and each Prover that has the same code and settings", async () => {
    const { using, project } = await start("devnet1", "devnet2");
    const program = "doubler";
    const programs = { doubler: { ...DOUBLER, networks: { devnet2: { args: [1] } } } };
    const lemma = using({ programs });
    const { id, pairs } = await lemma.deploy({ program, networks: ["devnet1", "devnet2"] });
    expect(pairs!.devnet2.id).to.equal(id);
    expect(pairs!.devnet2.prover).not.to.equal(pairs!.devnet1.prover);
    const there = using({ programs }, { network: "devnet2" });
    const { receipt: theirs } = await there.prove({ program, input: [2] });
    await there.submit({ receipts: [theirs] });
    expect(await messageOf(lemma.submit({ receipts: [theirs] }))).to.include("it is for chain 31338");

    const { receipt: earlier } = await lemma.prove({ program, input: [3] });
    const keys = project.keys(program);
    expect((await lemma.deploy({ program, args: [2] })).id).to.equal(id);
    const { receipt: later } = await lemma.prove({ program, input: [4] });
    expect(later.call).not.to.deep.equal(earlier.call);
    for (const receipt of [earlier, later]) expect((await lemma.verify({ receipt })).valid).to.equal(true);
    const { transactions } = await lemma.submit({ receipts: [earlier, later] });
    expect(transactions[0].verifier).not.to.equal(transactions[1].verifier);
    expect(project.keys(program)).to.deep.equal(keys);
  });

  it("goes to a chain that may hold value only if one party is said to be enough", async () => {
    const { using, sent } = await start("mainnet");
    const lemma = using({ programs: { doubler: DOUBLER } });
    for (const task of ["deploy", "gateway"] as const)
      expect(await messageOf(lemma[task]({ program: "doubler" }))).to.include(
        "one party may be able to forge",
      );
    expect(await sent()).to.deep.equal([0]);
    const { costs } = await lemma.deploy({ program: "doubler", allowOnePartyKey: true, dryRun: true });
    expect(costs).to.have.keys("mainnet");
  });

  it("may come from a ceremony, which gives the Prover a new address", async () => {
    const { using, project } = await start("devnet1");
    const program = "shared";
    const lemma = using({ programs: { shared: DOUBLER } });
    const first = await lemma.deploy({ program });
    const { constraints } = await lemma.inspect({ program });
    const ptau = await makePtau(project.path("out/phase1.ptau"), {
      power: Math.ceil(Math.log2(constraints! + 4)),
    });
    await lemma.setup({ program, ptau });
    const { id } = await lemma.ceremony({ program, action: "contribute" });
    expect(await lemma.ceremony({ program, action: "verify" })).to.include({ valid: true, id });
    expect((await lemma.status({})).entries.map(({ state }) => state)).to.include("outdated");

    const second = await lemma.deploy({ program });
    expect(second.id).to.equal(id);
    expect(second.pairs!.devnet1.prover).not.to.equal(first.pairs!.devnet1.prover);
    const { receipt } = await lemma.prove({ program, input: [5] });
    expect(await lemma.verify({ receipt })).to.include({ valid: true, id, setup: "ceremony" });
    await lemma.submit({ receipts: [receipt] });
    expect((await lemma.status({})).ok).to.equal(true);
  });

  it("is made anew after a proxy's upgrade", async () => {
    const { using, byHand, at, chains } = await start("devnet1");
    const proxy = await byHand("Proxy", await byHand("Ledger"));
    await (at("Ledger", proxy.target as string).connect(await chains[0].getSigner()) as Contract).set(20, 0);
    const program = "proxied";
    const lemma = using({ programs: { proxied: reader(proxy) } });
    const first = await lemma.deploy({ program });
    const block = await chains[0].getBlockNumber();
    const prove = (past: number, more = {}) =>
      lemma.prove({ program, input: [past, false, SECRET], ...more });
    expect((await prove(block)).outputs.total).to.deep.equal([40]);

    const { blockNumber } = await (await proxy.upgrade(await byHand("Tripler"))).wait();
    expect(await messageOf(prove(block))).to.match(/slot 0x2 of .*A new setup is needed/);
    expect((await lemma.status({})).ok).to.equal(false);
    expect((await prove(block, { block })).outputs.total).to.deep.equal([40]);

    // The new code lacks `bonus`, and a past block may still have the old.
    expect((await lemma.deploy({ program })).id).not.to.equal(first.id);
    const { receipt, outputs } = await prove(blockNumber);
    expect(outputs.total).to.deep.equal([120]);
    await lemma.submit({ receipts: [receipt] });
    expect(await messageOf(prove(block))).to.include("another value of slot 0x2");
  });

  it("is made anew after the Prover's own setting changes", async () => {
    const { using, at, chains } = await start("devnet1");
    const [program, input] = ["scaler", [7]];
    const scaler = (factor: number) =>
      using({ programs: { scaler: { contract: "Scaler", args: [factor], seal } } });
    const { addresses } = await scaler(2).deploy({ program });
    await (at("Scaler", addresses.devnet1).connect(await chains[0].getSigner()) as Contract).set(3);
    expect(await messageOf(scaler(2).prove({ program, input }))).to.include(
      "A new setup is needed. Give the Prover's constructor",
    );
    expect((await scaler(2).status({})).entries.map(({ state }) => state)).to.include("outdated");
    expect(await messageOf(scaler(2).deploy({ program }))).to.include("does not have the stored values");

    await scaler(3).deploy({ program });
    const { receipt, outputs } = await scaler(3).prove({ program, input });
    expect(outputs.scaled).to.deep.equal([21]);
    await scaler(3).submit({ receipts: [receipt] });
    expect((await scaler(3).status({})).ok).to.equal(true);
  });

  it("holds for one address, where the user deployed the Prover", async () => {
    const { using, byHand } = await start("devnet1");
    const [program, input] = ["own", [7]];
    const own = (address: unknown) =>
      using({ programs: { own: { contract: "Scaler", address: address as string, seal } } });
    expect(await messageOf(own(L1_BLOCK).deploy({ program }))).to.include("no contract at");
    const prover = await byHand("Scaler", 2);
    const lemma = own(prover.target);
    await lemma.deploy({ program });
    const { receipt } = await lemma.prove({ program, input });
    expect(await lemma.verify({ receipt })).to.deep.include({ valid: true, outputs: { scaled: [14] } });
    await lemma.submit({ receipts: [receipt] });
    expect((await lemma.status({})).ok).to.equal(true);

    await prover.set(3);
    expect(await messageOf(lemma.prove({ program, input }))).to.include(
      "deploy another Prover, set its `address`",
    );
    expect(await messageOf(lemma.deploy({ program }))).to.include("is bound for ever");
    await lemma.gateway({ program, stop: true });
    expect(await messageOf(lemma.submit({ receipts: [receipt] }))).to.include("has stopped the key");
  });

  it("that holds for any address does not vouch for a stated one", async () => {
    const { using, byHand, project } = await start("devnet1");
    const program = "doubler";
    const lemma = using({ programs: { doubler: DOUBLER } });
    await lemma.deploy({ program });
    const { receipt } = await lemma.prove({ program, input: [3] });
    const address = ((await byHand("Ledger")).target as string).toLowerCase() as `0x${string}`;
    const named = asSealed({ ...receipt, call: { ...receipt.call!, prover: address } });
    const forged = await forge(project, named, { words: [3], slot: () => 0n });
    const stated = using({ programs: { doubler: { contract: "Doubler", address, seal } } });
    expect((await stated.verify({ receipt: forged })).reason).to.include("is not the program's");
  });

  it("teleports from an OP Stack chain to its L1, and to no other", async () => {
    const { using, chains, sent } = await start("devnet1", "devnet2");
    const [l2, l1] = chains;
    const program = "traveller";
    const account = ZeroAddress.replace(/0000$/, "beef");
    const programs = { traveller: { contract: "Traveller", args: [31338, account], seal } as const };
    expect(await messageOf(using({ programs }).deploy({ program }))).to.match(
      /Pair\.sol:\d+.*from chain 31337 to chain 31338/,
    );
    expect(await sent()).to.deep.equal([0, 0]);

    const { blockNumber } = (await (
      await (await l1.getSigner()).sendTransaction({ to: account, value: 77 })
    ).wait())!;
    for (let i = 0; i < 3; i++) await l1.send("evm_mine", []);
    const lemma = using({ programs, chains: { 31337: { l1: 31338 } } });
    await lemma.deploy({ program });
    const { receipt, outputs } = await lemma.prove({ program, input: [blockNumber] });
    expect(outputs.balance).to.deep.equal([77]);
    expect((await lemma.verify({ receipt })).valid).to.equal(true);
    expect(await messageOf(lemma.submit({ receipts: [receipt] }))).to.include("L1Block");

    const { abi, deployedBytecode } = await hre.artifacts.readArtifact("ReadsL1Block");
    await l2.send("hardhat_setCode", [L1_BLOCK, deployedBytecode]);
    const head = (await l1.getBlock("latest"))!;
    await new Contract(L1_BLOCK, abi, await l2.getSigner(1)).set(head.number, head.hash);
    expect(
      (await lemma.submit({ receipts: [receipt] })).transactions[0].preparation!.txHashes,
    ).to.have.length(3);
  });
});
