import { sizeOf, type TensorSpec } from "../../../circuit/signature";
import type { Accuracy, Bin } from "../../../receipt/accuracy";
import { relativeError } from "../fixed/drift";

const EXAMPLES = 3;
const MOST_BINS = 12;

/** Sums up the samples' errors. */
export class Tally {
  readonly #outOfRange = { inputs: 0, inner: 0, examples: [] as { sample: number; problem: string }[] };
  readonly #errors: number[] = [];
  readonly #classes?: { output: number; group?: number };
  #worst: { error: number; sample?: number } = { error: 0 };
  #agreeing = 0;
  #largest = 0;
  #total = 0;
  #values = 0;

  constructor(
    readonly outputs: readonly TensorSpec[],
    readonly perRun: number,
    readonly tolerance: number,
  ) {
    // A model's own label is its class. Otherwise that is the largest in each row of its first scores.
    const label = outputs.findIndex(({ type }) => type !== "float");
    const groups = outputs.map(({ shape }) =>
      shape.slice(this.#isBatched(shape) ? 1 : 0).findLast((n) => n > 1),
    );
    const scores = groups.findIndex(Boolean);
    if (label >= 0) this.#classes = { output: label };
    else if (scores >= 0) this.#classes = { output: scores, group: groups[scores] };
  }

  refuse(where: "inputs" | "inner", index: number, problem: string): void {
    // Each kind gets examples, however many the other has.
    if (this.#outOfRange[where]++ < EXAMPLES) this.#outOfRange.examples.push({ sample: index + 1, problem });
  }

  /** Takes the sample at `place` in a run's outputs. Returns false if the float model has no finite answer. */
  add(
    index: number,
    place: number,
    gotAll: readonly Float64Array[],
    wantedAll: readonly Float64Array[],
  ): boolean {
    const [got, wanted] = [gotAll, wantedAll].map((run) =>
      run.map((values, i) => this.#own(values, i, place)),
    );
    if (!wanted.every((values) => values.every(Number.isFinite))) return false;
    let error = 0;
    this.outputs.forEach(({ type, fractionBits }, i) => {
      const share = relativeError(got[i], wanted[i], 2 ** -fractionBits);
      error = Math.max(error, type !== "float" && share > 0 ? Math.max(share, 1) : share);
      for (let k = 0; k < got[i].length; k++) {
        const difference = Math.abs(got[i][k] - wanted[i][k]);
        this.#largest = Math.max(this.#largest, difference);
        this.#total += difference;
      }
      this.#values += got[i].length;
    });
    this.#errors.push(error);
    if (error > this.#worst.error) this.#worst = { error, sample: index + 1 };
    const { output, group } = this.#classes ?? {};
    if (output === undefined || sameClasses(got[output], wanted[output], group)) this.#agreeing++;
    return true;
  }

  summary(samples: number): Omit<Accuracy, "samples" | "constraints" | "reference" | "layers"> {
    const { tolerance } = this;
    return {
      argmaxAgreement: this.#agreeing / samples,
      hasClasses: this.#classes !== undefined,
      maxError: this.#largest,
      meanError: this.#total / (this.#values || 1),
      maxRelativeError: this.#worst.error,
      worstSample: this.#worst.sample,
      tolerance,
      overTolerance: this.#errors.filter((error) => error > tolerance).length,
      outOfRange: this.#outOfRange,
      histogram: histogramOf(this.#errors),
    };
  }

  #own(values: Float64Array, output: number, place: number): Float64Array {
    const { shape } = this.outputs[output];
    if (!this.#isBatched(shape)) return values;
    const size = sizeOf(shape) / this.perRun;
    return values.subarray(place * size, (place + 1) * size);
  }

  #isBatched(shape: readonly number[]): boolean {
    return shape[0] === this.perRun;
  }
}

/** Without `group`, the values are the classes. */
function sameClasses(got: Float64Array, wanted: Float64Array, group?: number): boolean {
  if (group === undefined) return got.every((value, i) => value === wanted[i]);
  for (let start = 0; start < got.length; start += group) {
    const [a, b] = [got, wanted].map((values) =>
      values
        .subarray(start, start + group)
        .reduce((best, value, i, row) => (value > row[best] ? i : best), 0),
    );
    if (a !== b) return false;
  }
  return true;
}

/** Bins end at 1, 2 and 5 times the powers of ten. The first takes all that is smaller. */
function histogramOf(errors: readonly number[]): Bin[] {
  if (errors.length === 0) return [];
  const edge = (n: number): number => Number(`${[1, 2, 5][((n % 3) + 3) % 3]}e${Math.floor(n / 3)}`);
  const largest = errors.reduce((most, error) => Math.max(most, error));
  if (largest === 0) return [{ upTo: 0, samples: errors.length }];
  let top = 3 * Math.floor(Math.log10(largest));
  while (edge(top) < largest) top++;
  const bins = Array.from({ length: MOST_BINS }, (_, i) => ({
    upTo: edge(top + 1 + i - MOST_BINS),
    samples: 0,
  }));
  for (const error of errors) bins.find(({ upTo }) => error <= upTo)!.samples++;
  return bins.slice(bins.findIndex(({ samples }) => samples > 0));
}
