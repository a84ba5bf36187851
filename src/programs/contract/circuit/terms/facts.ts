// What follows from a condition: on one path as facts, or in every provable run as demands.

import { bitLength } from "../../../../circuit/field";
import { type Bounds, floorDivide, isConstant, powerOfTwo } from "../../../../circuit/int";
import { add, alignmentOf, combine, originOf } from "./linear";
import { less, not, statementOf } from "./logic";
import { masked } from "./pack";
import {
  compact,
  covers,
  type Facts,
  isNarrow,
  meet,
  only,
  rangeOf,
  rangeOn,
  signed,
  sumBounds,
  unsigned,
  wrapped,
} from "./range";
import { ANY, fixedValue, SIGN, type Term, WORD } from "./term";

const SETTLING_DEPTH = 4;
const MOST_OF_INDEX = 2n ** 16n;

/**
 * Undefined if the condition cannot hold on that path. One that is known already may say more now: an index is below
 * a length, and the path has since chosen the list.
 */
export function learn(known: Facts, condition: Term, isKnown = false): Facts | undefined {
  const facts = new Map(known);
  const rangeNow = (term: Term): Bounds => meet(rangeOn(known, term), facts.get(term) ?? ANY) ?? term.range;
  const narrow: Narrow = (term, range) => {
    const narrower = meet(rangeNow(term), range);
    if (narrower !== undefined) facts.set(term, narrower);
    return narrower && "exact";
  };
  return follow(condition, rangeNow, narrow, isKnown) ? facts : undefined;
}

/** Has the circuit enforce the condition, by narrowing what terms it can. False if it can never hold. */
export function demand(condition: Term, why: string): boolean {
  return follow(condition, rangeOf, (term, range) => {
    const before = rangeOf(term);
    if (covers(range, before)) return "exact";
    const narrower = meet(before, range);
    if (narrower === undefined) return undefined;
    if (!covers(range, narrower) || !covers(before, narrower)) return "loose";
    [term.range, term.demand] = [narrower, why];
    return "exact";
  });
}

export function decide(facts: Facts, condition: Term): boolean | undefined {
  const range = rangeOn(facts, condition);
  return isConstant(range) ? range.min !== 0n : undefined;
}

/** The side of a choice that this path has taken. */
export function chosen(facts: Facts, term: Term): Term {
  while (term.op === "select") {
    const verdict = decide(facts, term.args[0]);
    if (verdict === undefined) break;
    term = term.args[verdict ? 1 : 2];
  }
  return term;
}

/** The plainest term that equals this one on the path. A pointer keeps its origin. */
export function settled(facts: Facts, given: Term, depth = SETTLING_DEPTH): Term {
  if (facts.size === 0 || fixedValue(given) !== undefined) return given;
  const term = chosen(facts, given);
  const { graph, op, args, data } = term;
  if (op === "sum" && depth > 0 && term.demand === undefined) {
    const parts = args.map((arg) => settled(facts, arg, depth - 1));
    if (parts.some((part, i) => part !== args[i])) return combine(graph, parts, data.slice(1), data[0]);
  }
  const range = rangeOn(facts, term);
  return isConstant(range) && originOf(term) === undefined ? graph.constant(range.min) : term;
}

/** A term that equals this one on the path, and is as narrow everywhere as this one is there. */
export function tightened(facts: Facts, term: Term): Term {
  if (facts.size === 0 || fixedValue(term) !== undefined) return term;
  const { min, max } = unsigned(rangeOn(facts, term));
  if (bitLength(max) + 64 >= bitLength(unsigned(term.range).max)) return term;
  const { step, rest } = alignmentOf(term);
  const base = min - ((min - rest) & (step - 1n));
  return add(masked(add(term, -base), (powerOfTwo(bitLength(max - base)) - 1n) & -step), base);
}

/** Rising, and with every value that it can take on the path. Undefined if there would be over `most`. */
export function valuesOf(
  facts: Facts,
  root: Term,
  most: number,
  rangeNow = (term: Term): Bounds => rangeOn(facts, term),
): bigint[] | undefined {
  const known = new Map<Term, bigint[] | undefined>();
  const find = (given: Term, depth: number): bigint[] | undefined => {
    const term = chosen(facts, given);
    if (known.has(term)) return known.get(term);
    const { min, max } = unsigned(rangeNow(term));
    const listed = min < max && depth < most ? byParts(term, depth + 1) : undefined;
    const possible = listed?.filter((value) => value >= min && value <= max).sort((a, b) => (a < b ? -1 : 1));
    // With none, no run takes this path.
    const values = possible?.length === 0 ? [min] : (possible ?? steps(term, min, max));
    return known.set(term, values).get(term);
  };
  const byParts = ({ op, args, data }: Term, depth: number): bigint[] | undefined => {
    if (op !== "select" && op !== "sum" && op !== "origin") return undefined;
    let values = op === "sum" ? [data[0]] : [];
    for (const [i, arg] of args.slice(op === "select" ? 1 : 0).entries()) {
      const own = find(arg, depth);
      if (own === undefined || (op === "sum" && own.length * values.length > 16 * most)) return undefined;
      const sums = (total: bigint): bigint[] =>
        own.map((each) => BigInt.asUintN(256, total + each * data[i + 1]));
      values = [...new Set(op === "sum" ? values.flatMap(sums) : [...values, ...own])];
    }
    return values.length <= most ? values : undefined;
  };
  const steps = (term: Term, min: bigint, max: bigint): bigint[] | undefined => {
    const { step, rest } = alignmentOf(term);
    const first = min + ((rest - min) & (step - 1n));
    if (first > max) return [min];
    const count = (max - first) / step + 1n;
    return count > most
      ? undefined
      : Array.from({ length: Number(count) }, (_, i) => first + BigInt(i) * step);
  };
  return find(root, 0);
}

