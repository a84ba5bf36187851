import path from "node:path";
import { expect } from "chai";
import { resolveConfig } from "../../tasks/config";
import { nameForPath } from "../../tasks/program-name";

const at = (name = "") => path.resolve("/project", name);
const HOST = {
  paths: { root: at(), sources: at("contracts"), cache: at("cache"), artifacts: at("artifacts") },
};
const withProgram = (fields: object) => ({ programs: { m: { model: "m.onnx", ...fields } } });
const withProver = (fields: object) => ({ programs: { p: { contract: "P", ...fields } } });
const MEMBER = `0x${"a".repeat(40)}`;

describe("the lemma config", () => {
  it("has a default for everything, and paths from the project's root", () => {
    expect(resolveConfig(undefined, HOST)).to.include({
      keys: at("keys"),
      verifiers: at("contracts/lemma"),
      deployments: at("deployments"),
    });
    const { programs } = resolveConfig(
      withProgram({
        range: { x: [-1, 1] },
        calibration: "c.json",
        tolerance: 0.05,
        maxConstraints: 5000,
        visibility: { inputs: { x: "public" } },
      }),
      HOST,
    );
    expect(programs.get("m")).to.deep.equal({
      model: at("m.onnx"),
      range: { x: [-1, 1] },
      calibration: at("c.json"),
      tolerance: 0.05,
      maxConstraints: 5000,
      visibility: { inputs: { x: "public" }, weights: "fixed", outputs: "public" },
      curve: "bn254",
    });
  });

  it("takes a tolerance from a millionth to a half, and nothing else", () => {
    const resolve = (tolerance: unknown) => resolveConfig(withProgram({ tolerance }), HOST).programs.get("m");
    for (const tolerance of [1e-6, 0.5]) expect(resolve(tolerance)).to.include({ tolerance });
    for (const tolerance of [0, -0.01, 1e-7, 0.51, 5, NaN, "0.01", null])
      expect(() => resolve(tolerance)).to.throw("lemma.programs.m.tolerance is not a tolerance");
  });

  it("tells a circuit and another tool's key by the setting that names the file", () => {
    const programs = {
      a: { circuit: "a.ts" },
      b: { circuit: "b.ts", curve: "bls12-381" },
      c: { key: "c.zkey", wasm: "c.wasm" },
      d: { key: "d.json" },
    };
    expect(Object.fromEntries(resolveConfig({ programs }, HOST).programs)).to.deep.equal({
      a: { circuit: at("a.ts"), curve: "bn254" },
      b: { circuit: at("b.ts"), curve: "bls12-381" },
      c: { key: at("c.zkey"), wasm: at("c.wasm") },
      d: { key: at("d.json"), wasm: undefined },
    });
  });

  it("has no source of Powers of Tau unless given one, and does not repeat a bad one", () => {
    expect(resolveConfig({}, HOST).ptauSource).to.equal(undefined);
    const ptauSource = "https://example.com/ptau/";
    expect(resolveConfig({ ptauSource }, HOST).ptauSource?.href).to.equal(ptauSource);
    for (const bad of ["ftp://me:hidden@example.com", "hidden/ptau", "https://", 1]) {
      expect(() => resolveConfig({ ptauSource: bad }, HOST))
        .to.throw("lemma.ptauSource is not a URL")
        .with.property("message")
        .that.does.not.include("hidden");
    }
  });

  const faults: [unknown, string][] = [
    [[], "lemma is not an object"],
    [{ program: {} }, 'lemma.program is not a setting. Did you mean "programs"?'],
    [withProgram({ rnage: [0, 1] }), 'lemma.programs.m.rnage is not a setting. Did you mean "range"?'],
    [withProgram({ maxConstraints: 4095 }), "maxConstraints is not a number of constraints"],
    [
      withProgram({ scale: 7 }),
      "Use one of: model, range, calibration, tolerance, maxConstraints, visibility, curve.",
    ],
    [withProgram({ model: undefined }), "lemma.programs.m.model is missing"],
    [withProgram({ range: [1, 0] }), "lemma.programs.m.range is not a range"],
    [withProgram({ range: { x: [0, NaN] } }), 'lemma.programs.m.range["x"] is not a range'],
    [withProgram({ curve: "BN254" }), 'lemma.programs.m.curve is not a known curve. Did you mean "bn254"?'],
    [withProgram({ visibility: "public" }), "lemma.programs.m.visibility is not an object"],
    [
      withProgram({ visibility: { input: "public" } }),
      'visibility.input is not a setting. Did you mean "inputs"?',
    ],
    [
      withProgram({ visibility: { inputs: "commited" } }),
      'visibility.inputs is not one of its choices. Did you mean "committed"?',
    ],
    [
      withProgram({ visibility: { inputs: { x: true } } }),
      'visibility.inputs["x"] is not one of its choices',
    ],
    [
      withProgram({ visibility: { weights: "public" } }),
      "visibility.weights is not one of its choices. Use one of: fixed, private.",
    ],
    [withProgram({ visibility: { outputs: "private" } }), "visibility.outputs is not one of its choices"],
    [{ programs: { m: { circuit: "" } } }, "lemma.programs.m.circuit is not a path"],
    [{ programs: { m: { circuit: "m.ts", range: [0, 1] } } }, "lemma.programs.m.range is not a setting"],
    [withProgram({ circuit: "m.ts" }), "lemma.programs.m.model is not a setting"],
    [{ programs: { m: { key: "m.zkey", curve: "bn254" } } }, "lemma.programs.m.curve is not a setting"],
    [{ programs: { m: { key: "m.zkey", wasm: true } } }, "lemma.programs.m.wasm is not a path"],
    [{ programs: { m: { wasm: "m.wasm" } } }, "lemma.programs.m does not name its source"],
    [{ programs: { m: { circiut: "m.ts" } } }, 'Did you mean "circuit"?'],
    [{ programs: { m: "m.onnx" } }, "lemma.programs.m is not an object"],
    [withProver({ contract: "" }), "lemma.programs.p.contract is not a name"],
    [withProver({ model: "m.onnx" }), "lemma.programs.p.model is not a setting"],
    [withProver({ seal: "atested" }), 'p.seal is not one of its choices. Did you mean "attested"?'],
    [withProver({ timeout: 0 }), "lemma.programs.p.timeout is not a time"],
    [withProver({ address: "0x12" }), "lemma.programs.p.address is not an address"],
    [withProver({ models: "m" }), "lemma.programs.p.models is not a list"],
    [withProver({ models: ["p"] }), 'has "p", which is not a configured model'],
    [withProver({ verifierFunction: "f" }), "p.verifierFunction is of no use without `verifier`"],
    [withProver({ networks: { a: { verifierArgs: [] } } }), "networks.a.verifierArgs is of no use without"],
    [withProver({ networks: { a: { seal: "dev" } } }), "lemma.programs.p.networks.a.seal is not a setting"],
    [{ operators: { threshold: 1, members: [] } }, "lemma.operators.members is not a set of operators"],
    [{ operators: { threshold: 1, members: [`0x${"A".repeat(40)}`, MEMBER] } }, "addresses, each once"],
    [{ operators: { threshold: 1, members: ["ann.eth"] } }, "lemma.operators.members[0] is not an address"],
    [
      { operators: { threshold: 2, members: [MEMBER] } },
      "lemma.operators.threshold is not a number of signers",
    ],
    [{ chains: { sepolia: {} } }, 'lemma.chains has the key "sepolia"'],
    [{ chains: { 1: { operators: { members: [MEMBER] } } } }, "lemma.chains[1].operators.threshold is not"],
    [{ chains: { 1: { rpc: { batchsize: 1 } } } }, 'Did you mean "batchSize"?'],
    [{ programs: { "../m": {} } }, 'has the name "../m"'],
    [{ programs: { "a-b": { model: "m" }, a_b: { model: "m" } } }, 'a_b would share files with "a-b"'],
    [{ paths: { keys: "cache/keys" } }, "lemma.paths.keys is in a folder that `hardhat clean` deletes"],
    [{ paths: { verifiers: "generated" } }, "lemma.paths.verifiers would not be compiled"],
  ];
  for (const [config, message] of faults) {
    it(`says: ${message}`, () => void expect(() => resolveConfig(config, HOST)).to.throw(message));
  }
});

describe("the name of a program given by its path", () => {
  it("is its base name made safe, or its folder's where that says nothing", () => {
    expect(nameForPath(at("Crédit score (2).onnx"), [])).to.equal("Credit-score-2");
    expect(nameForPath(at("mnist_8/model.onnx"), [])).to.equal("mnist_8");
    expect(nameForPath(at("4l/Network.onnx"), [])).to.equal("4l");
    expect(nameForPath(at("数字/模型.onnx"), [])).to.equal("model");
  });

  it("is never that of a configured program, nor gives the same verifier", () => {
    expect(nameForPath(at("MNIST.onnx"), ["mnist"])).to.equal("MNIST-file");
    expect(nameForPath(at("mnist.onnx"), ["mnist", "mnist_file"])).to.equal("mnist-file2");
  });
});
