import { expect } from "chai";
import { ethers, lemma } from "hardhat";
import { openGame } from "../game";

describe("world", () => {
  it("moves players, and lets anyone prove where they are now", async () => {
    const [ann, bo] = await ethers.getSigners();
    const game = await openGame();
    const { world } = game;
    await expect(game.prove(ann.address, "move", "Up")).to.be.rejectedWith("The player has not spawned");
    await game.play(ann, await game.prove(ann.address, "spawn"));
    const before = await game.proofOf(ann.address);
    await expect(game.play(ann, await game.prove(ann.address, "move", "Left")))
      .to.emit(world, "Moved")
      .withArgs(ann.address, 9, 10, 99);

    expect(await world.positionOf(ann.address, await game.proofOf(ann.address))).to.deep.equal([9n, 10n]);
    await expect(world.positionOf(ann.address, before)).to.be.revertedWithCustomError(
      world,
      "InvalidStateProof",
    );
    await expect(world.positionOf(bo.address, await game.proofOf(bo.address))).to.be.revertedWithCustomError(
      world,
      "NotSpawned",
    );
  });

  it("refuses a turn that is stale, changed, another's or used", async () => {
    const [ann, bo] = await ethers.getSigners();
    const game = await openGame();
    const refuses = (play: Promise<unknown>, error: string): PromiseLike<void> =>
      expect(play).to.be.revertedWithCustomError(game.world, error);
    const [first, rival] = [await game.prove(ann.address, "spawn"), await game.prove(bo.address, "spawn")];

    await refuses(game.play(bo, first), "TurnNotProven");
    await refuses(
      game.play(ann, { ...first, outputs: { output: [ann.address, 0, 0, 100] } }),
      "TurnNotProven",
    );
    await refuses(game.play(ann, { ...first, roots: [] }), "TurnNotProven");
    await refuses(game.play(ann, { ...first, id: ethers.id("cheat") as `0x${string}` }), "NotASystem");
    await game.play(ann, first);
    await refuses(game.play(bo, rival), "StaleRoot");

    // It leaves the root as it was, so only its context stops a second use.
    const again = await game.prove(ann.address, "spawn");
    await game.play(ann, again);
    await refuses(game.play(ann, again), "TurnNotProven");

    const { receipt } = await lemma.prove({
      program: "move",
      input: [ann.address, "Up"],
      roots: { world: again.roots![0].rootAfter },
      context: await game.world.contextFor(bo.address),
    });
    await lemma.submit({ receipts: [receipt] });
    await refuses(game.play(bo, receipt), "OtherPlayer");
  });
});
