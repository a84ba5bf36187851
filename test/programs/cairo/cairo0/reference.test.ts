// Against what fixtures/make.py recorded of cairo-lang's VM.

import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import { strFromU8, unzipSync } from "fflate";
import { artefactsOf } from "../../../../src/programs/cairo/artefacts";
import { BUILTIN_NAMES } from "../../../../src/programs/cairo/builtins";
import { digestOf as hintDigestOf, LIBRARY, normalised } from "../../../../src/programs/cairo/cairo0/hints";
import { programHashOf } from "../../../../src/programs/cairo/program-hash";
import { runCairo } from "../../../../src/programs/cairo/run";
import { LemmaError } from "../../../../src/support/errors";
import { COMPILED, digestOf, FIXTURES, load, pieDigestOf } from "./harness";

interface Recorded {
  resources: { builtin_instance_counter: Record<string, number> };
}

const { runs, refused } = JSON.parse(fs.readFileSync(path.join(FIXTURES, "reference.json"), "utf8")) as {
  runs: Record<string, Recorded>;
  refused: string[];
};

/** By function of failing.cairo. */
const CAUSES: Record<string, string> = {
  contradiction: "an assertion fails: 1 is not 2",
  unknown_cell: "has no value",
  product_of_pointers: "is a pointer, where a felt is needed",
  out_of_range: "outside the range of a range check",
  wrong_stop: "for the output builtin",
  skipped_check: "use 0 of the range_check builtin lacks an input",
  forged_hash: "use 0 of the pedersen builtin gives",
  wide_bits: "outside the range of the bitwise builtin",
  forged_signature: "the signature is not that of the key",
  off_curve: "no point of the STARK curve",
  zero: "assert_not_zero is given 0",
  equal: "assert_not_equal is given 3 twice",
  negative: "-1 is outside the range of assert_nn",
  over_250_bits: "outside the range of assert_250_bit",
  greater: "is greater than 1",
  not_less: "assert_lt_felt is given 4 twice",
  no_sign: "too far from 0",
  zero_divisor: "divides by zero",
  large_quotient: "the quotient 10 is beyond its bound",
  few_limbs: "too few limbs",
  large_square: "outside the range of sqrt",
  missing_element: "find_element finds no key 3",
  wrong_update: "dict_update finds 0, not 5",
  stale_dict: "is not the end of a dictionary",
  broken_log: "an assertion fails: 5 is not 6",
  open_scope: "a scope that none leaves",
  closed_scope: "a scope that none entered",
  unplaced_segment: "a temporary segment was given no place",
};

const hex = (value: bigint) => `0x${value.toString(16)}`;

describe("Cairo 0, against cairo-lang", () => {
  for (const [name, recorded] of Object.entries(runs))
    it(`runs ${name} to the same trace and memory, and the PIE that it accepted`, () => {
      const program = load(name);
      const { run, trace, memory, pie } = artefactsOf(program, []);
      expect({
        trace: digestOf(trace),
        memory: digestOf(memory),
        output: run.output.map(hex),
        resources: JSON.parse(strFromU8(unzipSync(pie)["execution_resources.json"])) as unknown,
        programHash: hex(programHashOf(program)),
        acceptedPie: pieDigestOf(pie),
      }).to.deep.equal(recorded);
    });

  for (const entry of refused)
    it(`also refuses ${entry}`, () => {
      expect(CAUSES).to.have.property(entry);
      expect(() => runCairo(load("failing", entry), [])).to.throw(LemmaError, CAUSES[entry]);
    });

  it("has a record of each source as it stands", () => {
    const sources = fs.readdirSync(FIXTURES).filter((file) => file.endsWith(".cairo"));
    expect([...Object.keys(runs), "failing"]).to.have.members(sources.map((file) => path.parse(file).name));
    for (const [name, { source }] of Object.entries(COMPILED)) {
      const text = fs.readFileSync(path.join(FIXTURES, `${name}.cairo`), "utf8").replaceAll("\r", "");
      expect(digestOf([text]), name).to.equal(source);
    }
  });

  it("uses every builtin that cairo-lang has", () => {
    const isUsed = (name: string) =>
      Object.values(runs).some(({ resources }) => resources.builtin_instance_counter[`${name}_builtin`] > 0);
    expect(BUILTIN_NAMES.filter((name) => !isUsed(name))).to.deep.equal(["segment_arena"]);
  });

  it("reaches every hint of the library", () => {
    const reached = new Set<string>();
    for (const name of Object.keys(runs)) {
      const { hints } = COMPILED[name].program;
      runCairo(load(name), [], {
        observer: ({ pc }) => hints[pc]?.forEach(({ code }) => reached.add(hintDigestOf(normalised(code)))),
      });
    }
    expect(Object.keys(LIBRARY).filter((digest) => !reached.has(digest))).to.deep.equal([]);
  });
});
