// Sums. Their terms are collected, so that the difference of two pointers into one array is a constant.

import { compact, isNarrow, make, rangeOf, sumBounds } from "./range";
import { fixedValue, type Graph, type Term } from "./term";

/** Longer sums stay whole, or a running total would be copied at each step. */
const LONGEST_OPENED = 6;

/** offset + Σ weight · term, modulo 2^256. */
export interface Linear {
  offset: bigint;
  readonly weights: Map<Term, bigint>;
}

export function add(a: Term, b: Term | bigint | number): Term {
  return typeof b === "object" ? combine(a.graph, [a, b], [1n, 1n]) : combine(a.graph, [a], [1n], BigInt(b));
}

export function subtract(a: Term, b: Term): Term {
  return combine(a.graph, [a, b], [1n, -1n]);
}

export function scale(a: Term, factor: bigint, offset = 0n): Term {
  return combine(a.graph, [a], [factor], offset);
}

export function combine(graph: Graph, terms: readonly Term[], weights: readonly bigint[], offset = 0n): Term {
  const linear: Linear = { offset, weights: new Map() };
  terms.forEach((term, i) => collect(linear, term, weights[i]));
  return sumOf(graph, withFewerOrigins(linear));
}

export function linearOf(term: Term): Linear {
  const linear: Linear = { offset: 0n, weights: new Map() };
  collect(linear, term, 1n);
  return linear;
}

/** A narrow sum is a multiple of a sum in lowest terms, plus a constant. What is learnt of that serves them all. */
export function sumOf(graph: Graph, linear: Linear): Term {
  const offset = BigInt.asIntN(256, linear.offset);
  const terms = [...linear.weights.keys()].sort((a, b) => a.id - b.id);
  if (terms.length === 0) return graph.constant(offset);
  const weights = terms.map((term) => linear.weights.get(term)!);
  const affine = (inner: Term, factor: bigint): Term =>
    factor === 1n && offset === 0n ? inner : make(graph, "sum", [inner], [offset, factor]);
  if (terms.length === 1) return affine(terms[0], weights[0]);
  if (!isNarrow(sumBounds(offset, weights, terms.map(rangeOf))))
    return make(graph, "sum", terms, [offset, ...weights]);
  const factor = weights.reduce(commonDivisor) * (weights[0] < 0n ? -1n : 1n);
  return affine(make(graph, "sum", terms, [0n, ...weights.map((weight) => weight / factor)]), factor);
}

/** The parts of offset + factor · inner, if the term is that and cannot wrap around. */
export function exactAffine(term: Term): { inner: Term; factor: bigint; offset: bigint } | undefined {
  if (term.op !== "sum" || term.args.length > 1) return undefined;
  const [[inner], [offset, factor]] = [term.args, term.data];
  const range = compact(rangeOf(inner));
  return isNarrow(range) && isNarrow(sumBounds(offset, [factor], [range]))
    ? { inner, factor, offset }
    : undefined;
}

/** The term is `rest` modulo `step`, which is a power of two up to 32. */
export function alignmentOf(term: Term, depth = 6): { step: bigint; rest: bigint } {
  const aligned = (rest: bigint, ...multiples: bigint[]): { step: bigint; rest: bigint } => {
    const step = multiples.reduce(commonDivisor, 32n);
    return { step, rest: rest & (step - 1n) };
  };
  const fixed = fixedValue(term);
  if (fixed !== undefined) return aligned(fixed);
  const { op, args, data } = term;
  if (op === "pack") return aligned(data[0], ...args.map((_, i) => 1n << data[3 + 3 * i]));
  if (depth === 0 || (op !== "sum" && op !== "select")) return aligned(0n, 1n);
  const parts = args.slice(op === "select" ? 1 : 0).map((arg) => alignmentOf(arg, depth - 1));
  if (op === "select")
    return aligned(parts[0].rest, parts[0].step, parts[1].step, parts[0].rest - parts[1].rest);
  const rest = parts.reduce((total, part, i) => total + part.rest * data[i + 1], data[0]);
  return aligned(rest, ...parts.map(({ step }, i) => step * data[i + 1]));
}

/** Code may keep the pointer that it stored as the free one, so an origin is opened where that cancels something. */
function withFewerOrigins(linear: Linear): Linear {
  const { weights } = linear;
  const [newest, other] = [...weights.keys()].filter(({ op }) => op === "origin").sort((a, b) => b.id - a.id);
  if (newest === undefined || weights.size === 1) return linear;
  const opened = {
    offset: linear.offset,
    weights: new Map([...weights].filter(([term]) => term !== newest)),
  };
  collect(opened, newest.args[0], weights.get(newest)!);
  return other !== undefined || opened.weights.size < weights.size ? withFewerOrigins(opened) : linear;
}

/** The origin that the term is an offset from. */
export function originOf(term: Term): Term | undefined {
  if (term.op !== "sum" && term.op !== "origin") return undefined;
  return [...linearOf(term).weights].find(([{ op }, weight]) => op === "origin" && weight === 1n)?.[0];
}

function collect(linear: Linear, term: Term, weight: bigint): void {
  const fixed = fixedValue(term);
  if (fixed !== undefined) linear.offset += weight * fixed;
  // A demand narrows a sum beyond what its terms say.
  else if (term.op === "sum" && term.demand === undefined && term.args.length <= LONGEST_OPENED) {
    linear.offset += weight * term.data[0];
    term.args.forEach((arg, i) => collect(linear, arg, weight * term.data[i + 1]));
  } else {
    const total = BigInt.asIntN(256, (linear.weights.get(term) ?? 0n) + weight);
    if (total === 0n) linear.weights.delete(term);
    else linear.weights.set(term, total);
  }
}

function commonDivisor(a: bigint, b: bigint): bigint {
  while (b !== 0n) [a, b] = [b, a % b];
  return a < 0n ? -a : a;
}
