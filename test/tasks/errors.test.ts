import fs from "node:fs";
import { expect } from "chai";
import { buildModel, node, tinyModel } from "../helpers/onnx";
import { scratchFolders } from "../receipt/harness";
import { expectFailure, Project } from "./project";

const UNSUPPORTED = buildModel({
  inputs: { x: { shape: [1, 4] } },
  outputs: ["y"],
  nodes: [
    { ...node("RandomUniformLike", ["x"], "noise"), name: "dither" },
    { ...node("Frobnicate", ["noise"], "y"), name: "finish", domain: "com.example" },
  ],
});

describe("a mistake at the command line", () => {
  const scratch = scratchFolders();
  let project: Project;

  before(() => {
    project = new Project(scratch());
    project.write("cut.onnx", tinyModel().subarray(0, 150));
    project.write("page.onnx", "<!DOCTYPE html><title>Not found</title>");
    project.write("unsupported.onnx", UNSUPPORTED);
    project.write("short.json", '{"x": [1, 0, 0]}');
    project.write("nan.json", '{"x": [0, NaN, 0, 0]}');
    project.write("large.json", '{"x": [0, 0, 9, 0]}');
  });

  const mistakes: [string, string, string[]][] = [
    ["a missing model", "gone.onnx --input input.json", ["gone.onnx", "does not exist"]],
    ["a truncated model", "cut.onnx --input input.json", ["cut.onnx", "cut short"]],
    ["a file that is not ONNX", "page.onnx --input input.json", ["page.onnx", "ONNX"]],
    [
      "unsupported operators",
      "unsupported.onnx --input input.json",
      ["RandomUniformLike", "dither", "Frobnicate", "finish"],
    ],
    ["a missing input file", "tiny --input gone.json", ["gone.json", "does not exist"]],
    ["a wrong shape", "tiny --input short.json", ["short.json", '"x"', "[1, 4]"]],
    ["NaN", "tiny --input nan.json", ["nan.json", "NaN"]],
    ["a value out of range", "tiny --input large.json", ['"x"', "value 9", "[-1, 1]", "`range`"]],
  ];
  for (const [mistake, args, words] of mistakes) {
    it(`is explained, and makes no file: ${mistake}`, async () => {
      const outcome = await project.lemma(`prove ${args} --json`);
      for (const word of words) expectFailure(outcome, word);
      expect(outcome.lastLine).not.to.include("unexpectedly");
      expect(`Error: ${JSON.parse(outcome.stdout).error}`).to.equal(outcome.lastLine);
      for (const name of ["keys", "receipt.json"]) expect(fs.existsSync(project.path(name))).to.equal(false);
    });
  }
});