/** "loose" if it kept less than it was told, and undefined if that is impossible. */
type Narrow = (term: Term, range: Bounds) => "exact" | "loose" | undefined;

/** Narrows terms so that, once their ranges hold, so does the condition. */
function follow(condition: Term, rangeNow: (term: Term) => Bounds, narrow: Narrow, isKnown = false): boolean {
  const isDenied = condition.op === "not";
  const core = isDenied ? condition.args[0] : condition;
  const { op, args, data } = core;
  const itself = (): boolean => narrow(core, only(isDenied ? 0n : 1n)) !== undefined;
  const next = (each: Term): boolean => follow(each, rangeNow, narrow);
  if (fixedValue(core) !== undefined && !isKnown) return itself();

  if (op === "both") {
    if (!isDenied) return args.every(next);
    const sure = args.findIndex((arg) => rangeNow(arg).min === 1n);
    return sure < 0 ? itself() : next(not(args[1 - sure]));
  }
  const statement =
    statementOf(condition) ?? (op === "equal" ? edgeExcluded(args, isDenied, rangeNow) : undefined);
  if (statement !== undefined) {
    const outcome = narrow(statement.term, statement.range);
    if (outcome !== "exact") return outcome !== undefined && itself();
    return narrowParts(statement.term, rangeNow, narrow);
  }
  if (op === "less") {
    // An index that is below a length is no wider than that, and the same test is then a narrow one.
    const isSigned = data[0] === 1n;
    const [low, high] = isDenied ? [args[1], args[0]] : args;
    const most = (isSigned ? signed : unsigned)(rangeNow(high)).max - (isDenied ? 0n : 1n);
    const least = isSigned ? -SIGN : 0n;
    if (most < least) return false;
    if (isNarrow(only(most)) && narrow(low, wrapped({ min: least, max: most })) === undefined) return false;
    const again = less(args[0], args[1], isSigned);
    if (again !== core) return next(isDenied ? not(again) : again);
  }
  return itself();
}

/** Where a value that a term is not is its least or its most. */
function edgeExcluded(
  args: readonly Term[],
  isDenied: boolean,
  rangeNow: (term: Term) => Bounds,
): { term: Term; range: Bounds } | undefined {
  const at = args.findIndex((arg) => arg.op === "constant");
  if (!isDenied || at < 0) return undefined;
  const [term, value] = [args[1 - at], args[at].range.min];
  const { min, max } = rangeNow(term);
  // Of a wide word, the test itself is the cheaper to enforce.
  if (min === max || min < 0n || !isNarrow({ min, max })) return undefined;
  if (value === min) return { term, range: { min: min + 1n, max: WORD - 1n } };
  return value === max ? { term, range: { min: 0n, max: max - 1n } } : undefined;
}

/** From a − b ≥ 1, that b is below the most of a. Only where it is plain that an index is meant. */
function narrowParts(sum: Term, rangeNow: (term: Term) => Bounds, narrow: Narrow): boolean {
  const { op, args, data } = sum;
  if (op !== "sum" || args.length !== 2) return true;
  const ranges = args.map((arg) => compact(rangeNow(arg)));
  const total = compact(rangeNow(sum));
  if (!isNarrow(sumBounds(data[0], data.slice(1), ranges)) || !isNarrow(total)) return true;
  return args.every((arg, i) => {
    const [weight, rest] = [data[i + 1], sumBounds(data[0], [data[2 - i]], [ranges[1 - i]])];
    const most =
      weight > 0n ? floorDivide(total.max - rest.min, weight) : floorDivide(rest.max - total.min, -weight);
    if (most < ranges[i].min) return false;
    const isIndex = most < MOST_OF_INDEX && most < ranges[i].max;
    return !isIndex || narrow(arg, wrapped({ min: ranges[i].min, max: most })) !== undefined;
  });
}
