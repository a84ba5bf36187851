import { expect } from "chai";
import { artefactsOf } from "../../../../src/programs/cairo/artefacts";
import { loadCairo0 } from "../../../../src/programs/cairo/cairo0";
import { defineHint, type Ids } from "../../../../src/programs/cairo/hints";
import { runCairo } from "../../../../src/programs/cairo/run";
import { deserialize, serialize } from "../../../../src/programs/cairo/serde";
import { LemmaError } from "../../../../src/support/errors";
import { type Compiled, COMPILED, load, OWN_HINTS } from "./harness";

function loadChanged(name: string, change: (file: Compiled) => unknown, entry?: string) {
  const file = structuredClone(COMPILED[name].program);
  change(file);
  return loadCairo0(file, { entry, hints: OWN_HINTS }, "The program");
}

function call(entry: string, input: unknown) {
  const program = load("entries", entry);
  const args = serialize({ kind: "struct", members: program.types!.inputs! }, input, "The input");
  return deserialize(program.types!.output!, runCairo(program, args).output);
}

const failure = (entry: string, args: bigint[]) => () => runCairo(load("entries", entry), args);

describe("a Cairo 0 entry", () => {
  it("is named in full or from the main scope", () => {
    for (const entry of ["double", "__main__.double"]) expect(call(entry, { x: 21 })).to.equal(42);
    expect(call("unsigned_div_rem", { value: 9, div: 4 })).to.deep.equal({ q: 2, r: 1 });
    expect(() => load("entries", "triple")).to.throw(LemmaError, /no function "triple".*"divide", "double"/);
    for (const entry of ["Point", "constructor", ""])
      expect(() => load("entries", entry)).to.throw(LemmaError, "has no function");
  });

  it("gets only the builtins that it takes", () => {
    expect(load("entries", "divide").builtins).to.deep.equal(["range_check"]);
    expect(call("divide", { value: 17, by: 5 })).to.deep.equal({ q: 3, r: 2 });
  });

  it("takes and returns structs, tuples, arrays and a Uint256", () => {
    const points = [1, 2, 3].map((x) => ({ x, y: 10 * x }));
    const input = { origin: { x: 0, y: 100 }, points, pair: [0, 20] };
    expect(call("rest", input)).to.deep.equal({ sum: 121, points: points.slice(1) });
    expect(call("rest", { ...input, points: points.slice(2) })).to.deep.equal({ sum: 123, points: [] });
    expect(call("add", { a: String(2n ** 128n - 1n), b: 2 })).to.equal(String(2n ** 128n + 1n));
  });

  it("gives the output builtin's cells if it takes that, whatever it returns", () => {
    // The shift point's x, which is the hash of two zeros.
    const hash = 0x49ee3eba8c1600700ee1b87eb599f16716b0b1022947733551fde4050ca6804n;
    expect(runCairo(load("entries", "publish"), [0n]).output).to.deep.equal([hash]);
  });

  it("refuses too few arguments, too many, and a false length", () => {
    expect(failure("double", [])).to.throw(LemmaError, "needs over 0 felts");
    expect(failure("double", [1n, 2n])).to.throw(LemmaError, "takes 1 felts of arguments, and is given 2");
    expect(failure("main", [1n])).to.throw(LemmaError, "takes 0 felts");
    expect(failure("rest", [0n, 0n, 2n ** 200n, 1n])).to.throw(LemmaError, "needs over 4 felts");
    expect(failure("endless", [])).to.throw(LemmaError, /has no value|is a pointer/);
  });

  it("is refused if JSON cannot hold what it takes", () => {
    expect(() => load("entries", "bare")).to.throw(LemmaError, '"cells" is a pointer with no `_len`');
    expect(() => load("entries", "counting")).to.throw(LemmaError, '"count" is not a builtin');
    expect(() => load("entries", "climb")).to.throw(LemmaError, "its types hold themselves");
    const empty = ({ identifiers }: Compiled) => (identifiers["__main__.Point"].members = {});
    expect(() => loadChanged("entries", empty, "rest")).to.throw(
      LemmaError,
      'the items of "points" are empty',
    );
  });

  it("has no PIE unless a bootloader could call it", () => {
    const pie =
      (entry: string, ...args: bigint[]) =>
      () =>
        artefactsOf(load("entries", entry), args).pie;
    expect(pie("double", 1n)).to.throw(LemmaError, "takes more than builtins");
    expect(pie("backwards")).to.throw(LemmaError, "its builtins out of order");
    expect(pie("answer")).to.throw(LemmaError, "returns more than builtins");
  });
});

