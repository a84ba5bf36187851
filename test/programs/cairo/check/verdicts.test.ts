import { expect } from "chai";
import type { FunctionVerdict } from "../../../../src/programs/cairo/check";
import { felt, PRIME } from "../../../../src/programs/cairo/vm/values";
import { check, compiled, sourceOf } from "./harness";

const VERDICTS = { right: "Verified", wrong: "False", open: "Unknown", empty: "Contradictory premises" };
const REASONS = {
  open_storage_update: "@storage_update is not modelled",
  open_fifth_power: "Z3 could not decide",
  open_believes_at_second_hand: 'relies on "wrong_liar"',
  open_weak_invariant: "the VM confirms no counterexample",
  open_no_invariant: "has no @invariant",
  open_computed_jump: "an address that it computes",
  open_pointer_thrown_away: "range_check_ptr",
  open_bitwise: "the annotation holds in that run",
  empty_range: "no arguments meet",
  empty_never_returns: "no run",
  wrong_breaks_a_callees_pre: "@pre x < 100",
  wrong_loop_invariant: "@invariant",
  wrong_assertion_in_branch: "@assert y == 2",
};

describe("the verdicts of check", () => {
  const found = new Map<string, FunctionVerdict>();
  const fixtures = ["arithmetic", "flow", "memory", "ranges"];

  before(async function () {
    this.timeout(600_000);
    for (const fixture of fixtures)
      for (const each of await check(compiled(fixture))) found.set(each.name.split(".").pop()!, each);
  });

  const named = [...fixtures, "shapes"].flatMap((fixture) => [
    ...sourceOf(fixture).matchAll(/func ((right|wrong|open|empty)_\w+)/g),
  ]);
  for (const [, name, kind] of named) {
    const verdict = VERDICTS[kind as keyof typeof VERDICTS];
    it(`${name} is ${verdict}`, () => {
      const result = found.get(name);
      expect(result?.verdict, result?.reason).to.equal(verdict);
      expect(result!.counterexample !== undefined).to.equal(verdict === "False");
    });
  }

  it("are of the annotated functions only, whatever a /// line or a hint says", () => {
    expect([...found.keys()]).to.have.members(named.map(([, name]) => name));
  });

  it("have their reasons", () => {
    for (const [name, reason] of Object.entries(REASONS)) expect(found.get(name)!.reason).to.include(reason);
  });

  it("give the one input that breaks a claim, where there is only one", () => {
    const only = {
      wrong_successor_wraps: { x: PRIME - 1n },
      wrong_needle: { x: 41152263n },
      wrong_checked_by_one: { x: 2n ** 128n - 1n },
      wrong_breaks_a_callees_pre: { x: 99n },
      wrong_for_some_logical_value: { $any: 9n },
    };
    for (const [name, values] of Object.entries(only))
      for (const [argument, value] of Object.entries(values))
        expect(found.get(name)!.counterexample!.arguments[argument]).to.equal(String(value));
    expect(found.get("wrong_successor_wraps")!.counterexample).to.deep.include({
      annotation: "@post $Return.res > x",
      place: "arithmetic.cairo:11",
      returns: { "$Return.res": "0" },
    });
  });

  it("give the values with which a prover cheats on a hint", () => {
    const { memory, returns } = found.get("wrong_last_digit_free_quotient")!.counterexample!;
    const [r, q] = memory.map(({ value }) => BigInt(value));
    expect(felt(q * 10n + r)).to.equal(47n);
    expect(r <= 9n && r !== 7n).to.equal(true);
    expect(returns).to.deep.equal({ $Return: String(r) });
  });

  it("are of the instructions, not of the source", async () => {
    const json = compiled("arithmetic");
    json.data[json.identifiers["__main__.right_successor"].pc + 1] = "0x2";
    const [{ verdict }] = await check(json, { function: "right_successor" });
    expect(verdict).to.equal("False");
  });

  it("are Unknown once the time is up", async () => {
    const [result] = await check(compiled("ranges"), { function: "right_compare_felts", timeout: 1e-9 });
    expect(result.verdict).to.equal("Unknown");
    expect(result.reason).to.include("ran out of time");
  });
});
