// A model inside a Prover's circuit: its key's own circuit, and the same rounding as outside one.

import type { Circuit } from "../../../circuit/circuit";
import { bitLength } from "../../../circuit/field";
import { floorDivide, larger, magnitude, powerOfTwo, smaller } from "../../../circuit/int";
import type { TensorSpec } from "../../../circuit/signature";
import { committedSpecs } from "../../../circuit/statement";
import { solve, UnsatisfiedError } from "../../../circuit/witness";
import { LemmaError, quote } from "../../../support/errors";
import { checkInputCount, type Model, scaleOf, specOfEachValue, UNIT } from "../models";
import type { Path } from "./evm/path";
import { conditionOf } from "./evm/state";
import { bitwise, divide, magnitudeOf, modulo, shifted } from "./terms/arithmetic";
import { add, combine, scale, subtract } from "./terms/linear";
import { any, both, isZero, less, not, select } from "./terms/logic";
import { pack, slice } from "./terms/pack";
import { wrapped } from "./terms/range";
import { ANY, type Term } from "./terms/term";

/** Binary places that leave the least value, 10^−18, with the 53 bits of a double and two more to round by. */
const POINT = 116;

/** `index` is the model's place among the program's. */
export function runModel(path: Path, index: number, { key }: Model, values: readonly Term[]): Term[] {
  const { graph, state } = path;
  const { program, signature } = key;
  const specs = specOfEachValue(signature.inputs);
  checkInputCount(program, specs.length, values.length);
  if (
    committedSpecs(signature).length > 0 ||
    [...specs, ...signature.outputs].some(({ type }) => type === "field")
  )
    path.refuse(
      `runs the model ${quote(program)}, which has committed values`,
      "Give it the default `visibility`.",
    );
  const inputs = values.map((value, i) => fromDecimals(path, program, value, specs[i]));
  const run = graph.term("model", [conditionOf(graph, state.path), ...inputs], [BigInt(index)], () => ANY);
  // It must run even if nothing uses its outputs, since an input that it refuses ends the run.
  run.demand ??= `At ${state.place}, the Prover gives ${program} a value outside its range`;
  return specOfEachValue(signature.outputs).map((spec, i) => {
    const { up, down } = scaleOf(spec);
    const output = graph.term("output", [run], [BigInt(i)], () => wrapped(spec));
    return shifted("signed", scale(output, down), graph.constant(bitLength(up) - 1));
  });
}

/** What the model runs on where the Prover does not call it, since its constraints must hold on every path. */
export function idleInputs({ key: { program, signature } }: Model, circuit: Circuit): bigint[] {
  const specs = specOfEachValue(signature.inputs);
  const guesses = [
    ({ min, max }: TensorSpec): bigint => smaller(larger(0n, min), max),
    ({ min, max }: TensorSpec): bigint => floorDivide(min + 3n * max, 4n),
    ({ max }: TensorSpec): bigint => max,
    ({ min }: TensorSpec): bigint => min,
  ];
  for (const guess of guesses) {
    try {
      solve(circuit, [...specs.map(guess), 0n]);
      return specs.map(guess);
    } catch (error) {
      if (!(error instanceof UnsatisfiedError)) throw error;
    }
  }
  throw new LemmaError(
    `The Prover runs ${program} on only some paths, and Lemma finds no input to give it on the others.`,
    "Run it on every path, or give it a `range` with no value that it refuses.",
  );
}

/** The model's own circuit checks the exact range. The rough one here keeps the arithmetic narrow. */
function fromDecimals(path: Path, model: string, value: Term, spec: TensorSpec): Term {
  const { graph } = path;
  const { up, down } = scaleOf(spec);
  const slack = spec.compared === undefined ? 1n : 2n + (magnitude(spec) >> 20n);
  const base = spec.min - slack - 1n;
  const [least, most] = [floorDivide((base + 1n) * down, up), floorDivide((spec.max + slack) * down, up)];
  const isInside = both(
    not(less(value, graph.constant(least), true)),
    not(less(graph.constant(most), value, true)),
  );
  path.require(isInside, `gives ${model} a value outside the range of ${quote(spec.name)}`);
  if (spec.compared !== undefined && bitLength(larger(-least, most)) + POINT > 250)
    path.refuse(`gives ${model} values of too wide a range`, "Narrow the model's `range`.");
  const raised = slice(add(value, -least), 0, bitLength(most - least));
  if (spec.compared !== undefined) return asCompared(add(raised, least), spec);
  return add(divide(scale(raised, up, least * up - base * down + down / 2n), graph.constant(down)), base);
}

/** To the nearest double, then to the nearest float of the model's type, then to odd. Each is the same for −x as for x. */
function asCompared(value: Term, { compared, fractionBits }: TensorSpec): Term {
  const { graph } = value;
  const isNegative = less(value, graph.constant(0), true);
  const size = scale(magnitudeOf(value), powerOfTwo(POINT));
  const toOdd = (floor: Term, rest: Term): Term => bitwise("or", floor, not(isZero(rest)));
  const double = toFloat(toOdd(divide(size, graph.constant(UNIT)), modulo(size, graph.constant(UNIT))), 53);
  const float = compared === "float32" ? toFloat(double, 24) : double;
  const cut = POINT - fractionBits;
  const fixed = cut > 0 ? toOdd(slice(float, cut), slice(float, 0, cut)) : scale(float, powerOfTwo(-cut));
  return select(isNegative, scale(fixed, -1n), fixed);
}

/** Keeps so many leading bits, with halves going to even. */
function toFloat(term: Term, digits: number): Term {
  const { graph } = term;
  const width = bitLength(term.range.max);
  // Bit i is set if the term has one at i + digits or above.
  let isCut = graph.constant(0);
  const cuts = Array.from(
    { length: Math.max(width - digits, 0) },
    (_, i) => (isCut = any(isCut, slice(term, width - 1 - i, 1))),
  ).reverse();
  const low = pack(
    graph,
    cuts.map((each, at) => ({ term: each, from: 0, width: 1, at })),
  );
  const lastKept = cuts.map((each, i) =>
    both(both(each, not(cuts[i + 1] ?? graph.constant(0))), slice(term, i + 1, 1)),
  );
  const raised = combine(graph, [term, slice(low, 1), ...lastKept], [1n, 1n, ...lastKept.map(() => 1n)]);
  return slice(subtract(raised, bitwise("and", raised, low)), 0, width + 1);
}
