import type { HardhatEthersSigner } from "@nomicfoundation/hardhat-ethers/signers";
import { expect } from "chai";
import { ethers, lemma } from "hardhat";
import "hardhat-lemma/matchers";
import { deployPair, prove } from "hardhat-lemma/testing";
import type { CreditCheck, CreditToken, Lender } from "../../../typechain-types";
import { type Borrower, makeWorld } from "../world";

const program = "credit";
const INCOMES: Borrower["incomes"][] = [
  [4217, 4339, 4561],
  [2113, 1907, 1201],
];

describe("credit", () => {
  let prover: CreditCheck, verifier: Lender, coin: CreditToken;
  let ann: HardhatEthersSigner, bo: HardhatEthersSigner, salts: bigint[];

  before(async () => {
    [, ann, bo] = await ethers.getSigners();
    const world = await makeWorld(
      [ann, bo].map(({ address }, i) => ({ address, savings: 8000, incomes: INCOMES[i] })),
    );
    const { token, args } = world;
    ({ prover, verifier } = await deployPair<CreditCheck, Lender>(program, {
      args,
      verifierArgs: { token },
    }));
    [coin, salts] = [await ethers.getContractAt("CreditToken", token), world.salts];
    await coin.transfer(verifier, 2n * (await verifier.LOAN()));
  });

  it("lends to one who qualifies, once", async () => {
    const [proof, borrower, qualifies] = await prove(prover.assess, [ann, INCOMES[0], salts[0]]);
    await expect(verifier.borrow(proof, borrower, qualifies)).to.be.revertedWithCustomError(
      verifier,
      "LenderNotBorrower",
    );
    const borrow = (): Promise<unknown> => verifier.connect(ann).borrow(proof, borrower, qualifies);
    await expect(borrow()).to.changeTokenBalance(coin, ann, await verifier.LOAN());
    await expect(borrow()).to.be.revertedWithCustomError(verifier, "LenderLoanOpen");
  });

  it("lends nothing to one who does not, whatever they claim", async () => {
    const [proof, borrower, qualifies] = await prove(prover.assess, [bo, INCOMES[1], salts[1]]);
    await expect(verifier.connect(bo).borrow(proof, borrower, qualifies)).to.be.revertedWithCustomError(
      verifier,
      "LenderNotQualified",
    );
    await expect(verifier.connect(bo).borrow(proof, borrower, true)).to.be.reverted;
    await expect(lemma.prove({ program, input: [bo, INCOMES[0], salts[1]] })).to.be.unprovable(
      "CreditIncomesNotVouched",
    );
  });

  it("shows no income and no salt, in the receipt or in any transaction", async () => {
    const { receipt, constraints } = await lemma.prove({ program, input: [ann, INCOMES[0], salts[0]] });
    const { txHashes } = await lemma.prepare({ receipt });
    const sent = await Promise.all(
      txHashes.map(async (hash) => (await ethers.provider.getTransaction(hash))!.data),
    );
    expect(constraints).to.be.below(2 ** 19);
    expect(receipt.outputs).to.deep.equal({ borrower: [ann.address], qualifies: [1] });
    expect(sent).not.to.be.empty;
    const everything = JSON.stringify([receipt, sent]);
    for (const secret of [...INCOMES[0], salts[0]]) {
      expect(everything).not.to.include(ethers.toBeHex(secret, 32).slice(2));
      expect(everything).not.to.match(new RegExp(`\\b${secret}\\b`));
    }
  });
});
