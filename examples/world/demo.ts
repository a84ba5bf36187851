// Two players spawn and move. The contract holds one root, and anyone can show it where a player is.

import { ethers } from "hardhat";
import { runDemo, step } from "../steps";
import { openGame } from "./game";

runDemo(async () => {
  const [ann, bo] = await ethers.getSigners();
  const game = await step("Deploy", openGame, () => "the systems spawn and move, and the World");
  for (const [signer, system, direction] of [
    [ann, "spawn"],
    [bo, "spawn"],
    [ann, "move", "Right"],
    [bo, "move", "Up"],
    [ann, "move", "Down"],
  ] as const) {
    await step(
      `${system} ${direction ?? ""}`,
      async () => {
        const receipt = await game.prove(signer.address, system, direction);
        await game.play(signer, receipt);
        return receipt;
      },
      ({ seal, roots }) =>
        `${seal.type}, for ${signer.address.slice(0, 8)}, to the root 0x${BigInt(roots![0].rootAfter).toString(16)}`,
    );
  }
  console.log();
  for (const { address } of [ann, bo]) {
    const [x, y] = await game.world.positionOf(address, await game.proofOf(address));
    console.log(`The contract accepts that ${address} is at (${x}, ${y}).`);
  }
});
