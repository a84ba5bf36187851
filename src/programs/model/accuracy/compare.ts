// Runs every sample through the circuit and through the float model.

import { UnsatisfiedError } from "../../../circuit/witness";
import { encodeInput, OutOfRangeError } from "../../../inputs/encode";
import { filled } from "../../../inputs/samples";
import type { Accuracy } from "../../../receipt/accuracy";
import { type Reporter, silentReporter } from "../../../support/reporter";
import { type Dataset, joinRows } from "../conditions";
import type { Sample } from "../graph/evaluate";
import { rowShapes } from "../shapes";
import type { Solver } from "./solver";
import type { Reference } from "./reference";
import { Tally } from "./tally";

/** A sample whose inputs are in range. */
interface Row {
  readonly index: number;
  /** For each input. */
  readonly encoded: readonly bigint[][];
}

export async function compareAll(
  { rows, values, perRun, shapes }: Dataset,
  solver: Solver,
  reference: Reference,
  tolerance: number,
  reporter: Reporter,
): Promise<Omit<Accuracy, "constraints" | "reference" | "layers"> & { measured: Sample[] }> {
  const specs = rowShapes(shapes, perRun).map((shape, i) => ({ ...solver.signature.inputs[i], shape }));
  const tally = new Tally(solver.signature.outputs, perRun, tolerance);
  const measured: Sample[] = [];

  const compare = async (batch: readonly Row[]): Promise<void> => {
    const full = filled(batch, perRun);
    let got: Float64Array[];
    try {
      got = solver.run(
        ([] as bigint[]).concat(...specs.flatMap((_, i) => full.map(({ encoded }) => encoded[i]))),
      );
    } catch (error) {
      if (!(error instanceof UnsatisfiedError)) throw error;
      const [{ index }] = batch;
      if (batch.length === 1) {
        return tally.refuse(
          "inner",
          index,
          `${rows[index].origin} takes a value in ${error.place} out of range.`,
        );
      }
      // One sample fails its whole batch, so each is tried alone.
      for (const row of batch) await compare([row]);
      return;
    }
    const wanted = await reference.run(joinRows(full.map(({ index }) => values[index])));
    batch.forEach(({ index }, place) => {
      if (tally.add(index, place, got, wanted)) measured.push(values[index]);
      else tally.refuse("inner", index, `${rows[index].origin} makes the float model give NaN or infinity.`);
    });
  };

  const step = "Measuring";
  let waiting: Row[] = [];
  for (const [index, { origin, tensors }] of rows.entries()) {
    reporter.progress(step, index / rows.length);
    try {
      const encoded = specs.map((spec, i) =>
        encodeInput([spec], { origin, tensors: [tensors[i]] }, silentReporter),
      );
      waiting.push({ index, encoded });
    } catch (error) {
      if (!(error instanceof OutOfRangeError)) throw error;
      tally.refuse("inputs", index, error.problem);
    }
    if (waiting.length < perRun) continue;
    await compare(waiting);
    waiting = [];
  }
  if (waiting.length > 0) await compare(waiting);
  reporter.progress(step, 1);
  return { samples: rows.length, ...tally.summary(rows.length), measured };
}
