// Decision trees. Each branch chooses between what its two sides give, for one constraint a target.

import { malformed, unsupported } from "../../errors";
import { lessThan } from "../../graph/float32";
import { sequence } from "../../graph/shape";
import { Tensor } from "../../graph/tensor";
import { checkLimit } from "../../limits";

export const MODES = ["LEQ", "LT", "GTE", "GT", "EQ", "NEQ", "MEMBER"] as const;

export interface Leaf {
  /** By target. */
  readonly weights: Map<number, number>;
}

export interface Branch {
  readonly mode: (typeof MODES)[number];
  readonly feature: number;
  /** Several only for "MEMBER". */
  readonly values: readonly number[];
  /** Where the test holds, then where it fails. */
  readonly sides: () => readonly [Tree, Tree];
}

export type Tree = Leaf | Branch;

/** A constant, or a choice between two values of lesser height. */
type Value = number | Choice;
interface Choice {
  readonly test: number;
  readonly yes: Value;
  readonly no: Value;
  readonly height: number;
}

const MAX_DEPTH = 1000;

/** For each target, [samples, trees]: what each tree that bears on it gives, and `absent` for no weight. */
export function leafValues(x: Tensor, trees: readonly Tree[], targets: number, absent: number): Tensor[] {
  const tests = new Map<Branch, number>();
  const levels: Choice[][] = [];
  const done = new Map<Tree, ReadonlyMap<number, Value>>();
  let count = 0;

  const valuesOf = (tree: Tree, depth: number): ReadonlyMap<number, Value> => {
    if ("weights" in tree) return tree.weights;
    if (done.has(tree)) return done.get(tree)!;
    if (depth > MAX_DEPTH)
      throw unsupported(`A tree has a cycle, or is over ${MAX_DEPTH} deep`, "Limit its depth.");
    const [yes, no] = tree.sides().map((side) => valuesOf(side, depth + 1));
    const test = tests.set(tree, tests.size).size - 1;
    const values = new Map<number, Value>();
    for (const target of new Set([...yes.keys(), ...no.keys()])) {
      const sides = { yes: yes.get(target) ?? absent, no: no.get(target) ?? absent };
      const choice = { test, ...sides, height: 1 + Math.max(heightOf(sides.yes), heightOf(sides.no)) };
      if (sides.yes !== sides.no) (levels[choice.height - 1] ??= []).push(choice);
      values.set(target, sides.yes === sides.no ? sides.yes : choice);
      checkLimit("tensorValues", ++count, "The trees would make at least", "choices");
    }
    return done.set(tree, values).get(tree)!;
  };
  const roots = trees.map((tree) => valuesOf(tree, 0));

  const holds = outcomes(x, [...tests.keys()]);
  const results: Tensor[] = [];
  const places = new Map<Choice, number>();
  const columns = (values: readonly Value[]): Tensor => {
    const constants = Tensor.of(
      values.map((value) => (typeof value === "number" ? value : 0)),
      undefined,
      x.type,
    );
    const sources = [constants.expand([x.shape[0], values.length]), ...results];
    return Tensor.columns(
      sources,
      values.map((value, i) => (typeof value === "number" ? [0, i] : [value.height, places.get(value)!])),
    );
  };
  for (const level of levels) {
    const [yes, no] = [columns(level.map((choice) => choice.yes)), columns(level.map((choice) => choice.no))];
    results.push(
      holds
        .along(
          1,
          level.map(({ test }) => test),
        )
        .where(yes, no),
    );
    level.forEach((choice, i) => places.set(choice, i));
  }
  checkLimit("tensorValues", targets * trees.length, "The trees would give", "values");
  return sequence(targets).map((target) => columns(roots.flatMap((values) => values.get(target) ?? [])));
}

/** The targets that get a weight on every path of some tree. The trees must be free of cycles. */
export function alwaysScored(trees: readonly Tree[]): Set<number> {
  const done = new Map<Tree, ReadonlySet<number>>();
  const targetsOf = (tree: Tree): ReadonlySet<number> => {
    if ("weights" in tree) return new Set(tree.weights.keys());
    if (!done.has(tree)) {
      const [yes, no] = tree.sides().map(targetsOf);
      done.set(tree, new Set([...yes].filter((target) => no.has(target))));
    }
    return done.get(tree)!;
  };
  return new Set(trees.flatMap((tree) => [...targetsOf(tree)]));
}

function heightOf(value: Value): number {
  return typeof value === "number" ? 0 : value.height;
}

/** [samples, branches]: whether each branch's test holds. */
function outcomes(x: Tensor, branches: readonly Branch[]): Tensor {
  const groups = MODES.map((): Branch[] => []);
  const places = branches.map((branch) => {
    const group = MODES.indexOf(branch.mode);
    return [group, groups[group].push(branch) - 1] as const;
  });
  const byMode = groups.map((own, group) => {
    const mode = MODES[group];
    const width = own.reduce((most, { values }) => Math.max(most, values.length), 1);
    const tested = sequence(width).map((k) => {
      const limits = own.map(({ values }) => values[Math.min(k, values.length - 1)]);
      if (limits.some((limit) => limit === undefined || Number.isNaN(limit)))
        throw malformed("A branch has no threshold");
      return compare(
        mode,
        x.along(
          1,
          own.map(({ feature }) => feature),
        ),
        Tensor.of(limits, undefined, x.type),
      );
    });
    return tested.reduce((a, b) => a.where(b.lift(1), b));
  });
  return Tensor.columns(byMode, places);
}

function compare(mode: Branch["mode"], x: Tensor, limit: Tensor): Tensor {
  const holds =
    mode === "LT" || mode === "GTE"
      ? lessThan(x, limit)
      : mode === "GT" || mode === "LEQ"
        ? lessThan(limit, x)
        : x.equal(limit);
  return mode === "GTE" || mode === "LEQ" || mode === "NEQ" ? holds.not() : holds;
}
