// The seal on chain, against a prover who has the proving key and calls the contracts without Lemma's checks.

import { expect } from "chai";
import { Contract, id, Interface, ZeroAddress } from "ethers";
import { concat, slice } from "viem";
import { GATEWAY_ABI, GROTH16_SEAL_ABI, VERIFIER_ABI } from "../../src/chain/abi";
import type { Read } from "../../src/chain/reads/read";
import { scalarField } from "../../src/circuit/field";
import { fingerprintOf } from "../../src/circuit/fingerprint";
import { contextSignal } from "../../src/groth16/solidity/context";
import { type Reads, readsOf, statementOf, tupleOf } from "../../src/receipt/call-statement";
import { type Hex, toBytes32 } from "../../src/receipt/names";
import { asSealed, encodeClaim, type SealedReceipt } from "../../src/receipt/sealed";
import { ProofGateway__factory } from "../../typechain-types";
import { forge, type Lie, withReader, type World } from "../tasks/provers/groth16-harness";
import { DOUBLER, KEYED, reader, seal, SECRET } from "../tasks/provers/groth16-sources";
import { withProvers } from "../tasks/provers/harness";

const ERRORS = new Interface(
  [...GATEWAY_ABI, ...GROTH16_SEAL_ABI, ...VERIFIER_ABI].filter(({ type }) => type === "error"),
);
const FIELD = scalarField("bn254");
const [OK, OTHER, INVALID] = ["accepted", "Groth16OtherStatement", "LemmaInvalidProof"];

const outcomeOf = (call: Promise<unknown>): Promise<string> =>
  call.then(
    () => OK,
    (error) => ERRORS.parseError(error.data)!.name,
  );

async function contractsOf({ chains: [chain] }: World, address: string, programId: string) {
  const signer = await chain.getSigner();
  const gateway = new Contract(address, ProofGateway__factory.abi, signer);
  const judge = new Contract(await gateway.verifierOf(programId), GROTH16_SEAL_ABI, signer);
  const verify = async (receipt: SealedReceipt) => {
    await chain.send("evm_mine", []);
    return outcomeOf(gateway.verifyCall(receipt.call.prover, receipt.call.selector, encodeClaim(receipt)));
  };
  const prepare = (receipt: SealedReceipt, reads = readsOf(receipt)) =>
    outcomeOf(judge.prepare(encodeClaim(receipt), reads.map(tupleOf)));
  return { gateway, judge, verify, prepare };
}

function withWord(receipt: SealedReceipt, index: number, change: (word: bigint) => bigint): SealedReceipt {
  const words = receipt.seal.proof
    .slice(2)
    .padEnd(16 * 64, "0")
    .match(/.{64}/g)!
    .map((word) => `0x${word}` as Hex);
  words[index] = toBytes32(change(BigInt(words[index])));
  return { ...receipt, seal: { ...receipt.seal, proof: concat(words) } };
}

/** With the fingerprint that the contract will find, in place of the one that the proof has. */
function refitted(receipt: SealedReceipt): SealedReceipt {
  const [hash, digest] = [0, 32].map((at) => slice(receipt.seal.proof, at, at + 32));
  const statement = statementOf(receipt, readsOf(receipt));
  return withWord(receipt, 2, () => fingerprintOf(FIELD, statement, BigInt(digest), contextSignal(hash)));
}

