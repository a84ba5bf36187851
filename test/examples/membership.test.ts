import path from "node:path";
import { loadFixture } from "@nomicfoundation/hardhat-toolbox/network-helpers";
import { expect } from "chai";
import { ethers } from "hardhat";
import { type Claim, claimOf, leafOf, rootOf } from "../../examples/membership/members";
import { scalarField } from "../../src/circuit/field";
import "../../tasks/matchers";
import {
  deploySource,
  deployVerifier,
  echoProgram,
  rerandomised,
  signedTensor,
} from "../groth16/solidity/harness";
import { scratchFolders } from "../receipt/harness";
import { REPOSITORY } from "../tasks/plugin";
import { Project } from "../tasks/project";

const SHARE = 100n;
/** One member is listed twice. */
const SECRETS = [11n, 22n, 33n, 22n];
const LEAVES = SECRETS.map(leafOf);

describe("the membership example", () => {
  const scratch = scratchFolders();

  /** `proof` and `nullifier` are of `input`, the second member's claim for `recipient`. */
  async function deployed() {
    const programs = { membership: { circuit: path.join(REPOSITORY, "examples/membership/circuit.ts") } };
    const project = new Project(scratch(), { lemma: { programs } });
    const { lemma } = project.runtime();
    const common = { program: "membership", reporter: project.reporter };
    const verifier = await deploySource(project.read((await lemma.verifier(common)).path));
    const deploy = (value = 4n * SHARE) =>
      ethers.deployContract("MemberDrop", [verifier, rootOf(LEAVES), SHARE], { value });
    const drop = await deploy();
    const [, recipient, stranger] = await ethers.getSigners();
    const prove = async (input: Claim, context?: string) => {
      context ??= await drop.contextOf(recipient);
      const { receipt } = await lemma.prove({ ...common, input, context });
      return [receipt.seal.proof, BigInt(receipt.outputs.nullifier[0])] as const;
    };
    const input = claimOf(SECRETS[1], LEAVES, await drop.scope());
    const [proof, nullifier] = await prove(input);
    const expectInvalid = (claiming: Promise<unknown>) =>
      expect(claiming).to.be.revertedWithCustomError(verifier, "LemmaInvalidProof");
    return { drop, verifier, recipient, stranger, input, proof, nullifier, prove, deploy, expectInvalid };
  }

  it("pays each member's recipient, whoever sends the proof", async () => {
    const { drop, recipient, stranger, input, proof, nullifier, prove } = await loadFixture(deployed);
    const claiming = drop.connect(stranger).claim(proof, nullifier, recipient);
    await expect(claiming).to.changeEtherBalances([drop, recipient, stranger], [-SHARE, SHARE, 0]);
    await expect(claiming).to.emit(drop, "Claimed").withArgs(nullifier, recipient);
    const another = await prove(claimOf(SECRETS[2], LEAVES, input.scope));
    await expect(drop.claim(...another, recipient)).to.changeEtherBalance(recipient, SHARE);
  });

  it("pays a member once, whatever the proof's bytes, the recipient or the place on the list", async () => {
    const { drop, recipient, stranger, input, proof, nullifier, prove } = await loadFixture(deployed);
    await drop.claim(rerandomised(proof, 7n), nullifier, recipient);
    const siblings = claimOf(SECRETS[2], LEAVES, input.scope).siblings.with(0, LEAVES[2]);
    const attempts = [
      [proof, nullifier, recipient],
      [...(await prove(input, await drop.contextOf(stranger))), stranger],
      [...(await prove({ ...input, index: 3, siblings })), recipient],
    ] as const;
    for (const [again, spent, account] of attempts) {
      await expect(drop.claim(again, spent, account)).to.be.revertedWithCustomError(
        drop,
        "MemberDropAlreadyClaimed",
      );
    }
  });

  it("refuses another nullifier, and another spelling of the same one", async () => {
    const { drop, verifier, recipient, proof, nullifier, expectInvalid } = await loadFixture(deployed);
    await expectInvalid(drop.claim(proof, nullifier + 1n, recipient));
    const { order } = scalarField("bn254");
    for (const alias of [nullifier + order, BigInt.asUintN(256, nullifier - order)]) {
      await expect(drop.claim(proof, alias, recipient)).to.be.revertedWithCustomError(
        verifier,
        "LemmaOutputOutOfRange",
      );
    }
  });

  it("refuses a true proof for the prover's own list or scope", async () => {
    const { drop, recipient, input, prove, expectInvalid } = await loadFixture(deployed);
    await expectInvalid(drop.claim(...(await prove(claimOf(44n, [leafOf(44n)], input.scope))), recipient));
    await expectInvalid(drop.claim(...(await prove({ ...input, scope: 1n })), recipient));
  });

  it("refuses a proof for another recipient, contract or chain", async () => {
    const { drop, recipient, stranger, input, proof, nullifier, prove, deploy, expectInvalid } =
      await loadFixture(deployed);
    await expectInvalid(drop.connect(stranger).claim(proof, nullifier, stranger));
    await expectInvalid((await deploy()).claim(proof, nullifier, recipient));
    const proveOn = (chainId: bigint) =>
      prove(
        input,
        ethers.solidityPackedKeccak256(["uint", "uint", "uint"], [recipient.address, chainId, drop.target]),
      );
    const { chainId } = await ethers.provider.getNetwork();
    await expectInvalid(drop.claim(...(await proveOn(chainId + 1n)), recipient));
    await drop.claim(...(await proveOn(chainId)), recipient);
  });

  it("has no proof for a stranger, for a member's leaf, or for an unused place", async () => {
    const { input, prove } = await loadFixture(deployed);
    for (const change of [{ secret: 44n }, { secret: LEAVES[1] }, { secret: 0n, index: 4 }]) {
      await expect(prove({ ...input, ...change })).to.be.unprovable("the member is on the list");
    }
  });

  it("gives a member another nullifier in another drop, and spends none that it cannot pay", async () => {
    const { recipient, input, nullifier, prove, deploy } = await loadFixture(deployed);
    const empty = await deploy(0n);
    const claim = await prove({ ...input, scope: await empty.scope() }, await empty.contextOf(recipient));
    expect(claim[1]).not.to.equal(nullifier);
    await expect(empty.claim(...claim, recipient)).to.be.revertedWithCustomError(
      empty,
      "MemberDropPaymentFailed",
    );
    expect(await empty.isSpent(claim[1])).to.equal(false);
  });

  it("refuses a verifier without public inputs", async () => {
    const { drop } = await loadFixture(deployed);
    const other = await deployVerifier(await echoProgram([signedTensor(1, 4)]));
    await expect(ethers.deployContract("MemberDrop", [other, 0, SHARE])).to.be.revertedWithCustomError(
      drop,
      "MemberDropWrongVerifier",
    );
  });
});
