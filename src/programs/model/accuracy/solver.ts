// Runs one circuit on many inputs. A step whose numbers fit doubles takes a short cut, and any other goes
// to the prover's own `runStep`.

import { Assignment } from "../../../circuit/assignment";
import { type Circuit, Hint, STEP_WORDS } from "../../../circuit/circuit";
import { fromFixed } from "../../../circuit/fixed-point";
import { packingOf } from "../../../circuit/packing";
import { type Signature, type TensorSpec, tensorsOf } from "../../../circuit/signature";
import { committedSpecs, readStatement } from "../../../circuit/statement";
import { runStep, UnsatisfiedError } from "../../../circuit/witness";
import type { Runnable } from "../../../receipt/execution";
import { prune, type Pruned } from "./prune";

export class Solver {
  readonly signature: Signature;
  readonly #labels: Circuit["labels"];
  readonly #pruned: Pruned;
  readonly #wanted: readonly number[];
  readonly #weights: readonly bigint[];
  /** For each term. */
  readonly #coefficients: Float64Array;
  /** NaN marks a value that only `#exact` holds. */
  readonly #values: Float64Array;
  readonly #exact: Assignment;

  constructor({ circuit, signature, weights }: Runnable) {
    this.signature = signature;
    this.#labels = circuit.labels;
    this.#wanted = outputWires(circuit, signature);
    this.#pruned = prune(circuit, this.#wanted);
    this.#weights = weights?.values ?? [];
    const numbers = circuit.coefficients.map(Number);
    this.#coefficients = new Float64Array(this.#pruned.circuit.termCoefficients).map(
      (index) => numbers[index],
    );
    this.#values = new Float64Array(circuit.wireCount);
    this.#values[0] = 1;
    this.#exact = new Assignment(this.#pruned.circuit);
  }

  /** Each output's values. Fails as `solve` does where no proof could be made. */
  run(inputs: readonly bigint[]): Float64Array[] {
    const { circuit, origins } = this.#pruned;
    const { steps } = circuit;
    for (let step = 0, given = 0; step < origins.length; step++) {
      const hint: Hint = steps[step * STEP_WORDS];
      if (hint === Hint.Input) {
        // Salts and the context change no output.
        const value = inputs[given] ?? this.#weights[given - inputs.length] ?? 0n;
        this.#set(steps[step * STEP_WORDS + 1], value);
        given++;
      } else if (!this.#runInDoubles(step, hint) && !this.#runExactly(step)) {
        const label = this.#labels.findLast(({ firstStep }) => firstStep <= origins[step]);
        throw new UnsatisfiedError(label?.text ?? "the circuit");
      }
    }
    for (const wire of this.#wanted) this.#share(wire);
    const { outputs } = readStatement(circuit.field, this.signature, this.#exact);
    return [...tensorsOf(this.signature.outputs, outputs)].map(([{ fractionBits }, values]) =>
      Float64Array.from(values, (value) => fromFixed(value, fractionBits)),
    );
  }

  /** Returns false to leave the step to `#runExactly`. */
  #runInDoubles(step: number, hint: Hint): boolean {
    const { circuit, isRead } = this.#pruned;
    const values = this.#values;
    const wire = circuit.steps[step * STEP_WORDS + 1];
    if (hint === Hint.Bits) {
      const count = circuit.steps[step * STEP_WORDS + 2];
      const value = this.#sum(3 * step + 2);
      const high = Math.floor(value / 2 ** 32);
      const low = value >>> 0;
      if (!(value >= 0) || (high > 0 ? 64 - Math.clz32(high) : 32 - Math.clz32(low)) > count) return false;
      for (let i = 0; i < count; i++) {
        if (isRead[wire + i])
          values[wire + i] = i < 32 ? (low >>> i) & 1 : i < 64 ? (high >>> (i - 32)) & 1 : 0;
      }
      return true;
    }
    if (hint !== Hint.Residue && hint !== Hint.AtLeast) return false;
    const a = this.#sum(3 * step);
    const b = this.#sum(3 * step + 1);
    if (hint === Hint.AtLeast) {
      values[wire] = a >= b ? 1 : 0;
      return !Number.isNaN(a - b);
    }
    const c = this.#sum(3 * step + 2);
    values[wire] = c - a * b;
    return Math.abs(c) + Math.abs(a * b) <= Number.MAX_SAFE_INTEGER;
  }

  /** NaN unless it is exact. */
  #sum(index: number): number {
    const { sumStarts, termWires } = this.#pruned.circuit;
    const coefficients = this.#coefficients;
    const values = this.#values;
    let total = 0;
    let size = 0;
    for (let term = sumStarts[index], end = sumStarts[index + 1]; term < end; term++) {
      const product = coefficients[term] * values[termWires[term]];
      total += product;
      size += Math.abs(product);
    }
    return size <= Number.MAX_SAFE_INTEGER ? total : NaN;
  }

  #runExactly(step: number): boolean {
    const { circuit, isRead } = this.#pruned;
    const { steps, sumStarts, termWires } = circuit;
    for (let term = sumStarts[3 * step]; term < sumStarts[3 * step + 3]; term++) this.#share(termWires[term]);
    if (!runStep(circuit, step, this.#exact)) return false;
    const first = steps[step * STEP_WORDS + 1];
    for (let wire = first; wire < first + steps[step * STEP_WORDS + 2]; wire++) {
      if (isRead[wire]) this.#set(wire, this.#exact.get(wire));
    }
    return true;
  }

  #set(wire: number, value: bigint): void {
    const number = Number(value);
    const fits = Number.isSafeInteger(number);
    this.#values[wire] = fits ? number : NaN;
    if (!fits) this.#exact.set(wire, value);
  }

  #share(wire: number): void {
    if (!Number.isNaN(this.#values[wire])) this.#exact.set(wire, this.#values[wire]);
  }
}

/** The signals before the commitments and the context, and the committed outputs that follow the signals. */
function outputWires({ field, publicCount }: Circuit, signature: Signature): number[] {
  const commitments = committedSpecs(signature).length + (signature.weights ? 1 : 0);
  const isCommitted = ({ visibility }: TensorSpec): boolean => visibility === "committed";
  const retained = packingOf(field, signature.outputs.filter(isCommitted)).reduce(
    (total, { signalCount }) => total + signalCount,
    0,
  );
  const from = (first: number, length: number): number[] => Array.from({ length }, (_, i) => first + i);
  return [...from(1, publicCount - commitments - 1), ...from(publicCount + 1, retained)];
}
