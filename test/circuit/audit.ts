import type { Assignment } from "../../src/circuit/assignment";
import { type Circuit, Hint, STEP_WORDS } from "../../src/circuit/circuit";
import { runStep, solve, type Step } from "../../src/circuit/witness";
import { type Forgery, forgeriesOf } from "./helpers/forgeries";

/**
 * The wires on which a prover can lie, given these inputs. It forges each step of the witness program in
 * turn, recomputes what depends on it, and reports the wire if every constraint still holds. So each
 * report is a real second witness. It stops at `limit`, since a lie that holds is followed to the end.
 *
 * An empty result is evidence, not proof. It tries only these inputs, one step at a time, and only the lies
 * of `forgeriesOf`. It misses a fault that needs a far-off value or two steps forged together, unless they are
 * limbs of one wide division, and an input that is never range-checked.
 *
 * Two freedoms are by design and are not reported: the inverse of zero, and the two spellings that a range
 * check has for some values when its span is not a power of two, provided that nothing else reads them.
 */
export function unconstrainedWires(circuit: Circuit, inputs: readonly bigint[], limit = 32): number[] {
  const assignment = solve(circuit, inputs);
  const violation = assignment.firstViolation();
  if (violation !== undefined) throw new Error(`The honest witness breaks constraint ${violation}`);

  const schedule = new Schedule(circuit);
  const found = new Set<number>();
  for (let index = 0; index < schedule.stepCount && found.size < limit; index++) {
    const step = stepAt(circuit, index);
    if (step.hint === Hint.Inverse && assignment.get(step.firstWire) === 0n) {
      if (schedule.onlyReaders(step, 2)) continue;
    }
    for (const forgery of forgeriesOf(circuit, step, assignment)) {
      const [[wire, value]] = forgery;
      if (found.has(wire) || !holds(circuit, schedule, assignment, index, forgery)) continue;
      const respelt = (value === 0n || value === 1n) && isTopOfRangeCheck(circuit, schedule, step);
      if (!respelt) found.add(wire);
    }
  }
  return [...found].slice(0, limit);
}

/** For inputs that must have no witness: the wires on which one lie, followed through, gives them one. */
export function rescuingWires(circuit: Circuit, inputs: readonly bigint[]): number[] {
  const assignment = solve(circuit, inputs, () => {});
  const violation = assignment.firstViolation();
  if (violation === undefined) throw new Error("These inputs have a witness with no lie");

  const schedule = new Schedule(circuit);
  const found = new Set<number>();
  const isWhole = (): boolean => assignment.firstViolation() === undefined;
  // A step that comes after the broken constraint's wires cannot mend it.
  const last = schedule.events.indexOf(schedule.stepCount + violation);
  for (const index of schedule.events.subarray(0, last).filter((event) => event < schedule.stepCount)) {
    for (const forgery of forgeriesOf(circuit, stepAt(circuit, index), assignment))
      if (holds(circuit, schedule, assignment, index, forgery, isWhole)) found.add(forgery[0][0]);
  }
  return [...found];
}

/** Whether the constraints that the forgery reaches hold once it is followed through. Leaves the assignment as it was. */
function holds(
  circuit: Circuit,
  schedule: Schedule,
  assignment: Assignment,
  forgedStep: number,
  forgery: Forgery,
  also = (): boolean => true,
): boolean {
  const honest: [number, bigint][] = [];
  const pending = new Queue();
  const changed = (wire: number, was: bigint): void => {
    honest.push([wire, was]);
    for (const reader of schedule.readersOf(wire)) pending.add(reader);
  };
  for (const [wire, value] of forgery) {
    changed(wire, assignment.get(wire));
    assignment.set(wire, value);
  }

  const { rows } = circuit;
  let satisfied = true;
  for (let time = pending.next(); satisfied && time !== undefined; time = pending.next()) {
    const event = schedule.events[time];
    if (event >= schedule.stepCount) {
      const at = 3 * (event - schedule.stepCount);
      satisfied = assignment.residue(rows[at], rows[at + 1], rows[at + 2]) === 0;
    } else if (event > forgedStep) {
      const wires = wiresOf(stepAt(circuit, event));
      const before = wires.map((wire) => assignment.get(wire));
      for (const wire of wires) assignment.set(wire, 0);
      runStep(circuit, event, assignment);
      wires.forEach((wire, i) => assignment.get(wire) !== before[i] && changed(wire, before[i]));
    }
  }
  satisfied &&= also();
  for (const [wire, value] of honest.reverse()) assignment.set(wire, value);
  return satisfied;
}

