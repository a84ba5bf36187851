import { expect } from "chai";
import {
  AbiCoder,
  concat,
  dataLength,
  dataSlice,
  id,
  keccak256,
  toBeHex,
  ZeroAddress,
  ZeroHash,
} from "ethers";
import { flipDigit } from "../receipt/harness";
import { deployProgram } from "./fixture";
import {
  ATTESTED,
  attested,
  devSealed,
  OPERATORS,
  PROGRAMS,
  sealed,
  sealedWorld,
  signaturesOf,
  type TestClaim,
  valuesOf,
  WALLETS,
} from "./sealed-fixture";

const UNSIGNED = /Attested(TooFewSigners|SignersNotRising)/;
const QUERY = PROGRAMS.other;
const ANSWER = {
  from: 5,
  to: 9,
  hashBefore: id("block 4"),
  lastHash: id("block 9"),
  value: toBeHex(1000, 32),
};
const TYPES = ["uint256", "uint256", "bytes32", "bytes32", "bytes"];

describe("a query's claim", () => {
  const world = sealedWorld();
  const claimOf = (change = {}): TestClaim => ({
    ...world.claim,
    programId: QUERY,
    prover: ZeroAddress,
    selector: "0x00000000",
    values: valuesOf(TYPES, Object.values({ ...ANSWER, ...change })),
  });
  const save = (bytes: string, query = QUERY) =>
    world.gateway.connect(world.stranger).verifyAndSaveQuery(query, bytes);
  const isProven = (change = {}) => {
    const { hashBefore, lastHash, query, value } = { ...ANSWER, query: QUERY, ...change };
    return world.gateway.isQueryProven(hashBefore, lastHash, query, value);
  };
  const refuses = (saving: Promise<unknown>, error: string) =>
    expect(saving).to.be.revertedWithCustomError(world.gateway, error);

  it("is saved by anyone, once, and is then proven for just its four values", async () => {
    const { gateway } = world;
    const { from, to, hashBefore, lastHash, value } = ANSWER;
    const claimId = keccak256(
      AbiCoder.defaultAbiCoder().encode(["bytes32[4]"], [[hashBefore, lastHash, QUERY, keccak256(value)]]),
    );
    expect(await isProven()).to.equal(false);
    await expect(save(attested(claimOf())))
      .to.emit(gateway, "QuerySaved")
      .withArgs(claimId, QUERY, to, from, hashBefore, lastHash, value);
    expect([await isProven(), await gateway.isProven(claimId)]).to.deep.equal([true, true]);
    for (const change of [
      { hashBefore: lastHash },
      { lastHash: hashBefore },
      { hashBefore: lastHash, lastHash: hashBefore },
      { query: PROGRAMS.small },
      ...[toBeHex(1001, 32), toBeHex(1000), concat([value, "0x00"]), "0x"].map((each) => ({ value: each })),
    ])
      expect(await isProven(change)).to.equal(false);

    // Neither the context nor the signers are part of what is saved.
    const again = attested({ ...claimOf(), context: ZeroHash }, OPERATORS.slice(1));
    expect(await gateway.verifyAndSaveQuery.staticCall(QUERY, again)).to.equal(claimId);
    await expect(save(again)).not.to.emit(gateway, "QuerySaved");
    await expect(save(attested(claimOf(), [OPERATORS[0]]))).to.be.rejectedWith(UNSIGNED);
  });

  it("with no value is not one of zero", async () => {
    await save(attested(claimOf({ value: "0x" })));
    expect([await isProven({ value: "0x" }), await isProven({ value: ZeroHash })]).to.deep.equal([
      true,
      false,
    ]);
  });

  it("fails with any word changed, but for the seal's unused ones", async () => {
    const bytes = attested(claimOf());
    const accepted = [];
    for (let word = 0; word < dataLength(bytes) / 32; word++) {
      const saving = world.gateway.verifyAndSaveQuery.staticCall(QUERY, flipDigit(bytes, 64 * word + 63));
      if (await saving.catch((error) => void expect(error.message).to.include("revert"))) accepted.push(word);
    }
    expect(accepted).to.deep.equal(Array.from({ length: 12 }, (_, i) => 5 + i));
  });

  it("fails with its value pointed at bytes that no one signed", async () => {
    const claim = claimOf();
    const { values } = claim;
    const pointing = (offset: number) =>
      concat([dataSlice(values, 0, 128), toBeHex(offset, 32), dataSlice(values, 160)]);
    const other = concat([toBeHex(32, 32), toBeHex(7, 32)]);
    for (const [changed, spare] of [
      [concat([pointing(736 + dataLength(values)), other]), "0x"],
      [pointing(5 * 32), other],
      [concat([values, other]), "0x"],
    ])
      await expect(
        save(sealed({ ...claim, values: changed }, ATTESTED, concat([signaturesOf(claim), spare]))),
      ).to.be.rejectedWith(UNSIGNED);
    await refuses(save(dataSlice(attested(claim), 0, 735)), "ClaimTooShort");
    expect(await isProven({ value: toBeHex(7, 32) })).to.equal(false);
  });

  it("needs enough operators, and its query's kind of seal", async () => {
    for (const signers of [[], [OPERATORS[0]], [OPERATORS[0], OPERATORS[0]], [WALLETS[0], OPERATORS[0]]])
      await expect(save(attested(claimOf(), signers))).to.be.rejectedWith(UNSIGNED);
    await refuses(save(devSealed(claimOf())), "GatewayWrongSeal");
  });

  it("is not another query's, a Prover's or a model's", async () => {
    const { gateway, seal, claim } = world;
    await refuses(save(attested({ ...claimOf(), programId: id("new") }), id("new")), "GatewayUnknownProgram");
    await gateway.registerClaim(id("new"), seal);
    await expect(save(attested(claimOf()), id("new"))).to.be.rejectedWith(UNSIGNED);

    // A Prover may return just what a query's claim holds.
    const ofProver = { ...claim, values: claimOf().values };
    for (const query of [QUERY, claim.programId]) {
      await refuses(save(attested(ofProver), query), "GatewayWrongProver");
      await expect(save(sealed(claimOf(), ATTESTED, signaturesOf(ofProver)), query)).to.be.rejectedWith(
        UNSIGNED,
      );
    }
    await refuses(save(attested({ ...claimOf(), selector: claim.selector })), "GatewayWrongSelector");

    const model = await deployProgram("model");
    await gateway.register(model.verifier);
    const ofModel = { ...claimOf(), programId: model.id };
    for (const kind of [0, ATTESTED])
      await refuses(save(sealed(ofModel, kind, signaturesOf(ofModel)), model.id), "GatewayWrongSeal");
  });

  it("is settled on a block of this chain, though the operators signed another", async () => {
    await refuses(save(attested({ ...claimOf(), chainId: 1 })), "GatewayWrongChain");
    for (const change of [
      { blockHash: id("a fork") },
      { blockNumber: Number(world.claim.blockNumber) - 1 },
      { blockNumber: 2 ** 40, blockHash: ZeroHash },
    ])
      await expect(save(attested({ ...claimOf(), ...change }))).to.be.rejectedWith(/custom error '\w*Block/);
  });

  it("counts no more once its query is stopped", async () => {
    await save(attested(claimOf()));
    await world.gateway.stop(QUERY);
    expect(await isProven()).to.equal(false);
    await refuses(save(attested(claimOf())), "GatewayProgramStopped");
  });
});
