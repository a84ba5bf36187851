// A circuit as a row of steps, each with its wires and constraints: what a cut needs to know.

import { type Circuit, STEP_WORDS } from "../circuit";
import type { Bounds } from "../int";
import type { Recorder } from "../recorder";

/** The context's input, and the step that squares it. */
const CONTEXT_STEPS = 2;

export class Outline {
  /** Without the context's. */
  readonly stepCount: number;
  /** The public and retained wires lie below this. No step but their own reads them. */
  readonly firstInner: number;
  /** Step s has the constraints from `rowStarts[s]` up to `rowStarts[s + 1]`. */
  readonly rowStarts: Uint32Array;
  /** The same for its inner wires. */
  readonly wireStarts: Uint32Array;
  /** For each wire, the last step that reads it, or 0 if only its own does. */
  readonly lastReader: Uint32Array;
  readonly boundsOf: (wire: number) => Bounds;

  constructor(
    readonly circuit: Circuit,
    recorder: Recorder,
  ) {
    const { steps, rows, publicCount, wireCount } = circuit;
    this.stepCount = steps.length / STEP_WORDS - CONTEXT_STEPS;
    this.firstInner = 1 + publicCount + recorder.retainedWires.length;
    this.boundsOf = (wire) => recorder.finishedBounds(wire);
    this.rowStarts = new Uint32Array(this.stepCount + 1);
    this.wireStarts = new Uint32Array(this.stepCount + 1).fill(this.firstInner);
    this.#allot();
    // A constraint that no part took would be a hole.
    const isWhole =
      steps[this.stepCount * STEP_WORDS + 1] === publicCount &&
      this.rowStarts[this.stepCount] === rows.length / 3 - 1 &&
      this.wireStarts[this.stepCount] === wireCount - 1;
    if (!isWhole) throw new RangeError("The circuit does not end with its context alone");

    const lastReader = (this.lastReader = new Uint32Array(wireCount));
    for (let step = 0; step < this.stepCount; step++) {
      this.forEachRead(step, this.wireStarts[step], (wire) => (lastReader[wire] = step));
    }
  }

  /** Names each inner wire below `limit` in the step's hint and constraints, some more than once. */
  forEachRead(step: number, limit: number, read: (wire: number) => void): void {
    const { steps, rows, sumStarts, termWires } = this.circuit;
    const scan = (sum: number): void => {
      for (let term = sumStarts[sum]; term < sumStarts[sum + 1] && termWires[term] < limit; term++) {
        if (termWires[term] >= this.firstInner) read(termWires[term]);
      }
    };
    const at = step * STEP_WORDS + 3;
    const [a, b, c] = [steps[at], steps[at + 1], steps[at + 2]];
    scan(a);
    scan(b);
    scan(c);
    for (let place = 3 * this.rowStarts[step]; place < 3 * this.rowStarts[step + 1]; place++) {
      const sum = rows[place];
      if (sum !== a && sum !== b && sum !== c && (place % 3 === 0 || sum !== rows[place - 1])) scan(sum);
    }
  }

  /** Gives each constraint, in order, to the first step after which all of its wires are known. */
  #allot(): void {
    const { steps, rows, sumStarts, termWires } = this.circuit;
    const isFrontKnown = new Uint8Array(this.firstInner).fill(1, 0, 1);
    let [row, nextWire] = [0, this.firstInner];
    const isKnown = (sum: number): boolean => {
      // A sum's last wire is its latest.
      const wire = sumStarts[sum] === sumStarts[sum + 1] ? 0 : termWires[sumStarts[sum + 1] - 1];
      return wire < this.firstInner ? isFrontKnown[wire] === 1 : wire < nextWire;
    };
    for (let step = 0; step < this.stepCount; step++) {
      const [wire, count] = [steps[step * STEP_WORDS + 1], steps[step * STEP_WORDS + 2]];
      if (count > 0 && wire < this.firstInner) isFrontKnown[wire] = 1;
      else if (count > 0 && wire !== nextWire)
        throw new RangeError("The steps do not make the wires in order");
      else nextWire += count;
      while (
        3 * row < rows.length &&
        isKnown(rows[3 * row]) &&
        isKnown(rows[3 * row + 1]) &&
        isKnown(rows[3 * row + 2])
      )
        row++;
      this.rowStarts[step + 1] = row;
      this.wireStarts[step + 1] = nextWire;
    }
  }
}
