import { expect } from "chai";
import { concat, toBeHex } from "ethers";
import hre from "hardhat";
import { createClient, custom } from "viem";
import { byOperator, faultOfSeal, sealOf, signClaim } from "../../src/receipt/attestation";
import type { Hex } from "../../src/receipt/names";
import { encodeClaim } from "../../src/receipt/sealed";
import {
  ATTESTED,
  OPERATORS,
  receiptOf,
  sealed,
  sealedWorld,
  signature,
  signaturesOf,
  WALLETS,
} from "../contracts/sealed-fixture";

const SET = { members: OPERATORS.map(({ address }) => address.toLowerCase() as Hex), threshold: 2 };

describe("attestation", () => {
  const world = sealedWorld();
  const signed = (i: number, claim = world.claim) => signature(claim, WALLETS[i]) as Hex;

  it("seals what a node's accounts sign, in any order, as the contract wants it", async () => {
    const client = createClient({ transport: custom(hre.network.provider) });
    const members = ((await hre.network.provider.send("eth_accounts")) as Hex[]).slice(0, 3);
    const operators = { members, threshold: 2 };
    await world.seal.rotate(members, 2);
    for (let context = 0; context < 12; context++) {
      const receipt = receiptOf({ ...world.claim, context: toBeHex(context, 32) });
      const signatures = await Promise.all(members.map((account) => signClaim(client, account, receipt)));
      const proof = sealOf(
        await byOperator(receipt, signatures.toSpliced(context % 4, 1), operators),
        operators,
      )!;
      expect(proof).to.have.length(2 + 2 * 128);
      expect(await faultOfSeal(receipt, proof, operators)).to.equal(undefined);
      await expect(world.verify(encodeClaim({ ...receipt, seal: { type: "attested", proof } }))).to.be
        .fulfilled;
    }
  });

  it("keeps one signature of each operator over this claim, and nothing else", async () => {
    const others = [
      signed(0),
      signed(2, world.devClaim),
      "0x",
      `0x${"00".repeat(64)}`,
      `${signed(1)}00`,
      `${signed(3)}1b`,
    ] as Hex[];
    const found = await byOperator(receiptOf(world.claim), [signed(1), signed(1), ...others], SET);
    expect([...found]).to.deep.equal([[SET.members[0], signed(1)]]);
    expect(sealOf(found, SET)).to.equal(undefined);
  });

  it("reads a signature with a leading zero in either half", async () => {
    const claims = Array.from({ length: 200 }, (_, context) => ({
      ...world.claim,
      context: toBeHex(context, 32),
    }));
    for (const start of [2, 66]) {
      const claim = claims.find((each) => signed(1, each).startsWith("0", start))!;
      expect((await byOperator(receiptOf(claim), [signed(1, claim)], SET)).size).to.equal(1);
    }
  });

  it("judges a seal as the contract does", async () => {
    const lists = [
      [],
      [1],
      [1, 1],
      [2, 1],
      [0, 1],
      [1, 4],
      [1, 2],
      [0, 2, 3],
      [1, 0, 2],
      [1, 2, 3, 4, 5, 6, 7, 8],
    ];
    for (const list of lists) {
      const seal = signaturesOf(
        world.claim,
        list.map((i) => WALLETS[i]),
      ) as Hex;
      const isTaken = await world.verify(sealed(world.claim, ATTESTED, seal)).then(
        () => true,
        () => false,
      );
      expect((await faultOfSeal(receiptOf(world.claim), seal, SET)) === undefined, String(list)).to.equal(
        isTaken,
      );
    }
  });

  it("says what is wrong with a seal", async () => {
    for (const [parts, words] of [
      [[signed(1), signed(2), "0x00"], "wrong length"],
      [[1, 2, 3, 4, 5, 6, 7, 8, 9].map((i) => signed(i)), "wrong length"],
      [[signed(2), signed(1)], "in rising order"],
      [[signed(0), signed(1)], "1 of the operators signed"],
    ] as [string[], string][]) {
      expect(await faultOfSeal(receiptOf(world.claim), concat(parts) as Hex, SET)).to.include(words);
    }
  });
});