/** Each such bit is read by its own constraint, by the total, and by the step that finds the low bits. */
function isTopOfRangeCheck(circuit: Circuit, schedule: Schedule, top: Step): boolean {
  if (top.hint !== Hint.AtLeast || top.index + 1 === schedule.stepCount) return false;
  const low = stepAt(circuit, top.index + 1);
  const readByLow = schedule.readersOf(top.firstWire).some((time) => schedule.events[time] === low.index);
  return low.hint === Hint.Bits && readByLow && schedule.onlyReaders(top, 3) && schedule.onlyReaders(low, 3);
}

/** Steps and constraints on one timeline: a constraint comes right after the last step that it reads. */
class Schedule {
  readonly stepCount: number;
  /** By time. A step is its index, and a constraint is `stepCount` plus its index. */
  readonly events: Uint32Array;
  readonly #starts: Uint32Array;
  readonly #readers: Uint32Array;

  constructor(circuit: Circuit) {
    const { steps, rows, sumStarts, termWires, wireCount } = circuit;
    const stepCount = (this.stepCount = steps.length / STEP_WORDS);
    const lastReader = new Int32Array(wireCount);
    const forEachWire = (event: number, visit: (wire: number) => void): void => {
      const [sums, at] =
        event < stepCount ? [steps, event * STEP_WORDS + 3] : [rows, 3 * (event - stepCount)];
      for (let i = at; i < at + 3; i++) {
        for (let term = sumStarts[sums[i]]; term < sumStarts[sums[i] + 1]; term++) {
          const wire = termWires[term];
          if (lastReader[wire] !== event) visit(wire);
          lastReader[wire] = event;
        }
      }
    };

    const stepOf = new Uint32Array(wireCount);
    for (let index = 0; index < stepCount; index++) {
      for (const wire of wiresOf(stepAt(circuit, index))) stepOf[wire] = index;
    }
    const after = new Uint32Array(stepCount + rows.length / 3);
    const starts = new Uint32Array(wireCount + 1);
    lastReader.fill(-1);
    for (let event = 0; event < after.length; event++) {
      if (event < stepCount) after[event] = event;
      forEachWire(event, (wire) => {
        starts[wire + 1]++;
        after[event] = Math.max(after[event], stepOf[wire]);
      });
    }
    for (let wire = 0; wire < wireCount; wire++) starts[wire + 1] += starts[wire];
    this.events = after.map((_, event) => event).sort((a, b) => after[a] - after[b] || a - b);

    const readers = new Uint32Array(starts[wireCount]);
    const next = starts.slice();
    lastReader.fill(-1);
    this.events.forEach((event, time) => forEachWire(event, (wire) => (readers[next[wire]++] = time)));
    [this.#starts, this.#readers] = [starts, readers];
  }

  /** The times of the events that read the wire. */
  readersOf(wire: number): Uint32Array {
    return this.#readers.subarray(this.#starts[wire], this.#starts[wire + 1]);
  }

  onlyReaders(step: Step, count: number): boolean {
    return wiresOf(step).every((wire) => this.readersOf(wire).length === count);
  }
}

/** A binary heap that gives each time once, in rising order, and ignores times that have passed. */
class Queue {
  readonly #heap: number[] = [];
  #now = -1;

  add(time: number): void {
    const heap = this.#heap;
    let at = heap.length;
    for (; at > 0 && heap[(at - 1) >> 1] > time; at = (at - 1) >> 1) heap[at] = heap[(at - 1) >> 1];
    heap[at] = time;
  }

  next(): number | undefined {
    const heap = this.#heap;
    while (heap.length > 0) {
      const first = heap[0];
      const last = heap.pop()!;
      let at = 0;
      for (let child = 1; child < heap.length; at = child, child = 2 * at + 1) {
        if (child + 1 < heap.length && heap[child + 1] < heap[child]) child++;
        if (heap[child] >= last) break;
        heap[at] = heap[child];
      }
      if (heap.length > 0) heap[at] = last;
      if (first > this.#now) return (this.#now = first);
    }
    return undefined;
  }
}

function stepAt({ steps }: Circuit, index: number): Step {
  const at = index * STEP_WORDS;
  return { index, hint: steps[at], firstWire: steps[at + 1], count: steps[at + 2] };
}

function wiresOf({ firstWire, count }: Step): number[] {
  return Array.from({ length: count }, (_, i) => firstWire + i);
}
