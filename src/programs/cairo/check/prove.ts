// Proves one function, given that the functions that it calls by their specifications keep them.
//
// The claims are about runs that return, so the argument is by induction on a run's length. A path stops when it
// returns, or comes back to an @invariant that it has passed.

import type { Expression } from "../cairo0/expression";
import { placeOf } from "../cairo0/messages";
import type { Code } from "./code";
import { type Condition, locationOf, meaningOf, type State, valueOf } from "./condition";
import { type Formula, less, not } from "./formula";
import { type Frame, Path, Variables } from "./path";
import { Poly, Unmodelled } from "./polynomial";
import type { Cell } from "./simplify";
import { type Deadline, type Model, Solver } from "./solver";
import { type Claim, type InnerClaim, isOpaque, type Spec } from "./specs";
import type { Z3 } from "./z3";

const MAX_PATHS = 2000;
const MAX_STEPS = 10_000;
export const RANGE_CHECK_BOUND = Poly.of(2n ** 128n);

export type Proof =
  /** `isVacuous` if no run returns. */
  | { readonly kind: "proved"; readonly callees: ReadonlySet<Spec>; readonly isVacuous: boolean }
  | { readonly kind: "contradictory" }
  /** `model` gives the arguments for which it may be false. */
  | { readonly kind: "open"; readonly claim: Claim; readonly model?: (argument: Expression) => bigint };

/** A claim, and how many of its path's facts and cells came before it. */
interface Goal {
  readonly claim: Claim;
  readonly formula: Formula;
  readonly facts: number;
  readonly cells: number;
  /** Paths share the goals of their common start. These are the sets of range checks that it is proved with. */
  readonly proved: Set<string>;
}

/** What is kept beside a path. It is replaced, not changed, so that a fork shares it. */
interface Notes {
  readonly goals: readonly Goal[];
  /** Range-check pointers that were handed to a callee or to a loop, or got back. */
  readonly marks: readonly Poly[];
  /** The pc of each @invariant that it has passed. */
  readonly cuts: readonly number[];
  /** The jumps back that it has taken since the last of those. */
  readonly turns: readonly { readonly frame: Frame; readonly pc: number }[];
}

/** The @assert and @invariant that apply before a path's next instruction, in their order. */
export function claimsAt({ spec, pc, from }: Path): InnerClaim[] {
  return spec.inner.filter((claim) => claim.pc === pc && (claim.from ?? from) === from);
}

/**
 * A callee's view, as it is entered. Its specification holds for any values of its logical variables, so the caller
 * picks: each takes the value that an equation of a @pre gives it. One with no such equation is left out.
 */
export function calleeState(
  callee: Spec,
  { ap, fp, read }: State,
): State & { logical: Map<Expression, Poly> } {
  const state = { ap, fp, read, logical: new Map<Expression, Poly>() };
  const open = new Set(callee.logical.map(({ expression }) => expression));
  const isKnown = (part: Expression): boolean =>
    !open.has(part) &&
    ("left" in part
      ? isKnown(part.left) && isKnown(part.right)
      : !("address" in part) || isKnown(part.address));
  const pick = (condition: Condition): void => {
    if (typeof condition === "boolean") return;
    if (condition.kind === "and") condition.parts.forEach(pick);
    if (condition.kind !== "==") return;
    for (const [variable, value] of [
      [condition.left, condition.right],
      [condition.right, condition.left],
    ])
      if (isKnown(value) && open.delete(variable)) state.logical.set(variable, valueOf(value, state));
  };
  for (let i = open.size; i > 0; i--) for (const { condition } of callee.pre) pick(condition);
  return state;
}

