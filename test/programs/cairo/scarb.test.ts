// A script stands in for Scarb here. The manifests and the folders follow Scarb's reference.

import { expect } from "chai";
import fs from "node:fs";
import path from "node:path";
import { loadCairo } from "../../../src/programs/cairo/load";
import { runCairo } from "../../../src/programs/cairo/run";
import { builtByScarb } from "../../../src/programs/cairo/scarb";
import { silentReporter } from "../../../src/support/reporter";
import { COMPILED, folderWith, refusal } from "./cairo2/harness";

const manifest = (name: string, targets = "[[target.executable]]") =>
  `[package]\nname = "${name}"\nversion.workspace = true\n${targets}\n`;
const CONTRACTS = "[[target.starknet-contract]]\ncasm = true";
const artifacts = (...paths: string[]) => ({
  version: 1,
  contracts: paths.map((module_path) => ({
    contract_name: module_path.split("::").at(-1),
    module_path,
    artifacts: { sierra: null, casm: `${module_path.replaceAll("::", "_")}.compiled_contract_class.json` },
  })),
});

describe("a Scarb.toml", () => {
  const { PATH, SCARB_TARGET_DIR } = process.env;
  let notes: string[];
  const reporter = { ...silentReporter, note: (note: string) => void notes.push(note) };
  const found = async (root: string, from: string, choice = {}) =>
    path.relative(root, await builtByScarb(path.join(root, from, "Scarb.toml"), choice, reporter));

  function installScarb(script: string): void {
    process.env.PATH = folderWith({ scarb: `#!${process.execPath}\n${script}` });
    fs.chmodSync(path.join(process.env.PATH, "scarb"), 0o755);
  }

  beforeEach(() => {
    notes = [];
    process.env.PATH = folderWith({});
    delete process.env.SCARB_TARGET_DIR;
  });
  afterEach(() => {
    delete process.env.SCARB_TARGET_DIR;
    Object.assign(process.env, { PATH }, SCARB_TARGET_DIR && { SCARB_TARGET_DIR });
  });

  it("gives what is built, and says so, where there is no Scarb", async () => {
    const root = folderWith({
      "Scarb.toml": `\ufeff${manifest("calm", "[executable]")}`.replaceAll("\n", "\r\n"),
      "target/dev/calm.executable.json": COMPILED["calm-2.12.0-dev.0.executable.json"],
    });
    for (const source of [root, path.join(root, "Scarb.toml")])
      expect(runCairo(await loadCairo(source, {}, reporter), []).output[0]).to.equal(1n);
    expect(notes[0]).to.contain("Scarb is not installed").and.contain("may be out of date");
  });

  it("is built first where there is one", async () => {
    installScarb(`const fs = require("fs"), args = process.argv.slice(2);
      fs.mkdirSync(args[3] + "/dev", { recursive: true });
      fs.writeFileSync(args[3] + "/dev/a.executable.json", JSON.stringify([process.cwd(), ...args]));`);
    const root = fs.realpathSync(folderWith({ "$(x);/Scarb.toml": manifest("a") }));
    const folder = path.join(root, "$(x);");
    expect(JSON.parse(fs.readFileSync(path.join(root, await found(root, "$(x);")), "utf8"))).to.deep.equal([
      folder,
      ...["--manifest-path", path.join(folder, "Scarb.toml"), "--target-dir", path.join(folder, "target")],
      ...["--profile", "dev", "build", "--package", "a"],
    ]);
    expect(notes).to.deep.equal(['Building "a" with Scarb.']);
  });

  it("never gives an old file after a build that fails", async () => {
    installScarb(
      `console.log("error: \\x1b[1mIdentifier not found.\\n --> lib.cairo:2"); process.exitCode = 1;`,
    );
    const root = folderWith({ "Scarb.toml": manifest("a"), "target/dev/a.executable.json": "" });
    expect(await refusal(found(root, "")))
      .to.contain("Identifier not found.\n --> lib.cairo:2")
      .and.not.contain("\x1b");
  });

  it("finds the members of a workspace, whose root holds what they build", async () => {
    const root = folderWith({
      "Scarb.toml":
        '[workspace]\nmembers = ["crates/*", "./x/**/[a-c]?p/"]\n[workspace.package]\nversion = "1.0.0"',
      "crates/one/Scarb.toml": manifest("one"),
      "crates/library/Scarb.toml": manifest("library", "[lib]"),
      "crates/docs/README.md": "",
      "x/y/z/app/Scarb.toml": manifest("two"),
      "x/zap/Scarb.toml": manifest("apart"),
      "x/zap/target/dev/apart.executable.json": "",
      "target/dev/one.executable.json": "",
      "target/dev/two.executable.json": "",
    });
    expect(await found(root, "", { package: "two" })).to.equal("target/dev/two.executable.json");
    expect(await found(root, "crates/one")).to.equal("target/dev/one.executable.json");
    expect(await found(root, "x/zap")).to.equal("x/zap/target/dev/apart.executable.json");
    expect(await refusal(found(root, ""))).to.contain('Set `package` to one of "one", "two".');
    expect(await refusal(found(root, "", { package: "apart" }))).to.contain('no package named "apart"');
    expect(await refusal(found(root, "", { package: "library" }))).to.contain("builds no executable");
    expect(await refusal(found(root, "crates/library"))).to.contain("builds no executable");
  });

  it("takes the only member that has something to run", async () => {
    const root = folderWith({
      "Scarb.toml": `${manifest("top", "")}[workspace]\nmembers = ["a"]`,
      "a/Scarb.toml": manifest("a"),
      "elsewhere/dev/a.executable.json": "",
    });
    process.env.SCARB_TARGET_DIR = path.join(root, "elsewhere");
    expect(await found(root, "")).to.equal("elsewhere/dev/a.executable.json");
  });

  it("chooses among executables and contracts", async () => {
    const root = folderWith({
      "Scarb.toml": manifest("p", `[[target.executable]]\nname = "run"\n${CONTRACTS}`),
      "target/dev/run.executable.json": "",
      "target/dev/p.starknet_artifacts.json": artifacts("p::Sum", "p::a::Twin", "p::b::Twin"),
      "target/dev/p_Sum.compiled_contract_class.json": "",
      "target/dev/p_b_Twin.compiled_contract_class.json": "",
    });
    expect(await found(root, "", { target: "run" })).to.equal("target/dev/run.executable.json");
    expect(await found(root, "", { target: "Sum" })).to.contain("p_Sum.compiled");
    expect(await found(root, "", { target: "p::b::Twin" })).to.contain("p_b_Twin.compiled");
    expect(await refusal(found(root, ""))).to.contain('Set `target` to one of "run", "Sum", "Twin".');
    expect(await refusal(found(root, "", { target: "Twin" }))).to.contain('"p::a::Twin", "p::b::Twin"');
    expect(await refusal(found(root, "", { target: "p::a::Twin" }))).to.contain("has not been built");
  });

  it("says what is wrong with it", async () => {
    for (const [text, words] of [
      ["[package", "is not TOML"],
      ["", "builds no executable"],
      [manifest("--help"), 'at "package.name"'],
      [manifest("a", '[executable]\nname = "../a"'), 'at "executable.name"'],
      [manifest("a", "[[target.starknet-contract]]"), "`casm = true`"],
      [manifest("a"), "has not been built"],
    ])
      expect(await refusal(found(folderWith({ "Scarb.toml": text }), ""))).to.contain(words);
    expect(await refusal(loadCairo(folderWith({}), {}, reporter))).to.match(/Scarb.toml" does not exist/);
  });
});
