import { type Circuit, Hint, STEP_WORDS } from "./circuit";
import type { Element } from "./elements";
import { EMPTY_SUM, type Recorder } from "./recorder";

/** The builder's way to use a finished circuit inside another. */
export class Inlining {
  readonly #recorder: Recorder;

  constructor(recorder: Recorder) {
    this.#recorder = recorder;
  }

  /** Copies the circuit, with its inputs held to these values, and gives its public signals, which stay private. */
  include(circuit: Circuit, inputs: readonly Element[]): Element[] {
    const recorder = this.#recorder;
    const { field, steps, rows, wireCount, inputCount, publicCount, sumStarts } = circuit;
    if (field.order !== recorder.field.order || inputs.length !== inputCount)
      throw new RangeError("The circuit is of another field, or takes other inputs");
    const offset = recorder.addWires(wireCount - 1, { min: 0n, max: field.order - 1n }) - 1;
    const copy = recorder.copier(circuit, (wire) => (wire === 0 ? 0 : wire + offset));
    const copies = new Int32Array(sumStarts.length).fill(-1);
    const sumOf = (sum: number): number => (copies[sum] < 0 ? (copies[sum] = copy(sum)) : copies[sum]);

    for (let at = 0, next = 0; at < steps.length; at += STEP_WORDS) {
      const [hint, wire]: [Hint, number] = [steps[at], steps[at + 1] + offset];
      if (hint !== Hint.Input) {
        recorder.addStep(
          hint,
          wire,
          steps[at + 2],
          sumOf(steps[at + 3]),
          sumOf(steps[at + 4]),
          sumOf(steps[at + 5]),
        );
        continue;
      }
      const difference = recorder.addSum(inputs[next++], { wires: [wire], coefficients: [-1n] });
      recorder.addStep(Hint.Residue, wire, 1, EMPTY_SUM, EMPTY_SUM, difference);
      recorder.addConstraint(EMPTY_SUM, EMPTY_SUM, difference);
    }
    for (let at = 0; at < rows.length; at += 3)
      recorder.addConstraint(sumOf(rows[at]), sumOf(rows[at + 1]), sumOf(rows[at + 2]));
    return Array.from({ length: publicCount }, (_, i) => ({ wires: [offset + 1 + i], coefficients: [1n] }));
  }
}
