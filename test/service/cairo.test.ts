import { expect } from "chai";
import type { HardhatUserConfig } from "hardhat/types";
import { ProofGateway__factory } from "../../typechain-types";
import { PROGRAMS, writePrograms } from "../tasks/cairo/programs";
import { REPOSITORY } from "../tasks/plugin";
import { messageOf } from "../tasks/provers/harness";
import { OPERATORS, TOKENS, withServers, withWorld } from "./world";

describe("Cairo programs on the service", () => {
  const world = withWorld();
  const { serve } = withServers(world);

  async function deploy(name: "devnet1" | "guarded", program: string): Promise<string> {
    const { project, networks } = world;
    writePrograms(project);
    const config = {
      lemma: { programs: PROGRAMS },
      networks: { [name]: networks[name] },
    } as HardhatUserConfig;
    process.chdir(project.root);
    try {
      return (await project.runtime(config, name).lemma.deploy({ program, reporter: project.reporter }))
        .addresses[name];
    } finally {
      process.chdir(REPOSITORY);
    }
  }

  it("proves typed arguments, saves the claim, and shows no argument in an error", async () => {
    const gateway = ProofGateway__factory.connect(await deploy("devnet1", "square"), world.chains.devnet1);
    const server = await serve({ programs: { square: PROGRAMS.square } });
    expect(server.programs[0]).to.deep.include({ kind: "cairo", inputs: [{ name: "x", type: "i8" }] });
    const { ticket, args, receipt } = await server.prove({ program: "square", input: { x: -11 } });
    expect(args.slice(1)).to.deep.equal([[121n], []]);
    await server.client.submit(ticket);
    expect(await gateway.queryFilter(gateway.filters.SealedClaimSaved(undefined, receipt.id))).to.have.length(
      1,
    );

    expect(await messageOf(server.client.prove({ program: "square", input: { x: 500 } }))).to.include(
      "must be an integer",
    );
    const { hash } = await server.client.prove({ program: "square", input: [0] });
    expect((await server.reach(hash, /failed/)).error)
      .to.include("Zero is refused")
      .and.not.to.match(/\d/);
    expect(
      await messageOf(world.ann.client.prove({ program: "rings", input: { from: 1 }, roots: {} })),
    ).to.include("Only a Cairo program");
  });

  it("gets a peer's signature of a change of state", async () => {
    await deploy("guarded", "spawn");
    const programs = { spawn: PROGRAMS.spawn };
    const on = (i: number) => ({ guarded: { accounts: [OPERATORS[i].privateKey] } });
    const peer = await serve({ networks: on(1), programs, service: { tokens: { first: TOKENS.ann } } });
    const first = await serve({
      networks: on(0),
      programs,
      service: { peers: [{ url: peer.url, token: TOKENS.ann }] },
    });

    const { receipt } = await first.prove({ program: "spawn", input: [5], roots: { world: 0n } });
    expect(receipt.outputs.output).to.deep.equal([5, 10, 10, 100]);
    expect(receipt.roots).to.have.length(1);
    expect(receipt.seal.proof).to.have.length(2 + 2 * 128);
  });
});
