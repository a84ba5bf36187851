// Conditions. Each has one spelling where that is cheap, so that a path knows a test when it meets it again.

import { type Bounds, floorDivide, isConstant } from "../../../../circuit/int";
import { add, alignmentOf, combine, exactAffine, linearOf, originOf, subtract } from "./linear";
import { runsOf } from "./pack";
import { compact, covers, isNarrow, make, meet, only, rangeOf, signed, unsigned, wrapped } from "./range";
import { fixedValue, isBit, SIGN, type Term, WORD } from "./term";

/** A condition that says just that a term is in a range. */
export interface Statement {
  readonly term: Term;
  readonly range: Bounds;
}

export function not(bit: Term): Term {
  return bit.op === "not" ? bit.args[0] : make(bit.graph, "not", [bit]);
}

export function both(a: Term, b: Term): Term {
  for (const [x, y] of [
    [a, b],
    [b, a],
  ]) {
    if (fixedValue(x) !== undefined) return fixedValue(x) === 0n ? x : y;
    if (implies(x, y)) return x;
    if (implies(x, not(y))) return x.graph.constant(0);
    const denied = y.op === "not" && y.args[0].op === "both" ? y.args[0].args : [];
    if (denied.includes(x)) return both(x, not(denied[1 - denied.indexOf(x)]));
  }
  return make(a.graph, "both", inOrder(a, b));
}

export function any(a: Term, b: Term): Term {
  return not(both(not(a), not(b)));
}

export function select(bit: Term, yes: Term, no: Term): Term {
  if (yes === no || fixedValue(bit) !== undefined) return fixedValue(bit) === 0n ? no : yes;
  if (bit.op === "not") return select(bit.args[0], no, yes);
  const [a, b] = [fixedValue(yes), fixedValue(no)];
  if (a !== undefined && a === b) return yes;
  if (isBit(yes) && isBit(no)) {
    if (a !== undefined) return a === 1n ? any(bit, no) : both(not(bit), no);
    if (b !== undefined) return b === 1n ? any(not(bit), yes) : both(bit, yes);
  }
  // A choice between two pointers into one region is a pointer into it.
  const origin = originOf(yes);
  if (origin !== undefined && origin === originOf(no))
    return add(origin, select(bit, subtract(yes, origin), subtract(no, origin)));
  if (yes.op === "select" && yes.args[0] === bit) return select(bit, yes.args[1], no);
  if (no.op === "select" && no.args[0] === bit) return select(bit, yes, no.args[2]);
  if (yes.op === "select" && yes.args[2] === no) return select(both(bit, yes.args[0]), yes.args[1], no);
  return make(bit.graph, "select", [bit, yes, no]);
}

export function less(a: Term, b: Term, isSigned = false): Term {
  const { graph } = a;
  if (a === b) return graph.constant(0);
  const [x, y] = [a, b].map((term) => signed(rangeOf(term)));
  if (isNarrow(x) && isNarrow(y)) {
    const asSigned = notNegative(combine(graph, [b, a], [1n, -1n], -1n));
    if (isSigned || (x.min >= 0n && y.min >= 0n)) return asSigned;
    const isHigh = not(notNegative(b));
    return select(notNegative(a), any(isHigh, asSigned), both(isHigh, asSigned));
  }
  const [low, high] = [a, b].map((term) => (isSigned ? signed : unsigned)(term.range));
  if (isConstant(high)) return not(atLeast(a, high.min, isSigned));
  if (isConstant(low)) return atLeast(b, low.min + 1n, isSigned);
  return make(graph, "less", [a, b], [BigInt(isSigned)]);
}

export function isZero(term: Term): Term {
  return equal(term, term.graph.constant(0));
}

