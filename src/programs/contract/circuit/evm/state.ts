// One path through a frame, and putting paths together again.

import { NotCompilableError } from "../refusal";
import { noteFacts } from "../terms/bounds";
import { any, both, not, select } from "../terms/logic";
import { either, type Facts } from "../terms/range";
import type { Graph, Term } from "../terms/term";
import { blendBytes, type Bytes } from "./bytes";
import { Memory } from "./memory";
import { parting, type Trail } from "./trail";

const KEPT_CHECKS = 4;

/** One block of one chain. */
export interface Site {
  /** Of the chain that setup reads it from. */
  readonly chainId: number;
  readonly chain: Term;
  readonly block: Term;
}

/** A condition that a path has passed. */
export interface Turn {
  readonly condition: Term;
  /** The branch that made it. One that comes again and again is a loop's. */
  readonly branch: object;
  /** Whether the path took the jump. Absent if it stands for several paths. */
  readonly jumped?: boolean;
  readonly trail?: Trail;
  /** Set once some of the runs that passed it have gone on in a path that lacks it. */
  isTorn?: boolean;
}

export interface State {
  pc: number;
  stack: Term[];
  memory: Memory;
  /** What its last call gave, or once it has ended, what it gives. */
  returned: Bytes;
  /** All that holds on it, but for what holds in every provable run. */
  path: readonly Turn[];
  facts: Facts;
  /** The last few conditions that it has met. One of them bounds any index that it uses. */
  checks: readonly Term[];
  trail?: Trail;
  /** Where the Prover's own frames send their calls. */
  destination: Site;
  /** The last line of the project's source that it was on. */
  place: string;
}

export function checksWith({ checks }: State, condition: Term): Term[] {
  return [...checks.slice(1 - KEPT_CHECKS), condition];
}

export function conditionOf(graph: Graph, path: readonly Turn[]): Term {
  return path.reduce((all, { condition }) => both(all, condition), graph.constant(1));
}

/** The states must have stacks of one height. They are paired as they parted, so each choice needs one condition. */
export function mergeStates(states: readonly State[]): State {
  const pending = [...states];
  while (pending.length > 1) {
    // They arrive in any order, so the pair that parted last is looked for among all.
    let best = { i: 0, j: 1, turns: -1 };
    const deepest = pending.reduce(
      (most, state, i) => (state.path.length > pending[most].path.length ? i : most),
      0,
    );
    pending.forEach((state, j) => {
      const turns = j === deepest ? -1 : sharedTurns(pending[deepest], state);
      if (turns > best.turns) best = { i: deepest, j, turns };
    });
    pending[best.i] = mergeTwo(pending[best.i], pending[best.j], best.turns);
    pending.splice(best.j, 1);
  }
  return pending[0];
}

/** Drops the last turns, where no run can have passed an earlier one and then have gone any other way. */
export function shortenPath(state: State, others: readonly State[], least: number): void {
  const { path } = state;
  const shared = others.reduce((most, other) => Math.max(most, sharedTurns(state, other)), least);
  const own = path.findIndex((turn, i) => i >= shared && !turn.isTorn);
  if (own >= 0 && own + 1 < path.length) state.path = path.slice(0, own + 1);
}

function sharedTurns({ path: a }: State, { path: b }: State): number {
  // Paths that share a turn share all before it.
  let [low, high] = [0, Math.min(a.length, b.length)];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (a[middle - 1] === b[middle - 1]) low = middle;
    else high = middle - 1;
  }
  return low;
}

function mergeTwo(a: State, b: State, shared: number): State {
  const { graph } = a.memory;
  const [ownA, ownB] = [a, b].map(({ path }) => path.slice(shared));
  const [isA, isB] = [ownA, ownB].map((turns) => conditionOf(graph, turns));
  const bit =
    ownA.length > 0 && ownB.length > 0 && ownA[0].condition === not(ownB[0].condition)
      ? ownA[0].condition
      : isA;
  const memory = Memory.merge(bit, a.memory, b.memory);
  if (memory === undefined)
    throw new NotCompilableError(a.place, "moves its free memory pointer in a way that Lemma cannot follow");
  if (a.destination.chainId !== b.destination.chainId)
    throw new NotCompilableError(
      a.place,
      "may be at either of two chains",
      "Call setChain or setBlock after the branch.",
    );

  const condition = any(isA, isB);
  const { branch, trail } = ownA[0] ?? ownB[0] ?? {};
  const rest = condition.range.min === 1n ? [] : [{ condition, branch, trail }];
  for (const turn of [...ownA, ...ownB]) turn.isTorn = true;
  noteFacts(bit, a.facts);
  noteFacts(not(bit), b.facts);
  const facts = new Map<Term, Term["range"]>();
  for (const [term, range] of a.facts) {
    const other = b.facts.get(term);
    if (other !== undefined) facts.set(term, other === range ? range : either(range, other));
  }
  return {
    ...a,
    stack: a.stack.map((word, i) => select(bit, word, b.stack[i])),
    memory,
    returned: blendBytes(bit, a.returned, b.returned),
    path: [...a.path.slice(0, shared), ...rest],
    facts,
    checks: a.checks.filter((check) => b.checks.includes(check)),
    trail: parting(a.trail, b.trail)?.reduce((x, y) => (x.round >= y.round ? x : y)),
    destination: {
      chainId: a.destination.chainId,
      chain: select(bit, a.destination.chain, b.destination.chain),
      block: select(bit, a.destination.block, b.destination.block),
    },
  };
}
