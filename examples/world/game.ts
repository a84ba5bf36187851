import type { Signer } from "ethers";
import { ethers, lemma, network } from "hardhat";
import type { Receipt } from "hardhat-lemma";
import type { World } from "../../typechain-types";

export interface Game {
  readonly world: World;
  /** Proves a run of a system on the present root, and has the gateway save it. */
  prove(player: string, system: "spawn" | "move", direction?: string): Promise<Receipt>;
  play(signer: Signer, receipt: Receipt): ReturnType<World["play"]>;
  proofOf(player: string): Promise<[string, string, string, string][]>;
}

export async function openGame(): Promise<Game> {
  const [spawn, move] = [await lemma.deploy({ program: "spawn" }), await lemma.deploy({ program: "move" })];
  const world = await ethers.deployContract("World", [spawn.addresses[network.name], [spawn.id, move.id]]);
  const root = async (): Promise<bigint> => world.rootOf(await world.LABEL());
  return {
    world,
    prove: async (player, program, direction) => {
      const { receipt } = await lemma.prove({
        program,
        input: direction ? { player, direction } : { player },
        roots: { world: await root() },
        context: await world.contextFor(player),
      });
      await lemma.submit({ receipts: [receipt] });
      return receipt;
    },
    play: (signer, { id, outputs, roots }) => world.connect(signer).play(id, outputs.output, roots!),
    proofOf: async (player) =>
      (await lemma.state({ label: "world", key: await world.positionKey(player), root: await root() })).proof,
  };
}
