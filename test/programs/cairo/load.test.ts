import { expect } from "chai";
import fs from "node:fs";
import path from "node:path";
import { keccak256, toHex } from "viem";
import { loadCairo } from "../../../src/programs/cairo/load";
import { runCairo } from "../../../src/programs/cairo/run";
import { PRIME } from "../../../src/programs/cairo/vm/values";
import { silentReporter } from "../../../src/support/reporter";
import { COMPILED, executableWith, fixture, folderWith, loaded, refusal } from "./cairo2/harness";

const NUMBERS = "numbers.compiled_contract_class.json";
const [numbers, calm] = [COMPILED[NUMBERS], COMPILED["calm-2.12.0-dev.0.executable.json"]];
const selector = BigInt.asUintN(250, BigInt(keccak256(toHex("cast"))));
const load = (file: string) => loadCairo(file, {}, silentReporter);

describe("loading a Cairo program", () => {
  it("tells the format from the content", async () => {
    const cairo0 = {
      prime: toHex(PRIME),
      data: ["0x208b7fff7fff7ffe"],
      builtins: [],
      hints: {},
      identifiers: {
        "__main__.main": { type: "function", pc: 0 },
        "__main__.main.Args": { type: "struct", full_name: "__main__.main.Args", members: {}, size: 0 },
        "__main__.main.ImplicitArgs": {
          type: "struct",
          full_name: "__main__.main.ImplicitArgs",
          members: {},
          size: 0,
        },
        "__main__.main.Return": { type: "type_definition", cairo_type: "()" },
      },
      reference_manager: { references: [] },
    };
    const programs = [await loaded(calm), await loaded(numbers, { entry: "cast" }), await loaded(cairo0)];
    expect(programs.map(({ format }) => format)).to.deep.equal(["executable", "class", "cairo0"]);
  });

  it("reads felts exactly, however they are spelt", async () => {
    const text = JSON.stringify(
      executableWith([], ["0xFf", "-0x2", "-3", "12", 4, "BARE", toHex(PRIME + 1n)]),
    );
    const { code } = await loaded(text.replace('"BARE"', String(PRIME - 5n)));
    expect(code).to.deep.equal([255n, PRIME - 2n, PRIME - 3n, 12n, 4n, PRIME - 5n, 1n]);
    for (const word of ["", "0x", "1e3", 1.5, null, " 1", "0b1"])
      expect(await refusal(loaded(executableWith([], [word])))).to.contain('at "program.bytecode.0"');
  });

  it("finds an entry point by name, by selector, or as the only one", async () => {
    const { entry } = await fixture(NUMBERS, { entry: "cast" });
    const { EXTERNAL } = numbers.entry_points_by_type as { EXTERNAL: { selector: string }[] };
    const only = { EXTERNAL: EXTERNAL.filter((it) => BigInt(it.selector) === selector) };
    expect((await loaded(numbers, { entry: toHex(selector) })).entry).to.equal(entry);
    expect((await loaded(numbers, { entry: String(selector) })).entry).to.equal(entry);
    expect((await loaded({ ...numbers, entry_points_by_type: only })).entry).to.equal(entry);
  });

  it("lists the entry points, by name where there is an ABI", async () => {
    expect(await refusal(fixture(NUMBERS)))
      .to.contain("more than one entry point")
      .and.contain('"mul_div"');
    expect(await refusal(loaded(numbers, { entry: "nope" })))
      .to.contain('no entry point "nope"')
      .and.contain(selector.toString(16));
  });

  it("leaves out a type of the ABI that it cannot read, and keeps the other", async () => {
    const abi = [
      {
        type: "function",
        name: "cast",
        inputs: [{ name: "a", type: "core::felt252" }],
        outputs: [{ type: "a::Lost" }],
      },
    ];
    const folder = folderWith({ "a.casm": numbers, "a.sierra.json": { abi: JSON.stringify(abi) } });
    const { types } = await loadCairo(path.join(folder, "a.casm"), { entry: "cast" }, silentReporter);
    expect([types!.inputs![0][0], types!.output]).to.deep.equal(["a", undefined]);
  });

  it("has advice that follows the hints, and not the order of their keys", async () => {
    const adviceOf = async (dst: object) =>
      (await loaded(executableWith([{ AllocSegment: { dst } }]))).advice;
    const advice = await adviceOf({ register: "AP", offset: 0 });
    expect(await adviceOf({ offset: 0, register: "AP" })).to.equal(advice);
    expect(await adviceOf({ register: "AP", offset: 1 })).not.to.equal(advice);
  });

  it("refuses arguments that nothing would read", async () => {
    const program = await loaded(executableWith([]));
    expect(() => runCairo(program, [1n])).to.throw("takes no arguments");
  });

  it("says what a file is, if it cannot run", async () => {
    const entrypoints = (entry: object) => ({
      ...calm,
      entrypoints: [{ kind: "Bootloader", offset: 6, builtins: [], ...entry }],
    });
    const hinted = (hints: unknown) => ({ ...executableWith([]), program: { bytecode: [1], hints } });
    const deep = `${"[".repeat(50_000)}${"]".repeat(50_000)}`;
    for (const [content, words] of [
      [COMPILED["numbers.contract_class.json"], "is Sierra"],
      [{ version: 1, libfunc_declarations: [] }, "is Sierra"],
      [{ program: {}, entry_points_by_type: {} }, "is a Starknet contract in Cairo 0"],
      [executableWith([], [[2, [1]]]), "program.bytecode.0"],
      ["", "is empty"],
      ["null", "is not an executable"],
      [{ name: "package" }, "is not an executable"],
      [JSON.stringify(calm).slice(0, 99), "is not JSON"],
      [{ ...numbers, prime: "0x7" }, 'at "prime"'],
      [entrypoints({ kind: "Standalone" }), "no Bootloader entry point"],
      [entrypoints({ offset: 999 }), "outside its code"],
      [entrypoints({ builtins: ["sha"] }), "entrypoints.0.builtins.0"],
      [entrypoints({ builtins: ["output", "output"] }), "comes twice"],
      [hinted([[1, []]]), "a hint is at 1, outside its code"],
      [
        hinted([
          [0, []],
          [0, []],
        ]),
        "two lists of hints",
      ],
      [
        JSON.stringify(executableWith([{ AssertAllKeysUsed: { a: "DEEP" } }])).replace('"DEEP"', deep),
        "nested over",
      ],
    ] as const)
      expect(await refusal(loaded(content))).to.contain(words);
  });

  it("refuses source code, a missing file, a huge one, and settings that do not apply", async () => {
    const folder = folderWith({ "lib.cairo": "fn main() {}", "huge.json": "" });
    fs.truncateSync(path.join(folder, "huge.json"), 2 ** 26 + 1);
    expect(await refusal(load(path.join(folder, "lib.cairo")))).to.contain("is source code");
    expect(await refusal(load(path.join(folder, "none.json")))).to.contain("does not exist");
    expect(await refusal(load(path.join(folder, "huge.json")))).to.contain("over the limit");
    expect(await refusal(loaded(calm, { entry: "other" }))).to.contain("Leave out `entry`");
    expect(await refusal(loaded(calm, { target: "a" }))).to.contain("choose within a Scarb.toml");
  });
});
