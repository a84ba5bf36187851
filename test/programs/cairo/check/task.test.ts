import { expect } from "chai";
import { scratchFolders } from "../../../receipt/harness";
import { expectFailure, jsonOf, Project } from "../../../tasks/project";
import { compiledText, sourceOf } from "./harness";

describe("the check task", () => {
  const scratch = scratchFolders();

  function newProject(): Project {
    const project = new Project(scratch(), {
      lemma: { programs: { sums: { cairo: "build/arithmetic.json" } } },
    });
    project.write("build/arithmetic.json", compiledText("arithmetic"));
    project.write("arithmetic.cairo", sourceOf("arithmetic"));
    return project;
  }

  it("exits by itself, with zero only if all is Verified", async () => {
    const project = newProject();
    expect(
      jsonOf(await project.lemma("check sums --function right_withdraw --timeout 120 --json")),
    ).to.deep.equal({
      program: "sums",
      verified: true,
      functions: [{ name: "right_withdraw", verdict: "Verified" }],
    });
    const outcome = await project.lemma("check build/arithmetic.json --function wrong_successor_wraps");
    expectFailure(outcome, "1 of 1 functions is not Verified");
    for (const line of [
      "wrong_successor_wraps: False",
      "arithmetic.cairo:11",
      "x = P − 1",
      "$Return.res = 0",
    ])
      expect(outcome.stdout).to.include(line);
  });

  it("gives the install command if Z3 is missing", async () => {
    const project = newProject();
    const hide = project.write(
      "hide.js",
      `const Module = require("node:module"), resolve = Module._resolveFilename;
       Module._resolveFilename = function (name, ...rest) {
         if (name === "z3-solver") throw new Error("Cannot find module 'z3-solver'");
         return resolve.call(this, name, ...rest);
       };`,
    );
    expectFailure(
      await project.lemma("check sums", ["--require", hide]),
      "not installed. Install it with: npm install",
    );
  });

  it("refuses what is not Cairo 0, and a time-out that is no time", async () => {
    const project = newProject();
    const { lemma } = project.runtime();
    const executable = project.write("a.executable.json", '{"entrypoints": []}');
    for (const program of [project.path("arithmetic.cairo"), project.path("tiny.onnx"), executable])
      await expect(lemma.check({ program })).to.be.rejectedWith("is not a compiled Cairo 0 program");
    for (const timeout of [0, NaN, 1e9])
      await expect(lemma.check({ program: "sums", timeout })).to.be.rejectedWith("not a number of seconds");
  });
});
