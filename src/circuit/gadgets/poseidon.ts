// The Poseidon permutation (eprint 2019/458) with x^5, in its authors' instances x5_254_t for BN254, which
// circom uses, and x5_255_t for BLS12-381. Widths 3 and 5 have published vectors on both.

import { createRequire } from "node:module";
import type * as Modular from "@noble/curves/abstract/modular.js";
import type * as Poseidon from "@noble/curves/abstract/poseidon.js";
import type { Builder } from "../builder";
import type { Element } from "../elements";
import { CURVE_NAMES, type Field, invert, reduce, scalarField } from "../field";
import { ONE } from "../int";

const FULL_ROUNDS = 8;
export const WIDEST = 6;
/** By width. */
const PARTIAL_ROUNDS = new Map([56, 57, 56, 60, 60].map((rounds, i) => [i + 2, rounds]));

/** Coefficients by variable. The variables are the constant 1, the state, and then each product. */
type Row = ReadonlyMap<number, bigint>;

/** The permutation as products of rows. Working it out takes far longer than following it. */
interface Recipe {
  readonly products: readonly (readonly [a: Row, b: Row, addend: Row])[];
  readonly results: readonly Row[];
}

interface Instance {
  readonly roundConstants: readonly (readonly bigint[])[];
  readonly mds: readonly (readonly bigint[])[];
  readonly permute: (state: bigint[]) => bigint[];
  recipe?: Recipe;
}

const instances = new Map<string, Instance>();

/** The permutation of 2 to 6 values, outside a circuit. */
export function permuteValues(field: Field, state: readonly bigint[]): bigint[] {
  return instanceOf(field, state.length).permute([...state]);
}

/** The permutation of 2 to 6 elements. 3 take at most 243 constraints, and 5 take 300. */
export function permute({ field, elements }: Builder, state: readonly Element[]): Element[] {
  const instance = instanceOf(field, state.length);
  const { products, results } = (instance.recipe ??= recipeOf(field, instance));
  const variables: Element[] = [ONE, ...state];
  const valueOf = (row: Row): Element =>
    elements.combine(
      Array.from(row.keys(), (variable) => variables[variable]),
      [...row.values()],
    );
  for (const [a, b, addend] of products)
    variables.push(elements.multiply(valueOf(a), valueOf(b), valueOf(addend)));
  return results.map(valueOf);
}

function instanceOf(field: Field, t: number): Instance {
  const curve = CURVE_NAMES.find((name) => scalarField(name).order === field.order);
  const roundsPartial = PARTIAL_ROUNDS.get(t);
  if (curve === undefined || roundsPartial === undefined)
    throw new RangeError(`Poseidon has no instance of width ${t} in this field`);
  let instance = instances.get(`${curve} ${t}`);
  if (instance === undefined) {
    // Loaded only now: most proofs hash nothing, and a small one would spend a twentieth of its time on this.
    const load = createRequire(__filename);
    const { Field: primeField } = load("@noble/curves/abstract/modular.js") as typeof Modular;
    const { grainGenConstants, poseidon } = load("@noble/curves/abstract/poseidon.js") as typeof Poseidon;
    const options = { Fp: primeField(field.order), t, roundsFull: FULL_ROUNDS, roundsPartial, sboxPower: 5 };
    const constants = grainGenConstants(options);
    instance = { ...constants, permute: poseidon({ ...options, ...constants }) };
    instances.set(`${curve} ${t}`, instance);
  }
  return instance;
}

function recipeOf(field: Field, { roundConstants, mds }: Instance): Recipe {
  const products: [Row, Row, Row][] = [];
  const variable = (index: number): Row => new Map([[index, 1n]]);
  const multiply = (a: Row, b: Row, addend: Row = new Map()): Row =>
    variable(mds.length + products.push([a, b, addend]));
  const mix = (rows: readonly Row[], weights: readonly bigint[], offset = 0n): Row => {
    const sum = new Map([[0, offset]]);
    rows.forEach((row, i) => {
      for (const [at, value] of row) sum.set(at, reduce(field, (sum.get(at) ?? 0n) + weights[i] * value));
    });
    return sum;
  };
  const fourthPower = (x: Row): Row => {
    const square = multiply(x, x);
    return multiply(square, square);
  };

  // Each round's constants are added at the end of the round before it.
  let state = roundConstants[0].map((offset, i) => mix([variable(i + 1)], [1n], offset));
  for (let round = 0; round < roundConstants.length; round++) {
    const offsets = roundConstants.at(round + 1);
    const linearLayer = (rows: Row[]): Row[] => mds.map((weights, i) => mix(rows, weights, offsets?.[i]));
    if (round < FULL_ROUNDS / 2 || round >= roundConstants.length - FULL_ROUNDS / 2) {
      state = linearLayer(state.map((x) => multiply(fourthPower(x), x)));
      continue;
    }
    // Sums grow through the partial rounds. So the new wire is the next round's x, and not this round's
    // x^5: that leaves the long sum in C, which a proving key does not store.
    const [x, ...others] = state;
    const [weight, ...weights] = mds[0];
    const rest = mix(others, weights, offsets?.[0]);
    const next = multiply(fourthPower(x), mix([x], [weight]), rest);
    const inverse = invert(field, weight);
    state = linearLayer([mix([next, rest], [inverse, -inverse]), ...others]).with(0, next);
  }
  return { products, results: state };
}
