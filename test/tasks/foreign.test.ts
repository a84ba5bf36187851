import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import { CURVE_NAMES, scalarField } from "../../src/circuit/field";
import { decodeProof } from "../../src/groth16/seal";
import type { VerifyingKey } from "../../src/groth16/types";
import { toBytes32 } from "../../src/receipt/names";
import { resolveConfig } from "../../tasks/config";
import { receiptOfProof } from "../../tasks/foreign";
import { gnarkKey, gnarkProof } from "../groth16/helpers/gnark";
import { BEACON, makePtau } from "../groth16/helpers/ptau";
import { snarkjs, stopSnarkjs } from "../groth16/helpers/snarkjs";
import { scratchFolders } from "../receipt/harness";
import { Project } from "./project";

const CIRCOM = `pragma circom 2.0.0;
template Product() {
  signal input a; signal input b[2]; signal output c;
  b[1] === 1;
  c <== a * b[0];
}
component main {public [a]} = Product();`;
const input = { a: 3, b: ["11", 1] };

describe("other tools' keys", function () {
  this.timeout(180_000);
  const scratch = scratchFolders();
  let built: (name: string) => string;
  let verifyingKey: VerifyingKey;

  before(async () => {
    const folder = scratch();
    built = (name) => path.join(folder, name);
    fs.writeFileSync(built("product.circom"), CIRCOM);
    const circom = [require.resolve("circom2/cli.js"), "product.circom", "--r1cs", "--wasm", "--O0"];
    execFileSync(process.execPath, circom, { cwd: folder, stdio: "pipe" });
    const { zKey } = snarkjs;
    await zKey.newZKey(built("product.r1cs"), await makePtau(built("tiny.ptau")), built("initial.zkey"));
    await zKey.contribute(built("initial.zkey"), built("product.zkey"), "test", "test");
    await zKey.beacon(built("initial.zkey"), built("beacon.zkey"), "test", BEACON, 10);
    verifyingKey = await zKey.exportVerificationKey(built("product.zkey"));
  });
  after(stopSnarkjs);

  function fresh() {
    const programs = { product: { key: built("product.zkey"), wasm: built("product_js/product.wasm") } };
    const project = new Project(scratch(), { lemma: { programs } });
    const hre = project.runtime();
    const { reporter } = project;
    const json = (name: string, value: unknown) => project.write(name, JSON.stringify(value));
    const inner = { hre, reporter, config: resolveConfig(hre.userConfig.lemma, hre.config) };
    return { project, lemma: hre.lemma, product: { program: "product", reporter }, reporter, json, inner };
  }

  it("proves from circom's wasm or from a witness, and the proof passes on chain", async () => {
    const { project, lemma, product, reporter } = fresh();
    const { receipt, constraints } = await lemma.prove({ ...product, input });
    expect([receipt.outputs, constraints]).to.deep.equal([{ publicSignals: [33, 3] }, 2]);
    expect(await lemma.verify({ receipt })).to.include({ valid: true, setup: "imported", oneParty: true });
    expect((await lemma.submit({ receipts: [receipt], reporter })).gasUsed).to.be.above(0);
    expect(project.read((await lemma.verifier(product)).path)).to.include("IMPORTED KEY");

    const { files } = await lemma.export({ ...product, input, out: project.path("out") });
    const { path: folder } = await lemma.setup(product);
    const again = await lemma.prove({ program: folder, input: files[2], reporter });
    expect(again).to.deep.include({ id: receipt.id, outputs: receipt.outputs });
    expect(project.keys("product")).to.deep.equal([receipt.id]);

    const broken = fs.readFileSync(files[2]);
    broken[broken.length - 32] ^= 2;
    const wrong = { ...product, input: project.write("wrong.wtns", broken) };
    await expect(lemma.prove(wrong)).to.be.rejectedWith("does not satisfy");
    await expect(lemma.run({ ...wrong, check: true })).to.be.rejectedWith("does not satisfy");
  });

  it("refuses any context but zero", async () => {
    const { lemma, product, reporter } = fresh();
    await expect(lemma.prove({ ...product, input, context: 1 })).to.be.rejectedWith(
      "no signal for a context",
    );
    const receipt = { ...(await lemma.prove({ ...product, input })).receipt, context: toBytes32(1n) };
    expect((await lemma.verify({ receipt })).reason).to.include("context is not zero");
    await expect(lemma.submit({ receipts: [receipt], reporter })).to.be.rejectedWith("context is not zero");
  });

  it("reads circom's input exactly, or not at all", async () => {
    const { project, lemma, product } = fresh();
    const run = (a: string, b = "[1, 1]") =>
      lemma.run({ ...product, input: project.write("in.json", `{"a": ${a}, "b": ${b}}`) });
    const { order } = scalarField("bn254");
    const large = "123456789012345678901234567891";
    for (const [text, value] of [
      [large, large],
      ["-1", String(order - 1n)],
      ['"0xff"', 255],
    ] as const) {
      expect((await run(text)).outputs.publicSignals[1]).to.equal(value);
    }
    for (const text of ["1.5", "1e30", '""', "null", `"${order}"`]) {
      await expect(run(text)).to.be.rejectedWith('The input "a" is not a whole number');
    }
    for (const b of ["[1]", "[1, 2]"]) await expect(run("1", b)).to.be.rejectedWith("refused the input");
  });

  it("gives a verifying key the id of its .zkey, and says what it cannot do alone", async () => {
    const { project, lemma, reporter, json } = fresh();
    const alone = { program: json("copy.json", verifyingKey), reporter };
    const { id } = await lemma.setup(alone);
    expect(await lemma.inspect(alone))
      .to.include({ id })
      .and.not.to.have.property("constraints");
    expect((await lemma.export({ ...alone, out: project.path("out") })).files).to.have.length(1);
    await expect(lemma.prove({ ...alone, input })).to.be.rejectedWith("only the verifying key");
    await expect(lemma.run({ ...alone, input })).to.be.rejectedWith("only the verifying key");
    await expect(lemma.commit({ ...alone, input, out: project.path("o.json") })).to.be.rejectedWith(
      "no committed input",
    );
    await expect(lemma.setup({ ...alone, ptau: built("tiny.ptau") })).to.be.rejectedWith(
      "does not hold its circuit",
    );
    await expect(lemma.ceremony({ ...alone, action: "verify" })).to.be.rejectedWith("Another tool made");

    const whole = { program: project.write("copy.zkey", fs.readFileSync(built("product.zkey"))), reporter };
    expect(await lemma.inspect(whole)).to.include({ id, constraints: 2 });
    await expect(lemma.prove({ ...whole, input })).to.be.rejectedWith("no witness program");
    await expect(lemma.prove({ ...whole, input, wasm: alone.program })).to.be.rejectedWith("not WebAssembly");
    expect(await lemma.prove({ ...whole, input, wasm: built("product_js/product.wasm") })).to.include({ id });
    expect(project.keys("copy")).to.deep.equal([id]);
  });

  it("refuses an unsound key by its name, and stores nothing", async () => {
    const { project, lemma, reporter, json } = fresh();
    const { IC, vk_gamma_2 } = verifyingKey;
    const refused = [
      [built("initial.zkey"), "gamma equal to delta"],
      [built("beacon.zkey"), "only contributions are beacons"],
      [json("same.json", gnarkKey({ ...verifyingKey, vk_delta_2: vk_gamma_2 })), "gamma equal to delta"],
      [json("twins.json", { ...verifyingKey, IC: [IC[0], IC[1], IC[1]] }), "only the sum or difference"],
      [
        json("unbound.json", gnarkKey({ ...verifyingKey, IC: [IC[0], IC[1], ["0", "0", "1"]] })),
        "does not bind public signal 1",
      ],
      [
        json("commits.json", { ...gnarkKey(verifyingKey), PublicAndCommitmentCommitted: [[]] }),
        "uses commitments",
      ],
      [
        json("swapped.json", {
          ...verifyingKey,
          vk_gamma_2: vk_gamma_2.map(([c0, c1], i) => (i < 2 ? [c1, c0] : [c0, c1])),
        }),
        "not a point",
      ],
      [json("closed.json", { ...verifyingKey, nPublic: 0, IC: [IC[0]] }), "no public signal"],
    ];
    for (const [program, reason] of refused) {
      const error = await lemma.verifier({ program, reporter }).catch((thrown: Error) => thrown.message);
      expect(error).to.include(path.basename(program)).and.to.include(reason);
    }
    expect(fs.existsSync(project.path("keys"))).to.equal(false);
    const beacon = {
      action: "beacon",
      program: built("initial.zkey"),
      beacon: BEACON,
      out: project.path("b.zkey"),
    } as const;
    await expect(lemma.ceremony(beacon)).to.be.rejectedWith("no secret contribution");
  });

  it("does not export over a proving key that it has no copy of", async () => {
    const { project, lemma, product } = fresh();
    const out = project.path("out");
    for (let time = 0; time < 2; time++) await lemma.export({ ...product, out });
    project.write("out/circuit.zkey", fs.readFileSync(built("beacon.zkey")));
    await expect(lemma.export({ ...product, out })).to.be.rejectedWith("has no copy of");
  });

  it("files a proof under the program that has its key", async () => {
    const { lemma, product, json, inner } = fresh();
    const { receipt } = await lemma.prove({ ...product, input });
    const proof = json("proof.json", decodeProof("bn254", receipt.seal.proof));
    const files = { proof, key: json("vk.json", verifyingKey), public: json("public.json", ["33", "3"]) };
    expect(await receiptOfProof(inner, files)).to.deep.equal(receipt);
    const changed = { ...files, public: json("other.json", ["33", "4"]) };
    await expect(receiptOfProof(inner, changed)).to.be.rejectedWith("does not hold");
  });

  it("verifies and submits a proof whose key is given by its name, its folder or its .zkey", async () => {
    const { project, lemma, product, reporter, json } = fresh();
    const { receipt, id } = await lemma.prove({ ...product, input });
    const proof = json("proof.json", decodeProof("bn254", receipt.seal.proof));
    const files = { proof, public: json("public.json", ["33", "3"]), reporter };
    for (const key of ["product", project.path("keys", "product", id), built("product.zkey")]) {
      expect(await lemma.verify({ ...files, key })).to.include({ valid: true });
      expect((await lemma.submit({ ...files, key })).transactions[0]).to.include({ program: "product", id });
    }
    expect(fs.readdirSync(project.path("keys"))).to.deep.equal(["product"]);
  });

  it("does not import a key of Lemma's own in order to submit to it", async () => {
    const project = new Project(scratch());
    const { lemma } = project.runtime();
    const { path: key } = await lemma.setup({ program: "tiny", reporter: project.reporter });
    const files = { proof: "proof.json", public: "public.json" };
    await expect(lemma.submit({ ...files, key })).to.be.rejectedWith("takes only receipts");
    await expect(lemma.submit({ ...files, key: "tiny" })).to.be.rejectedWith("is not another tool's key");
  });

  for (const curve of CURVE_NAMES) {
    it(`takes gnark's formats on ${curve}`, async () => {
      const project = new Project(scratch(), { lemma: { programs: { own: { circuit: "own.js", curve } } } });
      project.write(
        "own.js",
        'module.exports = { inputs: { a: "field" }, build: ({ a }) => ({ c: a.mul(a) }) };',
      );
      const { lemma } = project.runtime();
      const own = { program: "own", reporter: project.reporter };
      const { files } = await lemma.export({ ...own, input: { a: 4 }, out: project.path("out") });
      const { proof, publicSignals } = await snarkjs.groth16.prove(files[1], files[3]);
      const key = project.write("gnark.json", JSON.stringify(gnarkKey(project.readJson(files[2]))));
      const check = (signals: string, edit = {}) =>
        lemma.verify({
          key,
          proof: project.write("proof.json", JSON.stringify({ ...gnarkProof(proof), ...edit })),
          public: project.write("public.json", signals),
        });
      const named = `{"Y": 16, "Secret": null, "More": [${publicSignals[1]}]}`;
      expect(await check(named)).to.include({ valid: true });
      expect((await check(`{"More": [${publicSignals[1]}], "Y": 16}`)).reason).to.include("the file's order");
      expect(await check(named.replace("16", "17"))).to.include({ valid: false });
      expect((await check(named.replace("16", String(16n + scalarField(curve).order)))).reason).to.include(
        "signal 0",
      );
      expect((await check(named, { Commitments: [{}] })).reason).to.include("commitments");
      expect(await lemma.setup({ ...own, program: key })).to.include({ curve, setup: "imported" });

      const { addresses } = await lemma.deploy({ ...own, program: key });
      const submit = (signals: string) =>
        lemma.submit({
          key,
          proof: project.write("proof.json", JSON.stringify(gnarkProof(proof))),
          public: project.write("public.json", signals),
          reporter: project.reporter,
        });
      expect((await submit(named)).transactions[0].verifier).to.equal(addresses.hardhat);
      await expect(submit(named.replace("16", "17"))).to.be.rejectedWith("does not hold");
    });
  }
});
