import { spawn } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import hre from "hardhat";
import { packages as locked } from "../../package-lock.json";
import { scaffold } from "../../tasks/scaffold";
import { loadTemplate, templateNames } from "../../tasks/scaffold/templates";
import { scratchFolders } from "../receipt/harness";
import { REPOSITORY } from "./plugin";
import { expectFailure, jsonOf, outcomeOf, Project } from "./project";

function filesIn(root: string): Record<string, string> {
  const entries = fs
    .readdirSync(root, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile());
  const files = entries.map(({ parentPath, name }) => path.join(parentPath, name));
  return Object.fromEntries(
    files.map((file) => [path.relative(root, file), fs.readFileSync(file, "latin1")]),
  );
}

describe("init", () => {
  const scratch = scratchFolders();

  function folderWith(files: Record<string, string>): string {
    const root = scratch();
    for (const [name, text] of Object.entries(files)) {
      fs.mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
      fs.writeFileSync(path.join(root, name), text);
    }
    return root;
  }

  it("has a template for each example, with the settings that this repository runs it on", () => {
    const programs = hre.userConfig.lemma!.programs!;
    const entries = templateNames().flatMap((name) => {
      const { program, others } = loadTemplate(name);
      // An adapter is published, and not configured.
      expect((program ?? others) === undefined).to.equal(name === "lora");
      return Object.entries({ ...(program && { [name]: program }), ...others });
    });
    const configured = JSON.parse(JSON.stringify(programs).replace(/examples\/[\w-]+\//g, ""));
    expect(Object.fromEntries(entries)).to.deep.equal(configured);
  });

  for (const name of templateNames()) {
    it(`makes a whole project from ${name}, with the versions that are tested here`, () => {
      const root = scratch();
      const { created, kept, edits, install, next } = scaffold({ root }, name);
      const files = filesIn(root);
      expect(created).to.have.members(Object.keys(files));
      expect(created).to.include.members(["hardhat.config.ts", "tsconfig.json", `test/${name}.test.ts`]);
      expect([kept, edits]).to.deep.equal([[], []]);
      expect(files[".gitignore"].split("\n")).to.include.members(["*.opening.json", "*.secret.json"]);

      for (const [file, text] of Object.entries(files).filter(([each]) => each.endsWith(".ts"))) {
        for (const [, target] of text.matchAll(/from "(\.[^"]+)"/g)) {
          const wanted = path.join(path.dirname(file), target);
          // The first compilation writes TypeChain's folder, in the project's root.
          expect(
            wanted === "typechain-types" || [wanted, `${wanted}.ts`].some((each) => each in files),
            `${file} imports ${target}`,
          ).to.be.true;
        }
      }
      const named = [files["hardhat.config.ts"], ...next].join(" ").match(/programs\/[\w./-]+/g);
      expect(created).to.include.members(named!);
      for (const [, packageName, version] of install!.matchAll(/ (\S+)@(\S+)/g)) {
        const folder = packageName === "hardhat-lemma" ? "" : `node_modules/${packageName}`;
        expect((locked as Record<string, { version: string }>)[folder].version, packageName).to.equal(
          version,
        );
      }
    });
  }

  it("changes nothing when run again", () => {
    const root = scratch();
    scaffold({ root });
    const before = filesIn(root);
    expect(scaffold({ root })).to.deep.include({ created: [], kept: [], edits: [] });
    expect(filesIn(root)).to.deep.equal(before);
  });

  it("overwrites nothing in an existing project, and says what to add to it", () => {
    const own = {
      "hardhat.config.js": 'require("@nomicfoundation/hardhat-toolbox");\n',
      "package.json": JSON.stringify({ devDependencies: { hardhat: "2.26.0", "hardhat-lemma": "0.1.0" } }),
      ".gitignore": "node_modules\r\n*.wtns\r\n",
      "contracts/Tipper.sol": "mine",
    };
    const root = folderWith(own);
    fs.mkdirSync(path.join(root, "test"));
    fs.symlinkSync(path.join(root, "elsewhere"), path.join(root, "test/tipper.test.ts"));
    const { kept, edits, install } = scaffold({ root }, "tipper");

    expect(filesIn(root)).to.include(own).and.not.to.have.any.keys("hardhat.config.ts", "elsewhere");
    expect(kept).to.deep.equal(["contracts/Tipper.sol", "test/tipper.test.ts"]);
    expect(edits.map(({ lines }) => lines)).to.deep.equal([
      ['require("hardhat-lemma");'],
      [
        'lemma: { programs: { tipper: { model: "programs/tipper/model.onnx", range: [0, 1000], visibility: { inputs: "public", outputs: "class" } } } },',
      ],
      ["hardhat.config.ts"],
      ["*.opening.json", "*.request.json", "*.secret.json", "/keys/", "/state/", "/headers/", "/service/"],
    ]);
    expect(install)
      .to.include("@openzeppelin/contracts@")
      .and.not.to.match(/ hardhat(-lemma)?@/);
  });

  it("follows the project's own folders, as a task", async () => {
    const project = new Project(scratch(), { paths: { sources: "src/sol", tests: "src/spec" } });
    const { created } = await project.runtime().lemma.init({ template: "membership" });
    expect(created).to.include("src/sol/MemberDrop.sol");
    expect(project.read("src/spec/membership.test.ts")).to.include('"../../programs/membership/members"');
  });

  it("writes nothing for an unknown template, or a package.json that it cannot work with", () => {
    const cases = [
      ["{}", "tiper", /no template "tiper".*"tipper"/],
      ["{}", "../examples/mnist", /no template/],
      ['{ "type": "module" }', "mnist", /"type": "module"/],
      ["{", "mnist", /Cannot read .*package\.json/],
    ] as const;
    for (const [manifest, template, message] of cases) {
      const root = folderWith({ "package.json": manifest });
      expect(() => scaffold({ root }, template)).to.throw(message);
      expect(fs.readdirSync(root)).to.deep.equal(["package.json"]);
    }
  });

  it("names a file that is in a folder's way", () => {
    expect(() => scaffold({ root: folderWith({ contracts: "" }) })).to.throw(/Cannot write .*DigitClan/);
  });

  it("runs without Hardhat, as the package's command", async () => {
    const cwd = scratch();
    const env = { ...process.env, TS_NODE_PROJECT: path.join(REPOSITORY, "tsconfig.json") };
    const bin = [
      "-r",
      require.resolve("ts-node/register/transpile-only"),
      path.join(REPOSITORY, "tasks/bin.ts"),
    ];
    const run = (...args: string[]) => outcomeOf(spawn(process.execPath, [...bin, ...args], { cwd, env }));
    expectFailure(await run("prove"), "Usage: npx hardhat-lemma init");
    expect(jsonOf(await run("init", "--template", "tipper", "--json")).created).to.include(
      "contracts/Tipper.sol",
    );
  });
});
