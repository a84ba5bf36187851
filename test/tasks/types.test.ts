import fs from "node:fs";
import { expect } from "chai";
import ts from "typescript";
import { compilerOptions } from "../../tsconfig.json";
import { scratchFolders } from "../receipt/harness";
import { REPOSITORY } from "./plugin";
import { Project } from "./project";

const FILE = "lemma-types.d.ts";
const ODD_NAME = 'a"; */ }\n\u2028 export const injected: ${1}';

function circuit(output: string): string {
  return `exports.default = {
    inputs: { age: "uint8", flags: { type: "bool", length: 2 }, ${JSON.stringify(ODD_NAME)}: "field" },
    build: ({ age }, { poseidon }) => ({ ${output}: age.add(1), hash: poseidon([age]) }),
  };
  Object.defineProperty(exports, "__esModule", { value: true });`;
}

const PRELUDE = `import type { Lemma, Receipt } from "hardhat-lemma";
declare const lemma: Lemma;
declare const someName: string;
const card = { age: 30, flags: [true, false], ${JSON.stringify(ODD_NAME)}: "0x12" };
const x = [1, 0, 0, 0];
export async function uses() {`;

const RIGHT = [
  `const y: number[] = (await lemma.run({ program: "tiny", input: { x } })).outputs.y;`,
  `await lemma.run({ program: "tiny", input: [x], check: true });`,
  `await lemma.run({ program: "tiny", input: { x: new Float32Array(4) } });`,
  `await lemma.run({ program: "tiny", input: { input_data: [x] } });`,
  `await lemma.run({ program: "tiny", input: "input.json" });`,
  `(await lemma.run({ program: "hidden", input: x })).outputs.y;`,
  `const next: number = (await lemma.prove({ program: "card", input: card })).outputs.next[0];`,
  `const receipt: Receipt = (await lemma.prove({ program: "card", input: card, context: 1n })).receipt;`,
  `await lemma.submit({ receipts: [(await lemma.prove({ program: "hidden", input: x, out: "r" })).receipt] });`,
  `(await lemma.run({ program: "other.onnx", input: { any: "thing" } })).outputs.whatever;`,
  `(await lemma.prove({ program: someName, input: { any: "thing" } })).receipt.outputs.whatever;`,
  `(await lemma.run({ program: "missing", input: { any: "thing" } })).outputs.whatever;`,
];
const WRONG = [
  `await lemma.run({ program: "tiny", input: { z: x } });`,
  `await lemma.run({ program: "tiny", input: { x: 1 } });`,
  `await lemma.run({ program: "tiny", input: { x: ["one"] } });`,
  `await lemma.run({ program: "tiny", input: x, chek: true });`,
  `(await lemma.run({ program: "tiny", input: x })).outputs.z;`,
  `await lemma.prove({ program: "card", input: { age: 30, flags: [true, false] } });`,
  `await lemma.prove({ program: "card", input: { ...card, flags: ["yes"] } });`,
  `await lemma.prove({ program: "card", input: x });`,
  `(await lemma.prove({ program: "card", input: card })).receipt.outputs.nxt;`,
  `const hash: number = (await lemma.prove({ program: "card", input: card })).outputs.hash[0];`,
  `(await lemma.prove({ program: "hidden", input: x })).outputs.y;`,
];

describe("types", () => {
  const scratch = scratchFolders();

  it("accepts right uses and refuses each wrong one, by the program's name", async () => {
    const tiny = { model: "tiny.onnx", range: [-1, 1] };
    const programs = {
      tiny,
      hidden: { ...tiny, visibility: { outputs: "committed" } },
      card: { circuit: "card.js" },
      missing: { model: "missing.onnx" },
    } as const;
    const project = new Project(scratch(), { lemma: { programs } });
    project.write("card.js", circuit("next"));
    const result = await project.runtime().lemma.types({ reporter: project.reporter });
    expect(result.programs).to.deep.equal(["tiny", "hidden", "card"]);
    expect(result.untyped.missing).to.include("does not exist");
    expect(fs.existsSync(project.path("keys"))).to.be.false;

    const file = project.write("uses.ts", [PRELUDE, ...RIGHT, ...WRONG, "}"].join("\n"));
    const { options } = ts.convertCompilerOptionsFromJson(
      { ...compilerOptions, baseUrl: ".", skipLibCheck: false, types: [] },
      REPOSITORY,
    );
    const program = ts.createProgram([file, result.path], options);
    const faultyLines = (name: string): string[] => {
      const source = program.getSourceFile(name)!;
      const faults = [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)];
      const lineAt = (at: number) => source.text.slice(source.text.lastIndexOf("\n", at) + 1).split("\n")[0];
      return [...new Set(faults.map(({ start }) => lineAt(start!)))];
    };
    expect(faultyLines(result.path)).to.deep.equal([]);
    expect(faultyLines(file)).to.deep.equal(WRONG);
  });

  it("is refreshed by a compilation, only where the file exists", async () => {
    const project = new Project(scratch());
    const hre = project.runtime();
    await hre.run("compile", { quiet: true });
    expect(fs.existsSync(project.path(FILE))).to.be.false;
    await hre.lemma.types({ reporter: project.reporter });
    expect(project.read(FILE)).to.include('"y"');

    const programs = {
      tiny: { model: project.path("tiny.onnx"), range: [-1, 1], visibility: { outputs: "class" } },
    } as const;
    const changed = new Project(scratch(), { lemma: { programs }, paths: { cache: project.path("cache") } });
    changed.write(FILE, project.read(FILE));
    await changed.runtime().run("compile", { quiet: true });
    expect(changed.read(FILE)).to.include('"class"').and.not.to.include('"y"');
  });

  it("takes a model's types from its key, where no range is stated", async () => {
    const project = new Project(scratch(), { lemma: { programs: { tiny: { model: "tiny.onnx" } } } });
    const { lemma } = project.runtime();
    const { reporter } = project;
    await lemma.setup({ program: "tiny", input: project.path("input.json"), reporter });
    expect((await lemma.types({ reporter })).programs).to.deep.equal(["tiny"]);
  });

  it("does not replace a file that it did not write", async () => {
    const project = new Project(scratch());
    project.write(FILE, "// Mine.");
    await expect(project.runtime().lemma.types()).to.be.rejectedWith("not a file that Lemma wrote");
    expect(project.read(FILE)).to.equal("// Mine.");
  });
});
