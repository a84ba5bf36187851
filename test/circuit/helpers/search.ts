import { type Circuit, Hint, STEP_WORDS } from "../../../src/circuit/circuit";
import { invert, reduce } from "../../../src/circuit/field";
import { isWide } from "./forgeries";

/**
 * Visits every satisfying assignment of a circuit over a small field, with the `pinned` wires held fixed.
 * The witness program only gives the order in which wires are tried. Values are in [0, order). With `oneInverse`,
 * an inverse that only one constraint reads gets just one of its values, of which zero's has as many as the field.
 */
export function forEachSolution(
  circuit: Circuit,
  pinned: ReadonlyMap<number, number>,
  visit: (values: Float64Array) => void,
  oneInverse = false,
): void {
  const { field, steps, rows, sumStarts, termWires, termCoefficients } = circuit;
  const p = Number(field.order);
  if (p > 2 ** 22) throw new RangeError(`A field of ${p} elements is too large to search`);
  const coefficients = circuit.coefficients.map((coefficient) => Number(reduce(field, coefficient)));

  const wiresIn = (s: number): Uint32Array => termWires.subarray(sumStarts[s], sumStarts[s + 1]);
  const wires = [0];
  const lone = new Set<number>();
  // A limb or an inverse waits for the wires that pin it, or each would multiply the search by the order.
  const waiting = new Set<number>();
  for (let at = 0; at < steps.length; at += STEP_WORDS) {
    const [hint, first]: [Hint, number] = [steps[at], steps[at + 1]];
    if (hint === Hint.Inverse && rows.filter((s) => wiresIn(s).includes(first)).length === 1) lone.add(first);
    if (isWide(hint) || lone.has(first)) {
      waiting.add(first);
      continue;
    }
    for (let i = 0; i < steps[at + 2]; i++) wires.push(first + i);
    for (const s of steps.subarray(at + 3, at + STEP_WORDS))
      for (const wire of wiresIn(s)) if (waiting.delete(wire)) wires.push(wire);
  }
  wires.push(...waiting);
  if (new Set(wires).size !== circuit.wireCount) throw new Error("Some wire belongs to no step");

  // Each constraint is checked as soon as its last wire has a value.
  const due = wires.map((): number[] => []);
  for (let at = 0; at < rows.length; at += 3) {
    const used = [...rows.subarray(at, at + 3)].flatMap((s) => [
      ...termWires.subarray(sumStarts[s], sumStarts[s + 1]),
    ]);
    due[Math.max(0, ...used.map((wire) => wires.indexOf(wire)))].push(at);
  }

  const values = new Float64Array(circuit.wireCount);
  const sum = (s: number): number => {
    let total = 0;
    for (let term = sumStarts[s]; term < sumStarts[s + 1]; term++) {
      total += coefficients[termCoefficients[term]] * values[termWires[term]];
    }
    return total % p;
  };
  const residue = (at: number): number => (sum(rows[at]) * sum(rows[at + 1]) + p - sum(rows[at + 2])) % p;

  const everything = Array.from({ length: p }, (_, value) => value);
  const inverses = new Map<number, number>();
  const quadratics = new Map<string, number[]>();
  /** In one wire a constraint is a quadratic, which three points give. Only its roots need trying. */
  const roots = (at: number, wire: number): number[] => {
    values[wire] = 0;
    const c = residue(at);
    values[wire] = 1;
    const up = residue(at);
    values[wire] = p - 1;
    const a = (((up + residue(at) + 2 * (p - c)) % p) * ((p + 1) / 2)) % p;
    const b = (up + 2 * p - a - c) % p;
    if (a === 0 && b === 0) return c === 0 ? everything : [];
    if (a === 0) {
      if (!inverses.has(b)) inverses.set(b, Number(invert(field, BigInt(b))));
      return [((p - c) * inverses.get(b)!) % p];
    }
    const key = `${a} ${b} ${c}`;
    if (!quadratics.has(key)) {
      quadratics.set(
        key,
        everything.filter((v) => (((a * v + b) % p) * v + c) % p === 0),
      );
    }
    return quadratics.get(key)!;
  };

  // A constraint on one wire alone has the same roots on every branch.
  const fixed = wires.map((wire, depth) => {
    if (wire === 0 || pinned.has(wire)) return [wire === 0 ? 1 : pinned.get(wire)!];
    const alone = due[depth].find((at) =>
      rows
        .subarray(at, at + 3)
        .every((s) =>
          termWires.subarray(sumStarts[s], sumStarts[s + 1]).every((other) => other === 0 || other === wire),
        ),
    );
    if (alone === undefined) return due[depth].length === 0 ? everything : undefined;
    values[0] = 1;
    due[depth] = due[depth].filter((at) => at !== alone);
    return roots(alone, wire);
  });

  const descend = (depth: number): void => {
    if (depth === wires.length) return visit(values);
    const wire = wires[depth];
    const checks = due[depth];
    for (const value of fixed[depth] ?? roots(checks[0], wire)) {
      values[wire] = value;
      let held = 0;
      while (held < checks.length && residue(checks[held]) === 0) held++;
      if (held < checks.length) continue;
      descend(depth + 1);
      if (oneInverse && lone.has(wire)) return;
    }
  };
  descend(0);
}
