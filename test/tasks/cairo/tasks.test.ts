import fs from "node:fs";
import { expect } from "chai";
import { id, solidityPackedKeccak256, toBeHex } from "ethers";
import { unzipSync } from "fflate";
import type { Hex } from "viem";
import { encodeResult } from "../../../src/programs/cairo/settle/receipt";
import type { LemmaUserConfig, Receipt } from "../../../tasks";
import { FactRegistryStandIn__factory, ProofGateway__factory } from "../../../typechain-types";
import { jsonOf } from "../project";
import { messageOf, operator, SEPOLIA, withProvers } from "../provers/harness";
import { PROGRAMS, SQUARE_HASH, writePrograms } from "./programs";

const SQUARE = { program: "square", input: { x: -12 } };
const [REQUEST, COPY, out] = ["out/r.request.json", "out/copy.request.json", "out/r.json"];

/** With other felts, shown and encoded alike. */
function withOutput(receipt: Receipt, felt: number): Receipt {
  return {
    ...receipt,
    outputs: { output: [felt] },
    encoded: encodeResult({ output: [BigInt(felt)], changes: [] }),
  };
}

describe("the tasks, for a Cairo program", () => {
  const openProject = withProvers();
  async function open(...names: Parameters<typeof openProject>) {
    const world = await openProject(...names);
    writePrograms(world.project);
    const configured = (config: LemmaUserConfig = {}, options?: Parameters<typeof world.using>[1]) =>
      world.using(
        { paths: { state: "out/state" }, ...config, programs: { ...PROGRAMS, ...config.programs } },
        options,
      );
    return { ...world, configured, lemma: configured() };
  }

  it("run a path with no configuration, and print one JSON document", async () => {
    const { project } = await open();
    const line = 'run world.json --entry spawn --input [5] --roots {"world":0} --json';
    const { outputs, roots, steps } = jsonOf(await project.lemma(line));
    fs.rmSync(project.path("state"), { recursive: true });
    expect(outputs).to.deep.equal({ output: [5, 10, 10, 100] });
    expect(roots[0]).to.include({ label: toBeHex(0x776f726c64, 32), rootBefore: toBeHex(0, 32) });
    expect(steps).to.be.above(20);
  });

  it("take typed arguments, and explain what does not fit", async () => {
    const { lemma, configured } = await open();
    for (const input of [{ x: -12 }, [-12], '{"x": "-12"}'])
      expect(await lemma.run({ ...SQUARE, input })).to.deep.include({
        outputs: { output: [144] },
        value: 144,
      });
    const about = await lemma.inspect(SQUARE);
    expect(about.function?.arguments).to.deep.equal([{ name: "x", type: "i8" }]);
    expect(about.cairo).to.deep.include({ format: "cairo0", builtins: ["output"] });

    for (const [options, reason] of [
      [{ input: { x: 128 } }, "at x must be an integer from −128 to 127"],
      [{ input: { x: 0 } }, "Zero is refused"],
      [{ input: undefined }, "exactly the members { x }"],
      [{ roots: [1] }, "roots are not an object"],
      [{ roots: { 1: 0, "0x1": 0 } }, "different labels"],
      [{ args: [1] }, "no use for `args`"],
      [{ program: "square.json", input: [] }, "program_input"],
      [{ program: "spawn", input: [1] }, "no root for it"],
      [{ program: "tiny.onnx", entry: "main" }, "not a Cairo program"],
    ] as const)
      expect(await messageOf(lemma.run({ ...SQUARE, ...options }))).to.include(reason);
    const spin = { ...PROGRAMS.seven, entry: "spin", maxSteps: 50 };
    expect(await messageOf(configured({ programs: { spin } }).run({ program: "spin" }))).to.include(
      "in 50 steps",
    );
    expect(await messageOf(lemma.setup(SQUARE))).to.include("a Cairo program, so it has no key");
  });

  it("export a trace, the memory and a PIE, and leave no PIE of an earlier run", async () => {
    const { lemma, project } = await open();
    const { steps } = await lemma.run({ program: "seven" });
    await lemma.export({ program: "seven", out: "out" });
    expect(fs.statSync(project.path("out/trace.bin")).size).to.equal(24 * steps!);
    expect(unzipSync(fs.readFileSync(project.path("out/pie.zip")))).to.have.property("memory.bin");

    await lemma.export({ ...SQUARE, out: "out" });
    expect(fs.readdirSync(project.path("out"))).to.have.members(["trace.bin", "memory.bin"]);
    expect(project.notes.join()).to.include("cannot be a PIE");
  });

  for (const seal of ["attested", "dev"] as const)
    it(`settle under ${seal}, and refuse a changed receipt`, async () => {
      const { configured, chains, sent } = await open("devnet1");
      const lemma = configured({ programs: { square: { ...PROGRAMS.square, seal } } });
      expect(await messageOf(lemma.prove(SQUARE))).to.include("is not deployed");
      const { addresses } = await lemma.deploy({ program: "square" });
      const { receipt } = await lemma.prove({ ...SQUARE, context: 9 });
      expect(JSON.stringify(receipt)).not.to.include("-12");
      expect(await lemma.verify({ receipt })).to.include({ valid: true, seal, value: 144, forgeable: true });

      const roots = [{ label: id("a"), rootBefore: id("b"), rootAfter: id("c") }] as Receipt["roots"];
      const before = await sent();
      for (const forged of [
        withOutput(receipt, 145),
        { ...receipt, outputs: { output: [145] } },
        { ...receipt, roots },
        { ...receipt, context: toBeHex(8, 32) as Hex },
        { ...receipt, id: (await lemma.inspect({ program: "seven" })).id! },
        { ...receipt, inputs: { x: [1] } },
      ]) {
        expect(await lemma.verify({ receipt: forged })).to.include({ valid: false });
        expect(await messageOf(lemma.submit({ receipts: [forged] }))).to.include("was not accepted");
      }
      expect(await sent()).to.deep.equal(before);

      const gateway = ProofGateway__factory.connect(addresses.devnet1, chains[0]);
      const { claimIds } = await lemma.submit({ receipts: [receipt] });
      expect(await gateway.isProven(claimIds![0])).to.equal(true);
      await lemma.gateway({ program: "square", stop: true });
      expect(await gateway.isProven(claimIds![0])).to.equal(false);
    });

  it("have operators sign only what their own copy gives, with no store", async () => {
    const { configured, project, chains } = await open("sepolia");
    const [ann, bo] = [0, 1].map(operator);
    const config = {
      operators: { threshold: 2, members: [ann.address, bo.address] },
      chains: { [SEPOLIA]: { hardfork: "osaka" } },
    };
    const as = ({ privateKey }: typeof ann, more = {}) =>
      configured({ ...config, ...more }, { accounts: [privateKey] });
    const owner = configured(config);
    await owner.deploy({ program: "spawn" });
    const root = (await owner.run({ program: "spawn", input: [4], roots: { world: 0 } })).roots![0].rootAfter;
    const proving = as(ann).prove({ program: "spawn", input: [5], roots: { world: root }, out });
    expect(await messageOf(proving)).to.include("which holds the arguments");
    fs.rmSync(project.path("out/state"), { recursive: true });

    const good = project.readJson(REQUEST);
    const attest = (change: object, more?: object) =>
      as(bo, more).attest({ requests: [project.write(COPY, JSON.stringify({ ...good, ...change }))], out });
    for (const [change, reason] of [
      [{ program: "square" }, "is not of this square"],
      [{ program: "unknown" }, "no Cairo program"],
      [{ cairo: { ...good.cairo, args: ["6"] } }, "proof"],
      [{ cairo: { ...good.cairo, args: ["x"] } }, "must be an integer"],
      [{ cairo: { ...good.cairo, roots: { world: "0" } } }, "proof"],
      [{ proofs: good.proofs.slice(1) }, "proof"],
      [{ anchor: { ...good.anchor, hash: id("a fork") } }, "It was reorganised"],
      [{ outputs: { output: [1] } }, "is malformed"],
    ] as const)
      expect(await messageOf(attest(change))).to.include(reason);
    const narrow = { programs: { spawn: { ...PROGRAMS.spawn, inputs: { player: "bool" } } } };
    expect(await messageOf(attest({}, narrow))).to.include("The request's input");

    expect((await attest({})).receipt?.roots?.[0].rootBefore).to.equal(root);
    await chains[0].send("evm_mine", []);
    expect((await owner.submit({ receipts: [out] })).claimIds).to.have.length(1);
  });

  it("settle under fact, once the registry has it", async () => {
    const { configured, chains } = await open("devnet1");
    const registry = await new FactRegistryStandIn__factory(await chains[0].getSigner()).deploy();
    const programs = {
      seven: { ...PROGRAMS.seven, seal: "fact" },
      square: { ...PROGRAMS.square, seal: "fact" },
    } as const;
    const program = "seven";
    expect(await messageOf(configured({ programs }).deploy({ program }))).to.include(
      "names no fact registry",
    );
    const lemma = configured({ programs, chains: { 31337: { factRegistry: await registry.getAddress() } } });
    expect(await messageOf(lemma.deploy({ program: "square" }))).to.include("does not fit");
    await lemma.deploy({ program });

    const fact = solidityPackedKeccak256(
      ["uint256", "bytes32"],
      [SQUARE_HASH, solidityPackedKeccak256(["uint256"], [49])],
    );
    expect((await lemma.run({ program })).fact).to.equal(fact);
    expect(await messageOf(lemma.prove({ program }))).to.include(`does not have the fact ${fact}`);
    await registry.register(fact);
    expect(await messageOf(lemma.prove({ program, context: 1 }))).to.include("and no context");
    expect(await messageOf(lemma.prove({ program, roots: { world: 0 } }))).to.include("injected state");

    const { receipt } = await lemma.prove({ program });
    expect(await lemma.verify({ receipt }))
      .to.include({ valid: true, seal: "fact" })
      .and.not.to.have.property("block");
    for (const forged of [withOutput(receipt, 50), { ...receipt, context: toBeHex(1, 32) as Hex }]) {
      expect(await lemma.verify({ receipt: forged })).to.include({ valid: false });
      expect(await messageOf(lemma.submit({ receipts: [forged] }))).to.match(
        /not have its fact|no fact binds/,
      );
    }
    expect((await lemma.submit({ receipts: [receipt] })).claimIds).to.have.length(1);
    expect((await lemma.status({})).ok).to.equal(true);
  });
});
