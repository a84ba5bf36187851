// Words made of runs of other words' bits. Masks and constant shifts only move runs, so a value that is packed
// and unpacked again is the term that it was.

import { bitLength } from "../../../../circuit/field";
import { powerOfTwo } from "../../../../circuit/int";
import { exactAffine, scale } from "./linear";
import { make, rangeOf, unsigned } from "./range";
import { fixedValue, type Graph, type Term, WORD } from "./term";

/** `width` bits of the term from bit `from` up, placed at bit `at`. */
export interface Run {
  readonly term: Term;
  readonly from: number;
  readonly width: number;
  readonly at: number;
}

export function slice(term: Term, from: number, width = 256 - from): Term {
  return pack(term.graph, [{ term, from, width, at: 0 }]);
}

export function shiftLeft(term: Term, by: number): Term {
  return pack(term.graph, [{ term, from: 0, width: 256 - by, at: by }]);
}

/** (term & mask) | ones */
export function masked(term: Term, mask: bigint, ones = 0n): Term {
  const digits = [...(mask & ~ones).toString(2)].reverse().join("");
  const runs = Array.from(digits.matchAll(/1+/g), ({ index, 0: run }) => ({
    term,
    from: index,
    width: run.length,
    at: index,
  }));
  return pack(term.graph, runs, ones);
}

/** The bits that may be set. */
export function possibleBits(term: Term): bigint {
  const found = { bits: 0n, runs: [] as Run[] };
  open(found, { term, from: 0, width: 256, at: 0 });
  return found.runs.reduce((bits, { width, at }) => bits | (onesOf(width) << BigInt(at)), found.bits);
}

/** a | b, where they have no possible bit in common. */
export function interleaved(a: Term, b: Term): Term {
  return pack(
    a.graph,
    [a, b].map((term) => ({ term, from: 0, width: 256, at: 0 })),
  );
}

/** The runs' possible bits must not overlap. */
export function pack(graph: Graph, given: readonly Run[], bits = 0n): Term {
  const found = { bits, runs: [] as Run[] };
  for (const run of given) open(found, run);
  const runs: Run[] = [];
  for (const run of found.runs.sort((a, b) => a.at - b.at)) {
    const last = runs.at(-1);
    if (last?.term !== run.term || last.from + last.width !== run.from || last.at + last.width !== run.at)
      runs.push(run);
    else runs[runs.length - 1] = { ...last, width: last.width + run.width };
  }
  if (runs.length === 0) return graph.constant(found.bits);
  if (runs.length === 1 && isWhole(runs[0])) return scale(runs[0].term, powerOfTwo(runs[0].at), found.bits);
  const data = runs.flatMap(({ from, width, at }) => [from, width, at].map(BigInt));
  return make(
    graph,
    "pack",
    runs.map(({ term }) => term),
    [found.bits, ...data],
  );
}

export function runsOf({ args, data }: Term): Run[] {
  return args.map((term, i) => {
    const [from, width, at] = data.slice(1 + 3 * i, 4 + 3 * i).map(Number);
    return { term, from, width, at };
  });
}

export function isWhole({ term, from, width }: Run): boolean {
  return from === 0 && width >= widthOf(term);
}

/** Adds the run as constant bits and as runs of terms that are not themselves packed. */
function open(found: { bits: bigint; runs: Run[] }, run: Run): void {
  const { term, from, at } = run;
  const width = Math.min(run.width, widthOf(term) - from, 256 - at);
  if (width <= 0) return;
  const addBits = (bits: bigint): void =>
    void (found.bits |= ((bits >> BigInt(from)) & onesOf(width)) << BigInt(at));
  const { min, max } = unsigned(term.range);
  if (min >> BigInt(from) === max >> BigInt(from)) return addBits(min);

  const inside = insideOf(term);
  if (inside !== undefined) {
    addBits(inside.bits);
    for (const part of inside.runs) {
      const [start, end] = [Math.max(from, part.at), Math.min(from + width, part.at + part.width)];
      open(found, {
        term: part.term,
        from: part.from + start - part.at,
        width: end - start,
        at: at + start - from,
      });
    }
    return;
  }
  // The low bits of offset + 2^k · x are the offset's, so rounding a size up to whole words leaves it a sum.
  const affine = term.range.min >= 0n && max < WORD / 2n ? exactAffine(term) : undefined;
  if (affine !== undefined && affine.factor % powerOfTwo(from + width) === 0n) return addBits(affine.offset);
  if (affine !== undefined && from > 0 && affine.factor % powerOfTwo(from) === 0n) {
    const high = scale(affine.inner, affine.factor >> BigInt(from), affine.offset >> BigInt(from));
    return open(found, { term: high, from: 0, width, at });
  }
  found.runs.push({ term, from, width, at });
}

/** The term as constant bits and runs, if it is made of those. */
export function insideOf(term: Term): { bits: bigint; runs: Run[] } | undefined {
  const { op, args, data, demand } = term;
  if (demand !== undefined || fixedValue(term) !== undefined) return undefined;
  if (op === "pack") return { bits: data[0], runs: runsOf(term) };
  if (op !== "sum" || args.length > 1) return undefined;
  const [bits, factor] = data.map((each) => BigInt.asUintN(256, each));
  const [at, width] = [bitLength(factor) - 1, widthOf(args[0])];
  const isShift =
    factor === powerOfTwo(at) && at + width <= 256 && (bits & (onesOf(width) << BigInt(at))) === 0n;
  return isShift ? { bits, runs: [{ term: args[0], from: 0, width, at }] } : undefined;
}

function widthOf(term: Term): number {
  return bitLength(unsigned(rangeOf(term)).max);
}

function onesOf(width: number): bigint {
  return powerOfTwo(width) - 1n;
}
