// The order of felts, their roots, the STARK curve, and circuits.

import { Field } from "@noble/curves/abstract/modular.js";
import { fillModMemory } from "../../builtins";
import type { Machine } from "../../vm/machine";
import { Fault, felt, PRIME } from "../../vm/values";
import { bit, hint } from "./hint";

const FIELD = Field(PRIME);

/**
 * A sum of points starts here and ends by taking it away, so it is in no result, and need only be a point that no
 * program meets. Its x is the first on the curve from the top 248 bits of SHA-256("RandomEcPoint").
 */
const BLIND = {
  x: 0xbc2173d79fc742d04c62e6333478d1ae032f2d3b4c37945b6af2bb2a79d16n,
  y: 0x2a1185b845fb88cf2b6beebaa58fd9f137de69978bd328c7e2f63bc47344e26n,
};

/** The shortest of three arcs is below a third of the field, and the next below a half. Each is 2^128 of these. */
const ARC_UNITS = [3n, 2n].map((parts) => PRIME / parts / 2n ** 128n + 1n);

const noArc = (): { longest?: number } => ({});

function longestArc(machine: Machine): number {
  const { longest } = machine.kept(noArc);
  if (longest === undefined) throw new Fault("a hint asks about arcs before any were found");
  return longest;
}

export const FIELD_HINTS = [
  // a ≤ b cuts the field into three arcs, and the code checks that two of them are short.
  hint(
    "AssertLeFindSmallArcs",
    { range_check_ptr: "pointer", a: "felt", b: "felt" },
    ({ range_check_ptr, a, b }, machine) => {
      const arcs = [a, felt(b - a), PRIME - 1n - b];
      const order = [0, 1, 2].sort((i, j) => Number(arcs[i] - arcs[j]));
      machine.kept(noArc).longest = order[2];
      const digits = ARC_UNITS.flatMap((unit, i) => [arcs[order[i]] % unit, arcs[order[i]] / unit]);
      machine.memory.load(range_check_ptr, digits);
    },
  ),
  hint("AssertLeIsFirstArcExcluded", { skip_exclude_a_flag: "cell" }, (o, machine) =>
    machine.memory.set(o.skip_exclude_a_flag, bit(longestArc(machine) !== 0)),
  ),
  hint("AssertLeIsSecondArcExcluded", { skip_exclude_b_minus_a: "cell" }, (o, machine) =>
    machine.memory.set(o.skip_exclude_b_minus_a, bit(longestArc(machine) !== 1)),
  ),
  hint("RandomEcPoint", { x: "cell", y: "cell" }, ({ x, y }, { memory }) => {
    memory.set(x, BLIND.x);
    memory.set(y, BLIND.y);
  }),
  // 3 is not a square, so a root of 3 × val shows that val has none.
  hint("FieldSqrt", { val: "felt", sqrt: "cell" }, ({ val, sqrt }, machine) => {
    machine.spend(3000);
    const root = FIELD.sqrt(FIELD.pow(val, PRIME / 2n) === 1n ? val : felt(3n * val));
    machine.memory.set(sqrt, root > PRIME / 2n ? PRIME - root : root);
  }),
  hint(
    "EvalCircuit",
    { n_add_mods: "felt", add_mod_builtin: "pointer", n_mul_mods: "felt", mul_mod_builtin: "pointer" },
    (o, machine) =>
      fillModMemory(
        machine,
        { at: o.add_mod_builtin, count: Number(o.n_add_mods) },
        { at: o.mul_mod_builtin, count: Number(o.n_mul_mods) },
      ),
  ),
];
