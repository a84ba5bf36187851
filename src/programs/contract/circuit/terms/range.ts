// What a term can be. A range is within [0, 2^256), or else spans zero within [−2^255, 2^255).

import { bitLength } from "../../../../circuit/field";
import {
  type Bounds,
  contains,
  cornerBounds,
  intersection,
  isConstant,
  larger,
  magnitude,
  powerOfTwo,
  smaller,
  union,
} from "../../../../circuit/int";
import { ANY, BIT, type Graph, type Op, SIGN, type Term, WORD } from "./term";

/** What holds on one path, beyond the terms' own ranges. */
export type Facts = ReadonlyMap<Term, Bounds>;

export const NO_FACTS: Facts = new Map();
export const ANY_SIGNED: Bounds = { min: -SIGN, max: SIGN - 1n };
/** Sums and differences of such words do not wrap around. */
const NARROW: Bounds = { min: -(2n ** 250n), max: 2n ** 250n };
const [FALSE, TRUE] = [0n, 1n].map(only);
/** How far below a term a path's facts are looked for. */
const DEPTH = 8;
const DEEPEST = 300;

const remembered = new WeakMap<Facts, Map<Term, Bounds>>();

export function only(value: bigint): Bounds {
  return { min: value, max: value };
}

/** The range of these integers modulo 2^256. */
export function wrapped({ min, max }: Bounds): Bounds {
  const start = BigInt.asUintN(256, min);
  const end = start + max - min;
  if (end < WORD) return { min: start, max: end };
  return start >= SIGN && end - WORD < SIGN ? { min: start - WORD, max: end - WORD } : ANY;
}

export function unsigned(range: Bounds): Bounds {
  return range.min < 0n ? ANY : range;
}

export function signed(range: Bounds): Bounds {
  if (range.max < SIGN) return range;
  return range.min >= SIGN ? { min: range.min - WORD, max: range.max - WORD } : ANY_SIGNED;
}

/** The reading of the same words that is nearest to zero. */
export function compact(range: Bounds): Bounds {
  return range.min >= SIGN ? signed(range) : range;
}

export function isNarrow(integers: Bounds): boolean {
  return contains(NARROW, integers);
}

/** Whether each word of `inner` is one of `outer`. */
export function covers(outer: Bounds, inner: Bounds): boolean {
  return outer.min < 0n ? contains(outer, signed(inner)) : contains(outer, unsigned(inner));
}

/** A range that has every word that is in both, or undefined if there is none. */
export function meet(a: Bounds, b: Bounds): Bounds | undefined {
  if (a.min >= 0n && b.min < 0n) return meet(b, a);
  const pieces =
    a.min < 0n && b.min >= 0n
      ? [
          { min: 0n, max: a.max },
          { min: a.min + WORD, max: WORD - 1n },
        ]
      : [a];
  const found = pieces.map((piece) => intersection(piece, b)).filter(({ min, max }) => min <= max);
  if (found.length < 2) return found[0] && wrapped(found[0]);
  const around = { min: found[1].min - WORD, max: found[0].max };
  return around.max - around.min <= b.max - b.min ? around : b;
}

/** A range that has every word that is in either. */
export function either(a: Bounds, b: Bounds): Bounds {
  const [plain, around] = [union(unsigned(a), unsigned(b)), union(signed(a), signed(b))];
  return wrapped(plain.max - plain.min <= around.max - around.min ? plain : around);
}

/** Makes the term, with the range that its operands give it. One that can be only one word is that constant. */
export function make(graph: Graph, op: Op, args: readonly Term[], data: readonly bigint[] = []): Term {
  const term = graph.term(op, args, data, () => ANY);
  const range = refreshed(term, 1);
  return isConstant(range) ? graph.constant(range.min) : term;
}

/** The term's own range, after any narrowing of the terms just below it. */
export function rangeOf(term: Term): Bounds {
  return refreshed(term, 2);
}

export function rangeOn(facts: Facts, term: Term): Bounds {
  if (facts.size === 0 || isConstant(term.range)) return rangeOf(term);
  let known = remembered.get(facts);
  if (known === undefined) remembered.set(facts, (known = new Map<Term, Bounds>()));
  const within = (each: Term, depth: number): Bounds => {
    if (isConstant(each.range)) return each.range;
    // Facts that contradict each other are those of a path that no run takes.
    const stated = meet(each.range, facts.get(each) ?? ANY) ?? each.range;
    if (depth === 0) return known.get(each) ?? stated;
    let range = depth < DEPTH ? known.get(each) : undefined;
    if (range === undefined)
      known.set(
        each,
        (range =
          meet(
            stated,
            derived(each, (arg) => within(arg, depth - 1)),
          ) ?? stated),
      );
    return range;
  };
  return within(term, DEPTH);
}

