import fs from "node:fs";
import { expect } from "chai";
import { AbiCoder, toBeHex, toTwos } from "ethers";
import { call, queryHash } from "../../src/programs/query/library";
import { builtPlugin } from "./plugin";
import { expectFailure, jsonOf } from "./project";
import { messageOf } from "./provers/harness";
import { ANN, BO, PAID, withTill } from "./query-world";

const input = { from: 2, to: 5 };
const NET = { program: "net", input };
const out = "out/r.json";

describe("a query's tasks", () => {
  const open = withTill();

  it("take it from a run to a contract that reads its value, until it is stopped", async () => {
    const { lemma, queries, till, chains, sent } = await open("devnet1");
    const id = queryHash(queries.net);
    const inspected = await lemma.inspect({ program: "net" });
    expect(inspected).to.include({ id, seal: "attested" });
    expect(inspected.query).to.include({ value: "int256", combinable: true });
    expect(inspected.query!.columns).to.deep.include({ name: "amount", type: "int256" });

    const [hashBefore, lastHash] = await Promise.all(
      [1, 5].map(async (each) => [(await chains[0].getBlock(each))!.hash]),
    );
    const outputs = { from: [2], to: [5], hashBefore, lastHash, value: [-7] };
    expect((await lemma.run({ program: "net", input: { from: 2 } })).outputs).to.deep.equal(outputs);
    expect(
      (await lemma.run({ program: "scaled", input: { from: 0 }, block: 4 })).outputs.value,
    ).to.deep.equal([38 * 3]);
    await expect(lemma.prove(NET)).to.be.rejectedWith(/is not deployed on "devnet1".*lemma deploy/);

    const gateway = (await lemma.deploy({ program: "net" })).addresses.devnet1;
    const before = await sent();
    await lemma.deploy({ program: "net" });
    expect(await sent()).to.deep.equal(before);
    expect((await lemma.prove({ ...NET, context: 7, out })).outputs).to.deep.equal(outputs);
    expect(await lemma.verify({ receipt: out })).to.deep.include({
      valid: true,
      id,
      outputs,
      context: toBeHex(7, 32),
    });

    const read = () => till.signed(gateway, id, 2, 5, toBeHex(toTwos(-7, 256)));
    await expect(read()).to.be.rejectedWith("not proven");
    const { claimIds, gasUsed } = await lemma.submit({ receipts: [out] });
    expect([await read(), claimIds!.length]).to.deep.equal([-7n, 1]);
    expect(inspected.verifyGas).to.be.closeTo(gasUsed, gasUsed / 10);

    await lemma.gateway({ program: "net", stop: true });
    for (const attempt of [() => lemma.prove(NET), () => lemma.deploy({ program: "net" })])
      await expect(attempt()).to.be.rejectedWith("stopped for good");
    await expect(lemma.submit({ receipts: [out] })).to.be.rejectedWith("stopped");
    await expect(read()).to.be.rejectedWith("not proven");
  });

  it("give a contract groups, and the lack of a value", async () => {
    const { lemma, till } = await open("devnet1");
    const gateway = (await lemma.deploy({ program: "each" })).addresses.devnet1;
    await lemma.deploy({ program: "most" });
    const each = await lemma.prove({ program: "each", input });
    const none = await lemma.prove({ program: "most", input: { from: 1, to: 1 }, out });
    expect(each.outputs).to.deep.include({ key: [ANN, BO], value: [-20, 13] });
    expect((await lemma.verify({ receipt: out })).outputs!.value).to.deep.equal([]);
    await lemma.submit({ receipts: [each.receipt, out] });
    const value = AbiCoder.defaultAbiCoder().encode(
      ["address[]", "int256[]"],
      [each.outputs.key, each.outputs.value],
    );
    const [keys, values] = await till.grouped(gateway, each.id, 2, 5, value);
    expect([keys.map(BigInt), [...values]]).to.deep.equal([[ANN, BO].map(BigInt), [-20n, 13n]]);
    expect(await till.proven(gateway, none.id, 1, 1, "0x")).to.equal("0x");
  });

  it("refuse a receipt that was changed, or is of another query, seal or chain", async () => {
    const { lemma, configured, queries, sent } = await open("devnet1", "devnet2");
    await lemma.deploy({ program: "net", networks: ["devnet1", "devnet2"] });
    await lemma.deploy({ program: "most" });
    const { receipt } = await lemma.prove(NET);
    const other = (await lemma.prove({ program: "net", input: { from: 2, to: 4 } })).receipt;
    const { outputs, encoded } = other;
    const before = await sent();
    for (const [change, reason] of [
      [{ outputs, encoded }, /signe|signatures/],
      [{ context: toBeHex(1, 32) }, /signe|signatures/],
      [{ program: "most", id: queryHash(queries.most) }, /signe|signatures|outputs are not/],
      [{ seal: { ...receipt.seal, type: "dev" as const } }, /seal/],
      [{ inputs: { from: [1] } }, /does not have the fields/],
    ] as const) {
      const changed = { ...receipt, ...change } as typeof receipt;
      expect((await lemma.verify({ receipt: changed })).reason).to.match(reason);
      expect(await messageOf(lemma.submit({ receipts: [changed] }))).to.match(reason);
    }
    expect((await lemma.verify({ receipt: { ...receipt, outputs } })).reason).to.include(
      "outputs are not the values",
    );
    const renamed = { ...receipt, program: "most" };
    expect((await lemma.verify({ receipt: renamed })).reason).to.include("is of the query");
    expect(await lemma.verify({ receipt: renamed, key: "net" })).to.include({ valid: true, program: "net" });
    await expect(configured({}, { network: "devnet2" }).submit({ receipts: [receipt] })).to.be.rejectedWith(
      "is for chain 31337",
    );
    const dev = configured({ programs: { net: { query: queries.net, seal: "dev" } } });
    await expect(dev.deploy({ program: "net" })).to.be.rejectedWith("another seal than dev");
    expect(await sent()).to.deep.equal(before);
  });

  it("take a file by its path, with args, and from the command line", async () => {
    const { project, lemma, configured, queries, address } = await open("devnet1");
    const library = JSON.stringify(`${builtPlugin()}/src/programs/query/library`);
    const program = project.write(
      "out/net.query.js",
      `module.exports = ({ address }) => require(${library}).events({ address, event: "${PAID}" }).sum("amount", { type: "int256" });`,
    );
    const [args, id] = [{ address }, queryHash(queries.net)];
    expect(await lemma.inspect({ program, args })).to.include({ program: "net-file", id });
    const withArgs = configured({ programs: { q: { query: program, args: { address: ANN } } } });
    expect((await withArgs.run({ program: "q", input })).outputs.value).to.deep.equal([0]);
    expect((await withArgs.run({ program: "q", input, args })).outputs.value).to.deep.equal([-7]);

    const [file] = (await withArgs.export({ program: "q", args, out: "out/exported" })).files;
    expect(project.readJson(file)).to.deep.equal(queries.net);
    await lemma.deploy({ program: file });
    const { receipt } = await lemma.prove({ program, args, input, out });
    await expect(lemma.verify({ receipt })).to.be.rejectedWith(/no query "net-file".*--key/);
    expect((await lemma.verify({ receipt, key: program, args })).valid).to.equal(true);

    // The command line's project has no query and no network but its own.
    const verdict = jsonOf(
      await project.lemma(`verify ${out} --key ${program} --args ${JSON.stringify(args)} --json`),
    );
    expect(verdict).to.include({ valid: true, id });
    const { stdout, stderr } = await project.lemma(`run ${file} --input {"from":0}`);
    expect(stdout, stderr)
      .to.include(id)
      .and.to.match(/value: \[0\]/);
    expectFailure(await project.lemma(`inspect ${program}`), "takes `args`, and has none");
  });

  it("say what is wrong with a query, an input or a task", async () => {
    const { project, lemma, configured, paid, queries, byHand } = await open("devnet1");
    const run = (given: unknown) => () => lemma.run({ program: "net", input: given as object });
    const inspect = (name: string, text: string) => () =>
      lemma.inspect({ program: project.write(`out/${name}`, text) });
    const address = await (await byHand("Auditor")).getAddress();
    const travels = paid.zip({ past: call({ address, function: "past() returns (uint256)" }) }).count();
    for (const [attempt, message] of [
      [run(undefined), "neither a range of blocks nor receipts"],
      [run({ from: 2, too: 3 }), "neither a range"],
      [run({ from: 2, combine: [] }), "neither a range"],
      [run({ combine: [] }), "not a list of 1 to 256"],
      ...[-1, 1.5, "", null, [2]].map((from) => [run({ from }), "`from` is not a block's number"] as const),
      [run({ from: 2, to: "latest" }), "With no `to`"],
      [run({ from: 4, to: 3 }), "are not a range"],
      [run({ from: 2, to: 99 }), "after the settlement block 6"],
      [() => lemma.run({ ...NET, args: {} }), "no use for `args`"],
      [() => lemma.inspect({ program: "net", range: [0, 1] }), "no use for `range`"],
      [() => lemma.inspect({ program: "gone.query.js" }), "does not exist"],
      [inspect("a.query.js", "module.exports = {"), "cannot be loaded"],
      [inspect("b.query.js", ""), "end with a reduce"],
      [
        inspect("c.query.json", JSON.stringify({ ...queries.net, reduce: { op: "median" } })),
        'malformed at "reduce.op"',
      ],
      [
        () => configured({ programs: { q: { query: travels } } }).run({ program: "q", input: { from: 2 } }),
        "travels to another block",
      ],
      [() => lemma.setup({ program: "net" }), "is a query, so it has no key"],
      [() => lemma.commit({ program: "net", input, out }), "is a query"],
      [() => lemma.accuracy({ program: "net", data: "input.json" }), "is a query"],
      [() => lemma.gateway({ program: "net", stop: true }), "no recorded gateway has the query"],
      [
        () => configured({ programs: { q: { query: "q.js", seal: "groth16" as never } } }).run(NET),
        "a query has no circuit",
      ],
    ] as const)
      await expect(attempt(), message).to.be.rejectedWith(message);
    expect(fs.existsSync(out)).to.equal(false);
  });

  it("let a Prover run it, under an id that covers its hash", async () => {
    const { configured, queries, at } = await open("devnet1");
    const auditor = { contract: "Auditor", function: "audit", verifier: "Books", queries: ["net"] };
    const lemma = configured({ programs: { p: auditor } });
    const { id, addresses } = await lemma.deploy({ program: "p" });
    const prove = (...given: unknown[]) => lemma.prove({ program: "p", input: given });
    await lemma.submit({ receipts: [(await prove("net", 2, 4)).receipt] });
    expect(await at("Books", addresses.devnet1).last()).to.equal(-24);
    await expect(prove("net", 2, 2n ** 200n)).to.be.rejectedWith("after the settlement block");
    await expect(prove("net", 2n ** 200n, 4)).to.be.rejectedWith("are not a range");
    await expect(prove("most", 2, 4)).to.be.rejectedWith('"most", which is not among');

    const changed = configured({ programs: { p: auditor, net: { query: queries.most } } });
    await expect(changed.prove({ program: "p", input: ["net", 2, 4] })).to.be.rejectedWith("is not deployed");
    expect((await changed.deploy({ program: "p" })).id).not.to.equal(id);
    const circuit = configured({
      programs: { p: { contract: "Auditor", function: "first", queries: ["net"], seal: "groth16" } },
    });
    await expect(circuit.inspect({ program: "p" })).to.be.rejectedWith(/a query's value/);
    await expect(
      configured({ programs: { p: { ...auditor, queries: ["nte"] } } }).run(NET),
    ).to.be.rejectedWith("not a configured query");
  });
});