/** Throws Unmodelled. */
export async function prove(code: Code, spec: Spec, z3: Z3, deadline: Deadline): Promise<Proof> {
  const variables = new Variables();
  const first = new Path(code, spec, variables, variables.fresh(), variables.fresh("stack"));
  const given = spec.rangeCheck && valueOf(spec.rangeCheck[0], first);
  const solver = new Solver(
    z3,
    deadline,
    ({ variables: ids }) => ![...ids].some((id) => variables.stack.has(id) || id === given?.alone),
  );
  const callees = new Set<Spec>();
  first.facts.push(...spec.pre.map(({ condition }) => meaningOf(condition, first)));
  const { fp } = first;
  if ((await solver.solve({ facts: first.facts, cells: [...first.cells.values()] })) === "none")
    return { kind: "contradictory" };

  /** Whether `to` is `from` or further on, whatever the counts are. Addresses do not wrap. */
  const isOnward = (from: Poly, to: Poly): boolean =>
    [...to.minus(from).terms].every(
      ([monomial, by]) => by < 2n ** 32n && (monomial === "" || variables.counts.has(Number(monomial))),
    );

  /** Runs a path to its end. Gives the range-check pointer there, and whether it has returned. */
  function follow(path: Path, notes: Notes): { notes: Notes; out?: Poly; hasReturned: boolean } {
    const demand = (claim: Claim, state: State): void => {
      const formula = meaningOf(claim.condition, state);
      const goal = {
        claim,
        formula,
        facts: path.facts.length,
        cells: path.cells.size,
        proved: new Set<string>(),
      };
      notes = { ...notes, goals: [...notes.goals, goal] };
      path.facts.push(formula);
    };
    for (; ; solver.tick()) {
      const { pc, frame } = path;
      if (path.trace.length > MAX_STEPS) throw new Unmodelled(`a path has over ${MAX_STEPS} steps`);
      const claims = claimsAt(path);
      const invariants = claims.filter(({ annotation }) => annotation.kind === "invariant");
      for (const claim of claims) {
        demand(claim, path);
        if (claim !== invariants.at(-1)) continue;
        if (frame.caller) throw new Unmodelled("it reaches an @invariant through a call");
        const pointer = (): Poly | undefined =>
          given && (claim.rangeCheck ? valueOf(claim.rangeCheck, path) : given);
        const before = pointer();
        if (notes.cuts.includes(pc)) return { notes, out: before, hasReturned: false };
        // Any later turn of the loop has another ap. Memory does not change, so all that is known of it still holds.
        path.ap = variables.fresh("stack");
        const marks = [];
        if (before) {
          const { rangeCheck } = claim;
          const address =
            rangeCheck && "address" in rangeCheck ? valueOf(rangeCheck.address, path) : undefined;
          if (address?.variables.has(path.ap.alone!))
            path.assert(address, before.plus(variables.fresh("counts")));
          marks.push(before, pointer()!);
        }
        notes = { ...notes, marks: [...notes.marks, ...marks], cuts: [...notes.cuts, pc], turns: [] };
        path.facts.push(...invariants.map(({ condition }) => meaningOf(condition, path)));
      }

      const instruction = code.instructionAt(pc);
      if (instruction.opcode === "ret" && !frame.caller) {
        for (const claim of spec.post) demand(claim, path);
        return { notes, out: spec.rangeCheck && valueOf(spec.rangeCheck[1], path), hasReturned: true };
      }
      const other = path.step(instruction);
      const turned = ({ pc: to }: Path): Notes => {
        if (to > pc || instruction.opcode === "call" || instruction.opcode === "ret") return notes;
        if (notes.turns.some((turn) => turn.frame === frame && turn.pc === pc))
          throw new Unmodelled(`the loop at ${placeOf(code.file, pc) ?? `pc ${pc}`} has no @invariant`);
        return { ...notes, turns: [...notes.turns, { frame, pc }] };
      };
      if (other) waiting.push([other, turned(other)]);
      notes = turned(path);
      if (instruction.opcode !== "call") continue;

      const callee = code.specAt(path.pc);
      let isRecursive = false;
      for (let outer: Frame | undefined = frame; outer; outer = outer.caller?.frame)
        isRecursive ||= outer.entry === path.pc;
      if (!isRecursive && !(callee && isOpaque(callee))) continue;
      if (!callee) throw new Unmodelled(`it calls the label at pc ${path.pc} from within itself`);
      callees.add(callee);
      const state = calleeState(callee, path);
      for (const { expression } of callee.logical)
        if (!state.logical.has(expression)) state.logical.set(expression, variables.fresh());
      for (const claim of callee.pre) demand(claim, state);
      const change = code.apChange(callee.pc);
      const after = { ...state, ap: change === undefined ? variables.fresh("stack") : path.ap.plus(change) };
      if (callee.rangeCheck) {
        const [from, to] = callee.rangeCheck;
        const before = valueOf(from, state);
        const moved = path.assert(locationOf(to, after), before.plus(variables.fresh("counts")));
        notes = { ...notes, marks: [...notes.marks, before, moved] };
      }
      path.facts.push(...callee.post.map(({ condition }) => meaningOf(condition, after)));
      path.ap = after.ap;
      path.leave();
    }
  }

  const waiting: [Path, Notes][] = [[first, { goals: [], marks: [], cuts: [], turns: [] }]];
  let isVacuous = true;
  for (let count = 0; waiting.length > 0; count++) {
    if (count === MAX_PATHS) throw new Unmodelled(`it has over ${MAX_PATHS} paths`);
    const [path, before] = waiting.pop()!;
    const { notes, out, hasReturned } = follow(path, before);
    // Only the cells between the two pointers are sure to be checked. A callee's or a loop's must be among them.
    if (
      !(out
        ? [out, ...notes.marks].every((mark) => isOnward(given!, mark) && isOnward(mark, out))
        : notes.marks.length === 0)
    )
      throw new Unmodelled("it does not plainly pass range_check_ptr on, from its argument to its result");
    const all = [...path.cells.values()];
    const checksOf = (cells: readonly Cell[]): Cell[] =>
      cells.filter(({ address }) => out && isOnward(given!, address) && isOnward(address.plus(1), out));
    const factsOf = (cells: readonly Cell[], count?: number): Formula[] => [
      ...path.facts.slice(0, count),
      ...checksOf(cells).map(({ value }) => less(value, RANGE_CHECK_BOUND)),
    ];
    for (const { claim, formula, facts, cells: cellCount, proved } of notes.goals) {
      const cells = all.slice(0, cellCount);
      const key = checksOf(cells)
        .map(({ address }) => address.key)
        .join();
      if (proved.has(key)) continue;
      const answer = await solver.solve({ facts: [...factsOf(cells, facts), not(formula)], cells });
      if (answer !== "none")
        return { kind: "open", claim, model: answer === "unknown" ? undefined : argumentsOf(answer, path) };
      proved.add(key);
    }
    if (hasReturned && isVacuous)
      isVacuous = (await solver.solve({ facts: factsOf(all), cells: all })) === "none";
  }
  return { kind: "proved", callees, isVacuous };

  function argumentsOf(model: Model, { read }: Path): (argument: Expression) => bigint {
    return (argument) => model(valueOf(argument, { ap: fp, fp, read }));
  }
}
