// The one way in which primitives and gadgets are tested.

import assert from "node:assert/strict";
import fc from "fast-check";
import type { Assignment } from "../../../src/circuit/assignment";
import { Builder, OverflowError } from "../../../src/circuit/builder";
import { type Circuit, Hint, STEP_WORDS } from "../../../src/circuit/circuit";
import { CURVE_NAMES, type Field, reduce, scalarField } from "../../../src/circuit/field";
import { type Bounds, constant, type Int, isConstant } from "../../../src/circuit/int";
import { solve, type Step, UnsatisfiedError } from "../../../src/circuit/witness";
import { rescuingWires, unconstrainedWires } from "../audit";
import { type Forgery, forgeriesOf } from "./forgeries";
import { type Scale, scaleOf, TINY, valuesFor, within } from "./scales";
import { forEachSolution } from "./search";

/** One use of a gadget, and what it should mean. */
export interface Case {
  readonly inputs: readonly Bounds[];
  build(builder: Builder, operands: Int[]): Int[];
  /** The results and then any public signals, by plain arithmetic. Undefined where it must be refused. */
  plain(values: bigint[], field: Field): bigint[] | undefined;
  /** Where the result must be right or unprovable on wires, and refused on constants. */
  unexpected?(values: bigint[]): boolean;
}

export interface Effort {
  readonly runs?: number;
  readonly forgedRuns?: number;
  readonly searches?: number;
}

interface Compiled {
  readonly circuit: Circuit;
  readonly results: Int[];
}

export const SEED = 20261221;
/** The value of inputs that a case takes beyond its operands, as `publishInput` does. */
export const CONTEXT = 2n;

export function describeGadget(
  name: string,
  cases: (scale: Scale) => fc.Arbitrary<Case>,
  { runs = 120, forgedRuns = 25, searches = 25 }: Effort = {},
): void {
  const withValues = (width: number): fc.Arbitrary<[Case, bigint[], number]> =>
    cases(scaleOf(width)).chain((c) => fc.tuple(fc.constant(c), valuesFor(c.inputs), fc.nat(255)));

  describe(name, () => {
    CURVE_NAMES.forEach((curve, i) => {
      const field = scalarField(curve);
      it(`agrees with plain arithmetic on ${curve}, on wires and on constants`, () => {
        const property = fc.property(withValues(70), ([c, values, mix]) =>
          checkHonest(field, c, values, mix),
        );
        fc.assert(property, { seed: SEED + i, numRuns: runs });
      });
      it(`withstands a dishonest prover on ${curve}`, () => {
        const property = fc.property(withValues(10), ([c, values]) => checkForged(field, c, values));
        fc.assert(property, { seed: SEED + i, numRuns: forgedRuns });
      });
    });
    it("admits the right output and no other, among all assignments in a tiny field", () => {
      fc.assert(fc.property(cases(TINY), checkEveryAssignment), { seed: SEED, numRuns: searches });
    });
  });
}

/** Runs on wires, on constants, and with the operands that the bits of `mix` pick as constants. */
export function checkHonest(field: Field, c: Case, values: bigint[], mix = 0): void {
  const wanted = expectation(field, c, values);
  const unexpected = wanted !== undefined && c.unexpected?.(values);
  for (const mask of new Set([0, mix % 2 ** values.length, 2 ** values.length - 1])) {
    const fixed = values.map((x, i) => ((mask >> i) & 1 && within(x, c.inputs[i]) ? x : undefined));
    const allConstant = fixed.every((x) => x !== undefined);
    const got = unlessRefused(() => {
      const compiled = compile(field, c, fixed);
      const { circuit, results } = compiled;
      if (allConstant && circuit.publicCount === 0) {
        assert.equal(circuit.rows.length, 0, "constants cost constraints");
        assert.ok(results.every(isConstant), "constants give a wire");
      }
      const inputs = padded(
        circuit,
        values.filter((_, i) => fixed[i] === undefined),
      );
      const assignment = solve(circuit, inputs);
      assert.equal(assignment.firstViolation(), undefined, "the honest witness breaks a constraint");
      return outputsOf(compiled, assignment);
    });
    if (unexpected && allConstant) assert.equal(got, undefined, "an unexpected constant is accepted");
    else if (!unexpected || got) assert.deepEqual(got, wanted, `wrong result with constants mask ${mask}`);
  }
}

/** Forges each step in turn and recomputes the rest: the constraints must fail, or the outputs be right. */
export function checkForged(field: Field, c: Case, values: bigint[]): void {
  const compiled = unlessRefused(() => compile(field, c));
  if (!compiled) return;
  const { circuit } = compiled;
  const inputs = padded(circuit, values);
  const wanted = expectation(field, c, values);

  // The first attempt forges nothing, but carries on where an honest prover would stop.
  const attempts: [number, Forgery][] = [[0, []]];
  const steps: Step[] = [];
  const honest = solve(circuit, inputs, (step) => steps.push(step));
  for (const step of steps)
    for (const forgery of forgeriesOf(circuit, step, honest)) attempts.push([step.index, forgery]);
  for (const [target, forgery] of attempts) {
    const assignment = solve(circuit, inputs, ({ firstWire, count }, forged) => {
      for (const [wire, value] of forgery)
        if (wire >= firstWire && wire < firstWire + count) forged.set(wire, value);
    });
    if (assignment.firstViolation() !== undefined) continue;
    assert.deepEqual(outputsOf(compiled, assignment), wanted, `a forgery of step ${target} is accepted`);
  }
  if (unlessRefused(() => solve(circuit, inputs))) {
    assert.deepEqual(unconstrainedWires(circuit, inputs), [], "the audit finds free wires");
  }
}