export function equal(a: Term, b: Term): Term {
  const { graph } = a;
  if (meet(rangeOf(a), rangeOf(b)) === undefined) return graph.constant(0);
  for (const [x, y] of [
    [a, b],
    [b, a],
  ]) {
    if (x.op === "select" && x.args.indexOf(y) > 0)
      return select(x.args[0], equal(x.args[1], y), equal(x.args[2], y));
    // Solidity checks that a result fits its type by masking it.
    const [run, ...others] = x.op === "pack" && x.data[0] === 0n ? runsOf(x) : [];
    if (run?.term === y && run.from + run.at + others.length === 0 && run.width < 256)
      return less(y, graph.constant(1n << BigInt(run.width)));
  }
  const difference = subtract(a, b);
  const fixed = fixedValue(difference);
  if (fixed !== undefined) return graph.constant(Number(fixed === 0n));
  if (isNarrow(compact(difference.range))) {
    const { inner = difference, factor = 1n, offset = 0n } = exactAffine(difference) ?? {};
    return offset % factor === 0n ? isValue(inner, -offset / factor) : graph.constant(0);
  }
  const { offset, weights } = linearOf(difference);
  const [[first, weight], second, ...others] = weights;
  if (weight * weight === 1n && second === undefined) return isValue(first, -offset * weight);
  const isPair = weight * weight === 1n && others.length === 0 && second[1] === -weight && offset === 0n;
  return make(graph, "equal", isPair ? inOrder(first, second[0]) : inOrder(a, b));
}

export function statementOf(condition: Term): Statement | undefined {
  const isDenied = condition.op === "not";
  const { op, args, data } = isDenied ? condition.args[0] : condition;
  if (op === "atLeast") {
    const [least, most] = data[0] === 1n ? [-SIGN, SIGN - 1n] : [0n, WORD - 1n];
    return {
      term: args[0],
      range: wrapped(isDenied ? { min: least, max: data[1] - 1n } : { min: data[1], max: most }),
    };
  }
  const value = op === "equal" && !isDenied ? args.find((arg) => arg.op === "constant") : undefined;
  return value && { term: args[1 - args.indexOf(value)], range: value.range };
}

function implies(a: Term, b: Term): boolean {
  if (a === b || (a.op === "both" && a.args.includes(b))) return true;
  if (b.op === "not" && b.args[0].op === "both" && b.args[0].args.some((each) => each === not(a)))
    return true;
  const [given, wanted] = [statementOf(a), statementOf(b)];
  return given !== undefined && given.term === wanted?.term && covers(wanted.range, given.range);
}

/** Of a narrow term. */
function notNegative(term: Term): Term {
  const { inner = term, factor = 1n, offset = 0n } = exactAffine(term) ?? {};
  if (factor > 0n) return atLeast(inner, -floorDivide(offset, factor), true);
  return not(atLeast(inner, floorDivide(offset, -factor) + 1n, true));
}

function atLeast(term: Term, threshold: bigint, isSigned: boolean): Term {
  const { graph } = term;
  const verdictOn = (each: Term): Term | undefined => {
    const { min, max } = (isSigned ? signed : unsigned)(rangeOf(each));
    return min >= threshold || max < threshold ? graph.constant(Number(min >= threshold)) : undefined;
  };
  const decided = verdictOn(term) ?? bySides(term, verdictOn);
  if (decided !== undefined || isBit(term)) return decided ?? term;
  const { step, rest } = alignmentOf(term);
  const next = threshold + ((rest - threshold) & (step - 1n));
  return make(graph, "atLeast", [term], [BigInt(isSigned), next]);
}

function isValue(term: Term, value: bigint): Term {
  const { graph } = term;
  const word = graph.constant(value);
  const verdictOn = (each: Term): Term | undefined => {
    if (meet(rangeOf(each), only(word.range.min)) === undefined) return graph.constant(0);
    return fixedValue(each) === undefined ? undefined : graph.constant(1);
  };
  const decided = verdictOn(term) ?? bySides(term, verdictOn);
  if (decided !== undefined) return decided;
  if (isBit(term)) return word.range.min === 1n ? term : not(term);
  if (term.op === "xor" && word.range.min === 0n) return equal(term.args[0], term.args[1]);
  return make(graph, "equal", inOrder(term, word));
}

/** A test of a choice between values that each decide it. */
function bySides(
  { op, args }: Term,
  verdictOn: (side: Term) => Term | undefined,
  depth = 4,
): Term | undefined {
  if (op !== "select" || depth === 0) return undefined;
  const on = (side: Term): Term | undefined => verdictOn(side) ?? bySides(side, verdictOn, depth - 1);
  const yes = on(args[1]);
  const no = yes && on(args[2]);
  return no && select(args[0], yes, no);
}

export function inOrder(a: Term, b: Term): Term[] {
  return a.id <= b.id ? [a, b] : [b, a];
}
