import { expect } from "chai";
import { AbiCoder, type Contract, ContractFactory } from "ethers";
import { ProofGateway__factory } from "../../typechain-types";
import { messageOf } from "../tasks/provers/harness";
import { OPERATORS, TOKENS, withServers, withWorld } from "./world";

describe("queries on the service", () => {
  const world = withWorld();
  const { serve } = withServers(world);

  /** The query sums 600 / loudness. */
  async function ring(chain: "devnet1" | "guarded", ...loudnesses: number[]) {
    const { abi, bytecode } = world.project.readJson("artifacts/contracts/Others.sol/Bell.json");
    const bell = (await new ContractFactory(
      abi,
      bytecode,
      await world.chains[chain].getSigner(),
    ).deploy()) as Contract;
    const from = await world.chains[chain].getBlockNumber();
    for (const each of loudnesses) await bell.ring(each);
    return { from, to: await world.chains[chain].getBlockNumber() };
  }

  it("proves ranges, combines them, and saves the claim in the gateway", async () => {
    const { ann } = world;
    const [early, { to }] = [await ring("devnet1", 2, 3), await ring("devnet1", 6)];
    const parts = [];
    for (const input of [early, { from: early.to + 1, to }])
      parts.push(await ann.prove({ program: "rings", input }));
    const { ticket, args, receipt } = await ann.prove({
      program: "rings",
      input: { combine: parts.map((each) => each.receipt) },
    });
    expect(receipt.outputs.value).to.deep.equal([600]);

    const [, , , hashBefore, lastHash, value] = args as string[];
    expect(value).to.equal(AbiCoder.defaultAbiCoder().encode(["uint256"], [600]));
    const gateway = ProofGateway__factory.connect(world.verifiers["devnet1 rings"], world.chains.devnet1);
    expect(await gateway.isQueryProven(hashBefore, lastHash, receipt.id, value)).to.equal(false);
    await ann.client.submit(ticket);
    expect(await gateway.isQueryProven(hashBefore, lastHash, receipt.id, value)).to.equal(true);
  });

  it("names the event that fails, and takes no path for a receipt", async () => {
    const input = await ring("devnet1", 0);
    const { hash } = await world.ann.client.prove({ program: "rings", input });
    expect((await world.ann.reach(hash, /failed/)).error)
      .to.include("divides by zero")
      .and.include(`in block ${input.to}`);
    const byPath = world.ann.client.prove({
      program: "rings",
      input: { combine: [world.project.path("input.json")] },
    });
    expect(await messageOf(byPath)).to.include("`combine` is not a list of 1 to 256 receipts");
  });

  it("gets a peer's signature with no Hardhat, for a query and for a Prover that calls it", async () => {
    const programs = { rings: { query: "rings.query.json" }, heard: { queries: ["rings"] } };
    const on = (i: number) => ({ guarded: { accounts: [OPERATORS[i].privateKey] } });
    const peer = await serve({ networks: on(1), programs, service: { tokens: { first: TOKENS.ann } } });
    const first = await serve({
      networks: on(0),
      programs,
      service: { peers: [{ url: peer.url, token: TOKENS.ann }] },
    });
    const range = await ring("guarded", 4, 5);

    const { receipt } = await first.prove({ program: "rings", input: range });
    expect(receipt.outputs.value).to.deep.equal([270]);
    expect(receipt.seal.proof).to.have.length(2 + 2 * 128);
    expect((await first.prove({ program: "heard", input: range })).receipt.outputs).to.deep.equal({
      twice: [540],
    });
    expect(await messageOf(serve({ networks: on(0), programs: { heard: {} } }))).to.include(
      "other models or queries",
    );
  });
});