/** The audit alone, which follows only what a lie changes, and so suits a case with thousands of wires. */
export function checkAudited(field: Field, c: Case, values: bigint[]): void {
  const circuit = unlessRefused(() => compile(field, c))?.circuit;
  if (!circuit) return;
  const audit = expectation(field, c, values) ? unconstrainedWires : rescuingWires;
  assert.deepEqual(audit(circuit, padded(circuit, values)), [], "the audit finds free wires");
}

/** Finds all solutions, with the inputs free too, in about the smallest field that the builder accepts. */
export function checkEveryAssignment(c: Case): void {
  const { field, compiled } = compileInTinyField(c);
  const admitted = new Set<string>();
  if (compiled) {
    const { circuit } = compiled;
    const inputWires = [];
    for (let at = 0; at < circuit.steps.length; at += STEP_WORDS) {
      if (circuit.steps[at] === Hint.Input) inputWires.push(circuit.steps[at + 1]);
    }
    const pinned = new Map(inputWires.slice(c.inputs.length).map((wire) => [wire, Number(CONTEXT)]));
    const operands = inputWires.slice(0, c.inputs.length);
    const meanings = new Map<string, bigint[] | undefined>();
    const visit = (solution: Float64Array): void => {
      const get = (wire: number): bigint => centred(field, BigInt(solution[wire]));
      const values = operands.map(get);
      const key = values.join();
      if (!meanings.has(key)) meanings.set(key, expectation(field, c, values));
      const message = `inputs ${key} admit a wrong output modulo ${field.order}`;
      assert.deepEqual(outputsOf(compiled, { get }), meanings.get(key), message);
      admitted.add(key);
    };
    forEachSolution(circuit, pinned, visit, true);
  }
  for (const values of everyCombination(c.inputs)) {
    if (c.plain(values, field) && !c.unexpected?.(values)) {
      assert.ok(admitted.has(values.join()), `inputs ${values} admit no output modulo ${field.order}`);
    }
    checkHonest(field, c, values);
  }
}

export function unlessRefused<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof UnsatisfiedError) return undefined;
    throw error;
  }
}

function compile(field: Field, c: Case, fixed: (bigint | undefined)[] = []): Compiled {
  const builder = new Builder(field);
  const operands = c.inputs.map((bounds, i) =>
    fixed[i] === undefined ? builder.input(bounds) : constant(fixed[i]),
  );
  const results = c.build(builder, operands);
  const circuit = builder.finish();
  assert.ok(results.length === 0 || circuit.publicCount === 0, "publishing renumbers the results' wires");
  return { circuit, results };
}

/** A tight field is where a missed overflow shows. `compiled` is missing if no input can be accepted. */
function compileInTinyField(c: Case): { field: Field; compiled?: Compiled } {
  for (let order = 5; ; order = nextPrime(Math.floor(order * 1.1))) {
    const field = { order: BigInt(order) };
    try {
      // The operands must fit even if building stops early, and constants take paths of their own.
      for (const bounds of c.inputs) new Builder(field).input(bounds);
      const compiled = unlessRefused(() => compile(field, c));
      for (const values of everyCombination(c.inputs)) unlessRefused(() => compile(field, c, values));
      return { field, compiled };
    } catch (error) {
      if (!(error instanceof OverflowError) || order > 2 ** 22) throw error;
    }
  }
}

/** Also checks that each result is within the bounds that it claims. */
function outputsOf({ circuit, results }: Compiled, assignment: Pick<Assignment, "get">): bigint[] {
  const { field, publicCount } = circuit;
  const outputs = results.map((result) => {
    const { wires, coefficients, min, max } = result;
    const value = centred(
      field,
      wires.reduce((sum, wire, i) => sum + coefficients[i] * assignment.get(wire), 0n),
    );
    assert.ok(within(value, result), `${value} is outside its claimed bounds [${min}, ${max}]`);
    return value;
  });
  return [...outputs, ...Array.from({ length: publicCount }, (_, i) => reduce(field, assignment.get(i + 1)))];
}

function expectation(field: Field, c: Case, values: bigint[]): bigint[] | undefined {
  return values.every((x, i) => within(x, c.inputs[i])) ? c.plain(values, field) : undefined;
}

function padded({ inputCount }: Circuit, values: bigint[]): bigint[] {
  return Array.from({ length: inputCount }, (_, i) => values[i] ?? CONTEXT);
}

function centred(field: Field, value: bigint): bigint {
  return reduce(field, value + field.order / 2n) - field.order / 2n;
}

function everyCombination([first, ...rest]: readonly Bounds[]): bigint[][] {
  if (!first) return [[]];
  const heads = Array.from({ length: Number(first.max - first.min) + 1 }, (_, i) => first.min + BigInt(i));
  return everyCombination(rest).flatMap((tail) => heads.map((head) => [head, ...tail]));
}

function nextPrime(after: number): number {
  for (let n = after + 1; ; n++) {
    let factor = 2;
    while (factor * factor <= n && n % factor !== 0) factor++;
    if (factor * factor > n) return n;
  }
}