describe("a Cairo 0 fault", () => {
  it("has its line, and each error_message on the way to it", () => {
    expect(failure("share", [0n])).to.throw(
      LemmaError,
      /fails at math\.cairo:\d+ with "No shares for {nobody}", "Cannot divide 100 by 0": it divides by zero/,
    );
  });

  it("names the function if there is no debug info", () => {
    expect(() => runCairo(load("failing", "contradiction"), [])).to.throw(
      /at pc \d+ in __main__.contradiction:/,
    );
  });
});

describe("a user's Cairo 0 hint", () => {
  /** In place of the first hint of own_hints.cairo. */
  const running = (run: (ids: Ids) => unknown) => () =>
    runCairo(load("own_hints", "main", [...OWN_HINTS, defineHint({ text: OWN_TEXT, run })]), []);
  const OWN_TEXT = (OWN_HINTS[0] as { text: string }).text;

  it("is named with its place before the run, if it is missing", () => {
    expect(() => load("own_hints", "main", OWN_HINTS.slice(1))).to.throw(
      LemmaError,
      /an unknown hint: "ids.result.low = .*" at pc \d+ in __main__.fill\./,
    );
    expect(() => load("own_hints", "main", [])).to.throw(LemmaError, /3 unknown hints.*initial_dict/);
    const rewrite = (file: Compiled) =>
      Object.values(file.hints).forEach(([hint]) => (hint.code = "\x1b[2Jx"));
    expect(() => loadChanged("entries", rewrite)).to.throw(/hint: "\\u001b\[2Jx" at \w+\.cairo:\d+\./);
  });

  it("wins over the library's, and is not trusted", () => {
    const { code } = Object.values(COMPILED.proof_mode.program.hints).at(-1)![0];
    const lie = defineHint({
      text: `\n  ${code.replaceAll("\n", "\r\n\t")}`,
      run(ids) {
        ids.set("q", 13n);
        ids.set("r", 9n);
      },
    });
    expect(() => runCairo(load("proof_mode", "main", [lie]), [])).to.throw(/-3 is outside the range/);
  });

  it("sees a struct as its address, and a pointer as what it holds", () => {
    const seen: unknown[] = [];
    const look = running((ids) => {
      seen.push(
        ids.get("result") === ids.address("result.low"),
        ids.address("node.next") - ids.pointer("node"),
      );
      ids.set("result.low", -1n);
      ids.set("result.high", 3n);
    });
    expect(look().output[0]).to.equal(2n);
    expect(seen).to.deep.equal([true, 2]);
  });

  it("sees the members of a struct or a tuple that is not in memory", () => {
    const read = (reference: string, path: string) => {
      const file = structuredClone(COMPILED.own_hints.program);
      file.reference_manager.references.find(({ value }) => value.startsWith("cast(("))!.value = reference;
      const run = (ids: Ids) => {
        ids.set("result.low", ids.felt(path));
        ids.set("result.high", 0n);
      };
      return runCairo(loadCairo0(file, { hints: [...OWN_HINTS, { text: OWN_TEXT, run }] }, "The program"), [])
        .output[0];
    };
    expect(read("cast((1, [ap + (-1)]), __main__.Wide)", "derived.high")).to.equal(6n);
    expect(read("cast((7, (y=8 / 2,)), (x: felt, t: (y: felt,)))", "derived.t.y")).to.equal(4n);
    expect(read("cast((7, -(-2) * 3), (felt, felt))", "derived[1]")).to.equal(6n);
    expect(() => read("cast((7, 8), (felt, felt))", "derived")).to.throw(LemmaError, "is read whole");
  });

  it("is told what it cannot reach", () => {
    expect(running((ids) => ids.get("absent"))).to.throw('"absent" is not a variable or a constant');
    expect(running((ids) => ids.get("node.absent"))).to.throw('there is no member "absent"');
    expect(running((ids) => ids.get("result.low"))).to.throw("has no value");
    expect(running((ids) => ids.felt("node"))).to.throw("is a pointer, where a felt is needed");
    for (const path of ["derived", "SCALE"])
      expect(running((ids) => ids.set(path, 1n))).to.throw(`"${path}" is not in memory`);
    expect(running((ids) => ids.set("result.low", "1" as never))).to.throw("neither a bigint nor a pointer");
  });
});