describe("Groth16Seal", function () {
  this.timeout(300_000);
  const start = withProvers(KEYED);

  async function prepared() {
    const world = await withReader(await start("devnet1"));
    const honest = await world.prove();
    const contracts = await contractsOf(world, world.pair.gateway, honest.id);
    expect(await contracts.verify(honest), "before it is prepared").to.equal(OTHER);
    expect(await contracts.prepare(honest), "before its reads are proven").to.equal("Groth16ReadNotProven");
    await world.lemma.prepare({ receipt: honest });
    expect(await contracts.verify(honest)).to.equal(OK);
    const slot = (key: bigint, block: bigint) => (key === 1n ? 5n : block === BigInt(world.past) ? 7n : 20n);
    const lying = (lie: Partial<Lie>) =>
      forge(world.project, honest, { words: [world.past, 1, SECRET], slot, ...lie });
    return { ...world, ...contracts, honest, lying, slot };
  }

  it("refuses a real proof whose reads are not what the circuit made, or are not true", async () => {
    const { honest, lying, slot, prepare, verify, past, lemma, prove } = await prepared();
    const control = await lying({});
    expect([control.encoded, await prepare(control), await verify(control)]).to.deep.equal([
      honest.encoded,
      OK,
      OK,
    ]);

    for (const secret of [0, 1000, 2n ** 64n])
      await expect(lying({ words: [past, 1, secret] }), `a run that reverts, with ${secret}`).to.be.rejected;

    const richer: Lie["slot"] = (key, block) => (slot(key, block) === 20n ? 900n : slot(key, block));
    const forged = await lying({ slot: richer });
    expect([await prepare(forged), await verify(forged)]).to.deep.equal(["Groth16ReadNotProven", OTHER]);
    expect(await prepare(forged, readsOf(honest)), "prepared with other reads").to.equal(OTHER);

    // Each list below is true and proven, so only the fingerprint stands in the way.
    const truths = readsOf(honest) as Read[];
    const at = truths.findIndex(({ value }) => value === 20n);
    const put = (read: Read | null) => (reads: Reads) => reads.map((each, i) => (i === at ? read : each));
    const older: Lie["slot"] = (key) => (key === 1n ? 5n : 7n);
    const lies: Record<string, Partial<Lie>> = {
      "the true value in place of the one used": { slot: richer, reads: () => truths },
      omitted: { slot: richer, reads: (reads) => reads.filter((_, i) => i !== at) },
      "marked as not made": { slot: richer, reads: put(null) },
      added: { reads: (reads) => [...reads, reads[at]] },
      "added, and not made": { reads: (reads) => [...reads, null] },
      reordered: { reads: (reads) => [...reads].reverse() },
      "of another block": {
        slot: older,
        reads: put({ ...truths[at], blockNumber: BigInt(past), value: 7n }),
      },
      "of another slot": { reads: put(truths.find(({ value }) => value === 5n)!) },
    };
    for (const [name, lie] of Object.entries(lies)) {
      const receipt = await lying(lie);
      expect([await prepare(receipt), await verify(receipt)], name).to.deep.equal([OTHER, OTHER]);
      const fitted = refitted(receipt);
      expect([await prepare(fitted), await verify(fitted)], name).to.deep.equal([OK, INVALID]);
    }

    const none = await lying({ slot: richer, reads: () => [] });
    expect([await verify(none), await verify(refitted(none))]).to.deep.equal([OTHER, INVALID]);

    const plain = await prove([past, false, SECRET]);
    expect(plain.reads!.filter((read) => read === null)).to.have.length(1);
    await lemma.prepare({ receipt: plain });
    expect(await verify(plain)).to.equal(OK);
  });

  it("refuses a true read of another account", async () => {
    const world = await prepared();
    const { honest, lying, slot, prepare, verify, byHand, using, past } = world;
    const other = await byHand("Ledger");
    await other.set(900, 0);
    // A second Prover has the chain's ChainReads prove the other ledger's slot.
    const lemma = using({ programs: { reader: reader(world.ledger), other: reader(other) } });
    await lemma.deploy({ program: "other" });
    const block = await world.chains[0].getBlockNumber();
    const { receipt: theirs } = await lemma.prove({ program: "other", input: [block, false, SECRET] });
    await lemma.prepare({ receipt: theirs });
    const ours = await world.prove([past, true, SECRET]);
    expect(ours.block.number).to.be.above(honest.block.number);

    const truth = readsOf(theirs).find((read) => read?.value === 900n)!;
    const settled = { ...ours, block: theirs.block! };
    const words = [past, 1, SECRET];
    await world.lemma.prepare({
      receipt: (await world.lemma.prove({ program: "reader", input: [past, true, SECRET], block })).receipt,
    });
    const receipt = await forge(world.project, settled, {
      words,
      slot: (key, number) => (slot(key, number) === 20n ? 900n : slot(key, number)),
      reads: (reads) =>
        reads.map((read) => (read?.value === 900n ? { ...read, account: truth.account } : read)),
    });
    expect([await prepare(receipt), await prepare(refitted(receipt))]).to.deep.equal([OTHER, OK]);
    expect([await verify(refitted(receipt)), await verify(await lying({}))]).to.deep.equal([INVALID, OK]);
  });

  it("binds the outputs, the context, the block, the Prover, the chain and each word of the seal", async () => {
    const { honest, lying, prepare, verify, gateway, judge, chains, byHand, ledger } = await prepared();
    const { block, call, encoded } = honest;
    const twin = ((await byHand("Reader", ledger)).target as Hex).toLowerCase() as Hex;
    await gateway.registerCall(twin, call.selector, honest.id, judge);
    const earlier = (await chains[0].getBlock(block.number - 1))!;
    const changes: Record<string, Partial<SealedReceipt>> = {
      output: { encoded: concat([slice(encoded, 0, 64), toBytes32(999n)]) },
      "a further word": { encoded: concat([encoded, toBytes32(0n)]) },
      "a word fewer": { encoded: slice(encoded, 0, 64) },
      block: { block: { ...block, number: earlier.number, hash: earlier.hash as Hex } },
      Prover: { call: { ...call, prover: twin } },
    };
    for (const [name, claim] of Object.entries(changes)) {
      expect(await verify({ ...honest, ...claim }), name).to.equal(OTHER);
      const receipt = await lying({ claim });
      const fitted = refitted(receipt);
      expect([await prepare(receipt), await prepare(fitted), await verify(fitted)], name).to.deep.equal([
        OTHER,
        OK,
        INVALID,
      ]);
    }
    const moved = { ...honest, context: toBytes32(1n) };
    expect([await prepare(moved), await verify(moved)]).to.deep.equal([OTHER, OTHER]);
    expect(await verify({ ...honest, encoded: concat([encoded, "0x00"]) })).to.equal(OTHER);
    expect(await verify({ ...honest, block: { ...block, chainId: 1 } })).to.equal("GatewayWrongChain");
    expect(await verify({ ...honest, block: { ...block, hash: id("") as Hex } })).to.equal(
      "BlockNotCanonical",
    );

    for (let index = 0; index < 16; index++) {
      const expected = index < 3 ? OTHER : index < 11 ? INVALID : "Groth16UnusedWordNotZero";
      expect(await verify(withWord(honest, index, (word) => word ^ 1n)), `word ${index}`).to.equal(expected);
    }
    const aliased = withWord(honest, 1, (word) => word + FIELD.order);
    expect([await prepare(aliased), await verify(aliased)]).to.deep.equal([OK, "LemmaOutputOutOfRange"]);

    const asClaim = { ...honest, call: { prover: ZeroAddress as Hex, selector: "0x00000000" as Hex } };
    expect(await outcomeOf(gateway.verifyClaim(honest.id, encodeClaim(asClaim)))).to.equal(
      "Groth16OtherProver",
    );
    expect(await verify({ ...honest, seal: { ...honest.seal, type: "attested" } })).to.equal(
      "GatewayWrongSeal",
    );
    await chains[0].send("hardhat_setCode", [call.prover, `${await chains[0].getCode(call.prover)}00`]);
    expect(await verify(honest)).to.equal("Groth16OtherProver");
  });

  for (const curve of ["bn254", "bls12-381"] as const) {
    it(`takes a run with no reads in one transaction, on ${curve}, and on its own chain alone`, async () => {
      const world = await start("devnet1", "devnet2");
      const lemma = world.using({ programs: { doubler: { ...DOUBLER, curve } } });
      const { pairs } = await lemma.deploy({ program: "doubler", networks: ["devnet1", "devnet2"] });
      expect(pairs!.devnet2).to.deep.equal(pairs!.devnet1);
      const receipt = asSealed((await lemma.prove({ program: "doubler", input: [21] })).receipt);
      expect(receipt.reads).to.deep.equal([]);
      expect(await lemma.verify({ receipt })).to.include({ valid: true, seal });
      const [before] = await world.sent();
      await lemma.submit({ receipts: [receipt] });
      expect((await world.sent())[0]).to.equal(before + 1);
      expect(await world.at("Tally", pairs!.devnet1.verifier!).last()).to.equal(42n);

      const { verify } = await contractsOf(world, pairs!.devnet1.gateway, receipt.id);
      expect(await verify({ ...receipt, encoded: toBytes32(43n) })).to.equal(OTHER);
      expect(await verify(withWord(receipt, 4, (word) => word ^ 1n))).to.equal(INVALID);
      expect(await verify(withWord(receipt, 15, () => 1n))).to.equal("Groth16UnusedWordNotZero");

      const there = await contractsOf(
        { ...world, chains: [world.chains[1]] },
        pairs!.devnet2.gateway,
        receipt.id,
      );
      const hash = (await world.chains[1].getBlock(receipt.block.number))!.hash as Hex;
      const claim = { block: { ...receipt.block, chainId: 31338, hash } };
      expect(await there.verify({ ...receipt, ...claim })).to.equal(OTHER);
      expect(
        await there.verify(await forge(world.project, receipt, { words: [21], slot: () => 0n, claim })),
      ).to.equal(OTHER);
    });
  }
});