/** As `rangeOn`, but slower and from much further down. `ofChoice` gives the range of an open choice. */
export function deepRanges(
  facts: Facts,
  ofChoice = (_: readonly Term[], ranges: readonly Bounds[]): Bounds => either(ranges[0], ranges[1]),
): (term: Term) => Bounds {
  const known = new Map<Term, Bounds>();
  const within = (term: Term, depth: number): Bounds => {
    if (isConstant(term.range) || known.has(term)) return known.get(term) ?? term.range;
    const stated = meet(term.range, facts.get(term) ?? ANY) ?? term.range;
    if (depth === 0) return stated;
    const of = (arg: Term): Bounds => within(arg, depth - 1);
    const sides = term.op === "select" && !isConstant(of(term.args[0])) ? term.args.slice(1) : undefined;
    const range = meet(stated, sides ? ofChoice(term.args, sides.map(of)) : derived(term, of)) ?? stated;
    known.set(term, range);
    return range;
  };
  return (term) => within(term, DEEPEST);
}

/** The integers that offset + Σ weight · operand can be. */
export function sumBounds(offset: bigint, weights: readonly bigint[], ranges: readonly Bounds[]): Bounds {
  return ranges.map(compact).reduce((total, { min, max }, i) => {
    const [a, b] = [min * weights[i], max * weights[i]];
    return { min: total.min + smaller(a, b), max: total.max + larger(a, b) };
  }, only(offset));
}

function refreshed(term: Term, depth: number): Bounds {
  if (depth === 0 || term.args.length === 0 || isConstant(term.range)) return term.range;
  const range = meet(
    term.range,
    derived(term, (arg) => refreshed(arg, depth - 1)),
  );
  // What was demanded of it must stay within what is enforced.
  if (range !== undefined && covers(term.range, range)) term.range = range;
  return term.range;
}

function derived({ op, args, data }: Term, of: (arg: Term) => Bounds): Bounds {
  const plain = (i: number): Bounds => unsigned(of(args[i]));
  const reading = data[0] === 1n ? signed : unsigned;
  const upTo = (max: bigint): Bounds => ({ min: 0n, max: larger(max, 0n) });
  switch (op) {
    case "origin":
      return of(args[0]);
    case "sum":
      return wrapped(sumBounds(data[0], data.slice(1), args.map(of)));
    case "pack":
      return args.reduce((total, _, i) => {
        const [from, width, at] = data.slice(1 + 3 * i, 4 + 3 * i);
        const [{ min, max }, mask] = [plain(i), (1n << width) - 1n];
        const isRun = min >> (from + width) === max >> (from + width);
        const [low, high] = isRun ? [(min >> from) & mask, (max >> from) & mask] : [0n, mask];
        return { min: total.min + (low << at), max: total.max + (high << at) };
      }, only(data[0]));
    case "mul":
      return wrapped(cornerBounds(compact(of(args[0])), compact(of(args[1])), (a, b) => a * b));
    case "div": {
      const [a, b] = [plain(0), plain(1)];
      return b.min === 0n ? upTo(b.max === 0n ? 0n : a.max) : { min: a.min / b.max, max: a.max / b.min };
    }
    case "mod":
      return upTo(smaller(plain(0).max, plain(1).max - 1n));
    case "mulmod":
      return upTo(plain(3).max - 1n);
    case "abs":
      return upTo(magnitude(signed(of(args[0]))));
    case "and":
      return upTo(smaller(plain(0).max, plain(1).max));
    case "or":
    case "xor":
      return upTo(powerOfTwo(bitLength(plain(0).max | plain(1).max)) - 1n);
    case "not":
      return verdict(plain(0).max === 0n, plain(0).min > 0n);
    case "both":
      return verdict(plain(0).min > 0n && plain(1).min > 0n, plain(0).max === 0n || plain(1).max === 0n);
    case "select": {
      const condition = plain(0);
      return isConstant(condition)
        ? of(args[condition.min === 0n ? 2 : 1])
        : either(of(args[1]), of(args[2]));
    }
    case "equal": {
      const [a, b] = args.map(of);
      return verdict(isConstant(a) && isConstant(b) && a.min === b.min, meet(a, b) === undefined);
    }
    case "less": {
      const [a, b] = args.map((arg) => reading(of(arg)));
      return verdict(a.max < b.min, a.min >= b.max);
    }
    case "atLeast": {
      const { min, max } = reading(of(args[0]));
      return verdict(min >= data[1], max < data[1]);
    }
    default:
      return ANY;
  }
}

function verdict(isTrue: boolean, isFalse: boolean): Bounds {
  return isTrue ? TRUE : isFalse ? FALSE : BIT;
}
