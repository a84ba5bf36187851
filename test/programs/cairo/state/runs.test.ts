import fs from "node:fs";
import path from "node:path";
import { gunzipSync } from "node:zlib";
import { expect } from "chai";
import { loadCairo0 } from "../../../../src/programs/cairo/cairo0";
import { loadExecutable } from "../../../../src/programs/cairo/cairo2/executable";
import type { CairoProgram } from "../../../../src/programs/cairo/program";
import { runCairo } from "../../../../src/programs/cairo/run";
import { checkedRun, dryRun, STATE_HINTS, type StateProof } from "../../../../src/programs/cairo/state";
import { StateStore } from "../../../../src/programs/cairo/state/store";
import { parseJson } from "../../../../src/receipt/json-file";
import { scratchFolders } from "../../../receipt/harness";
import { hex, LABEL, mapOf, MY_KEY, MY_ROOT, ROOT, rootOf } from "./harness";

const read = (label: bigint, key: bigint) => [0n, label, key, 0n];
const write = (label: bigint, key: bigint, value: bigint) => [1n, label, key, value];
const rootNow = (label: bigint) => [2n, label, 0n, 0n];
const argsOf = (...steps: bigint[][]) => [BigInt(4 * steps.length), ...steps.flat()];

/** An executable that outputs my_trie, my_key and 42, gives the first few to each cheatcode, and outputs its results. */
function calling(...calls: [name: string, takes: number, gives: 1 | 2][]): CairoProgram {
  const [code, hints] = [[] as bigint[], [] as unknown[]];
  let length = 0n;
  // [ap - 1] = [[fp - 3] + length]
  const output = () => 0x400280007ffd7fffn + (length++ << 32n);
  for (const value of [LABEL, MY_KEY, 42n]) code.push(0x480680017fff8000n, value, output());
  const start = { register: "FP", offset: -3 };
  for (const [name, takes, gives] of calls) {
    const Cheatcode = {
      selector: `0x${Buffer.from(name).toString("hex")}`,
      input_start: { Deref: start },
      input_end: { BinOp: { op: "Add", a: start, b: { Immediate: `0x${takes}` } } },
      output_start: { register: "AP", offset: 0 },
      output_end: { register: "AP", offset: 1 },
    };
    hints.push([code.length, [{ Cheatcode }]]);
    // ap += 2, and then each result is pushed.
    code.push(0x40780017fff7fffn, 2n, 0x480080007ffe8000n, output());
    if (gives === 2) code.push(0x480080017ffd8000n, output());
  }
  code.push(0x482680017ffd8000n, length, 0x208b7fff7fff7ffen);
  const entrypoints = [{ kind: "Bootloader", offset: 0, builtins: ["output"] }];
  return loadExecutable(
    { program: { bytecode: code.map(hex), hints }, entrypoints },
    { hints: STATE_HINTS },
    "It",
  );
}

describe("a Cairo program with injected state", () => {
  const scratch = scratchFolders();
  const roots = new Map([
    [LABEL, 0n],
    [10n, ROOT],
    [9n, 5n],
    [8n, 6n],
  ]);
  const args = argsOf(
    read(LABEL, MY_KEY),
    write(LABEL, MY_KEY, 42n),
    read(LABEL, MY_KEY),
    rootNow(LABEL),
    read(10n, 2n),
    write(10n, 1n, 0n),
    rootNow(9n),
  );
  const text = gunzipSync(fs.readFileSync(path.join(__dirname, "fixtures/script.json.gz"))).toString();
  let [program, store, proofs] = [] as unknown as [CairoProgram, StateStore, StateProof[]];

  before(async () => {
    const json = parseJson(text, "It", { exact: true });
    program = loadCairo0(json, { entry: "play", hints: STATE_HINTS }, "It");
    await (store = new StateStore(scratch())).create(10n, mapOf({ 1: 10, 2: 20, 3: 30 }));
    proofs = await dryRun(program, args, roots, store);
  });

  it("was compiled with the hints that contracts/state.cairo has", () => {
    const source = fs.readFileSync(path.join(__dirname, "../../../../contracts/state.cairo"), "utf8");
    const hints = [...source.matchAll(/%\{ (.*) %\}/g)].map(([, code]) => code);
    expect(hints.filter((code) => text.includes(JSON.stringify(code)))).to.have.length(3);
  });

  it("reads its own writes, and claims each trie that it touched", async () => {
    const { run, changes } = checkedRun(program, args, roots, JSON.parse(JSON.stringify(proofs)));
    const after = rootOf(mapOf({ 2: 20, 3: 30 }));
    expect(run.output).to.deep.equal([0n, 0n, MY_ROOT, 0n, 42n, 1n, MY_ROOT, 0n, 20n, 1n, after, 0n, 5n, 0n]);
    expect(changes).to.deep.equal([
      { label: 9n, before: 5n, after: 5n },
      { label: 10n, before: ROOT, after },
      { label: LABEL, before: 0n, after: MY_ROOT },
    ]);
    expect(await store.read({ label: LABEL, root: MY_ROOT, key: MY_KEY })).to.equal(42n);
  });

  it("has the same calls as cheatcodes", async () => {
    const all = calling(
      ["read_key", 2, 2],
      ["write_key", 3, 1],
      ["read_key", 2, 2],
      ["read_injected_state_trie_root", 1, 1],
    );
    const { run, changes } = checkedRun(all, [], roots, await dryRun(all, [], roots, store));
    expect(run.output.slice(3)).to.deep.equal([0n, 0n, MY_ROOT, 42n, 1n, MY_ROOT]);
    expect(changes).to.deep.equal([{ label: LABEL, before: 0n, after: MY_ROOT }]);
    await expect(dryRun(calling(["write_key", 2, 1]), [], roots, store)).to.be.rejectedWith(
      "write_key takes [label, key, value]",
    );
  });

  it("refuses proofs that are missing, surplus, out of order or stale", () => {
    const [absent, first, present, ...rest] = proofs;
    const lists: [StateProof[], string][] = [
      [proofs.slice(0, -1), "proof 5 is missing"],
      [[...proofs, present], "does not use"],
      [[present, first, absent, ...rest], "proof 1 is for the root 0xf153"],
      [[absent, first, absent, ...rest], "proof 3 is for the root 0x0,"],
    ];
    for (const [list, reason] of lists) expect(() => checkedRun(program, args, roots, list)).to.throw(reason);
  });

  it("names a label with no root, a root that is unknown, a key too large, and a run with no state", async () => {
    const dry = (step: bigint[]) => dryRun(program, argsOf(step), roots, store);
    await expect(dry(rootNow(0x6162n))).to.be.rejectedWith('label "ab", and the run has no root');
    await expect(dry(read(8n, 1n))).to.be.rejectedWith("never had the root 0x6");
    await expect(dry(write(LABEL, 2n ** 251n, 1n))).to.be.rejectedWith(/fails at .* range of a key of state/);
    expect(() => runCairo(program, args)).to.throw("calls read_key, and this run has no injected state");
  });
});
