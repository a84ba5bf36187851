import {
  mine,
  mineUpTo,
  setCode,
  setStorageAt,
  takeSnapshot,
} from "@nomicfoundation/hardhat-network-helpers";
import { expect } from "chai";
import { id, MaxUint256, ZeroHash } from "ethers";
import { artifacts } from "hardhat";
import { answering } from "../chain/harness";
import { attested, newestBlock, sealedWorld } from "./sealed-fixture";

const HISTORY = "0x0000F90827F1C53a10cb7A02335B175320002935";

describe("a claim's settlement block", () => {
  const world = sealedWorld();
  const settledOn = (block: object = {}) => world.verify(attested({ ...world.claim, ...block }));
  const expectUnknown = (block?: object) =>
    expect(settledOn(block)).to.be.revertedWithCustomError(world.gateway, "BlockUnknown");

  it("is past, even for a hash of zero", async () => {
    const newest = await newestBlock();
    await expectUnknown(newest);
    const wrapping = [2n ** 64n, 2n ** 255n].map((high) => high + BigInt(world.claim.blockNumber));
    for (const blockNumber of [newest.blockNumber, newest.blockNumber + 1, MaxUint256, ...wrapping]) {
      await expectUnknown({ blockNumber, blockHash: ZeroHash });
      await expectUnknown({ blockNumber });
    }
    await mine();
    await expect(settledOn(newest)).to.be.fulfilled;
  });

  it("has the hash that the chain has at that height", async () => {
    const { gateway, claim } = world;
    for (const block of [
      { blockHash: ZeroHash },
      { blockHash: id("other") },
      { blockNumber: Number(claim.blockNumber) - 1 },
    ])
      await expect(settledOn(block)).to.be.revertedWithCustomError(gateway, "BlockNotCanonical");
  });

  it("no longer counts once it is reorganised away", async () => {
    const fork = await takeSnapshot();
    await world.owner.sendTransaction({ to: world.stranger, value: 1 });
    const lost = await newestBlock();
    await mine();
    await expect(settledOn(lost)).to.be.fulfilled;
    await fork.restore();
    await mine(2);
    await expect(settledOn(lost))
      .to.be.revertedWithCustomError(world.gateway, "BlockNotCanonical")
      .withArgs(lost.blockNumber, lost.blockHash);
  });

  it("is found in EIP-2935's history after 256 blocks, and is stale after 8,191", async () => {
    const number = Number(world.claim.blockNumber);
    await setCode(HISTORY, (await artifacts.readArtifact("HistoryStandIn")).deployedBytecode);
    await setStorageAt(HISTORY, number % 8191, world.claim.blockHash);
    await mineUpTo(number + 8191);
    await expect(settledOn()).to.be.fulfilled;
    await expect(settledOn({ blockHash: ZeroHash })).to.be.revertedWithCustomError(
      world.gateway,
      "BlockNotCanonical",
    );
    await mine();
    await expectUnknown();
    await expectUnknown({ blockHash: ZeroHash });
  });

  it("is stale after 256 blocks where that contract is missing or broken", async () => {
    const { blockHash } = world.claim;
    await setCode(HISTORY, "0x");
    await mineUpTo(Number(world.claim.blockNumber) + 256);
    await expect(settledOn()).to.be.fulfilled;
    await mine();
    const answers = [answering(blockHash, "fd"), answering(`${blockHash}00`), answering("0x01")];
    for (const code of ["0x", "0xfe", ...answers.map(({ deployedBytecode }) => deployedBytecode)]) {
      await setCode(HISTORY, code);
      await expectUnknown();
      await expectUnknown({ blockHash: ZeroHash });
    }
  });

  it("never goes stale once anyone has pinned it", async () => {
    const { gateway, stranger, claim } = world;
    await expect(gateway.connect(stranger).pin(claim.blockNumber))
      .to.emit(gateway, "BlockPinned")
      .withArgs(claim.blockNumber, claim.blockHash);
    await mine(9000);
    await expect(gateway.pin(claim.blockNumber)).not.to.emit(gateway, "BlockPinned");
    await expect(settledOn()).to.be.fulfilled;
    await expect(settledOn({ blockHash: ZeroHash })).to.be.revertedWithCustomError(
      gateway,
      "BlockNotCanonical",
    );
  });

  it("cannot be pinned before it is past, or once it is stale", async () => {
    const { gateway, claim } = world;
    await mine(9000);
    for (const number of [claim.blockNumber, (await newestBlock()).blockNumber + 9])
      await expect(gateway.pin(number))
        .to.be.revertedWithCustomError(gateway, "BlockUnknown")
        .withArgs(number);
  });
});