describe("a Cairo 0 file", () => {
  const FAULTS: [RegExp, (file: Compiled) => unknown][] = [
    [/at "prime": expected Cairo's prime/, (file) => (file.prime = "0x7fffffff")],
    [/at "data.1": expected a felt/, (file) => (file.data[1] = file.prime)],
    [/at "data.0": expected a number in hex/, (file) => (file.data[0] = "12")],
    [/at "builtins.0": expected "output" or/, (file) => (file.builtins = ["gas"])],
    [/at "builtins": expected each once, in the order/, (file) => file.builtins.reverse()],
    [/at "builtins": expected each once/, (file) => file.builtins.push("range_check")],
    [/at "hints": expected each at a pc within/, (file) => (file.hints[file.data.length] = [])],
    [/at "hints": expected each at a pc within/, (file) => (file.hints["01"] = [])],
    [/at "identifiers": it is missing/, (file) => Reflect.deleteProperty(file, "identifiers")],
    [/has no function "main"/, (file) => (file.identifiers["__main__.main"].pc = file.data.length)],
    [/leads nowhere/, (file) => (file.identifiers["__main__.main"].destination = "__main__.main")],
  ];

  it("is refused, with the place of its fault", () => {
    for (const [message, change] of FAULTS)
      expect(() => loadChanged("roots", change)).to.throw(LemmaError, message);
    for (const json of [null, [], "text"])
      expect(() => loadCairo0(json, {}, "The program")).to.throw(
        LemmaError,
        "The program is malformed: expected",
      );
  });

  it("has its references parsed, and never run", () => {
    for (const text of ["process.exit(1)", "[cast(fp, felt*)", "fp fp", "[".repeat(1e5), "-".repeat(1999)]) {
      const program = loadChanged("roots", (file) =>
        file.reference_manager.references.forEach((reference) => (reference.value = text)),
      );
      expect(() => runCairo(program, [])).to.throw(LemmaError, "cannot be read as a reference");
    }
  });

  it("does not use a constant that was rounded", () => {
    for (const value of [2 ** 200, "1.6069380442589903e+60"]) {
      const program = loadChanged(
        "own_hints",
        ({ identifiers }) => (identifiers["__main__.Limits.LARGE"].value = value),
      );
      expect(() => runCairo(program, [])).to.throw(LemmaError, '"Limits.LARGE" has lost digits');
    }
  });

  it("runs with debug info of any shape", () => {
    for (const entry of [null, 7, { inst: { parent_location: [null], input_file: 1 }, hints: 2 }]) {
      const change = (file: Compiled) =>
        (file.debug_info = {
          instruction_locations: Object.fromEntries(file.data.map((_, pc) => [pc, entry])),
        });
      expect(() => runCairo(loadChanged("entries", change, "share"), [0n])).to.throw(
        LemmaError,
        /at pc \d+ in/,
      );
    }
  });

  it("has advice that follows what hints see, and not the file's order or its debug info", () => {
    const adviceOf = (change: (file: Compiled) => unknown) => loadChanged("entries", change).advice;
    const { advice } = load("entries");
    expect(advice).not.to.include('.cairo"');
    expect(adviceOf((file) => (file.debug_info = null))).to.equal(advice);
    expect(
      adviceOf((file) => (file.identifiers = Object.fromEntries(Object.entries(file.identifiers).reverse()))),
    ).to.equal(advice);
    const changes: ((file: Compiled) => unknown)[] = [
      (file) => (Object.values(file.hints)[0][0].code = "vm_enter_scope()"),
      (file) => (file.reference_manager.references[0].value = "[cast(fp, felt*)]"),
      (file) => (file.identifiers["starkware.cairo.common.uint256.SHIFT"].value = 5),
      (file) => (file.identifiers["__main__.double.Return"].cairo_type = "()"),
    ];
    expect(new Set([advice, ...changes.map(adviceOf)]).size).to.equal(changes.length + 1);
  });
});
