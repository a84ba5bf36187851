import { constraintCount, type ConstraintSystem } from "../../circuit/constraint-system";
import { reduce, SCALAR_BYTES } from "../../circuit/field";
import { littleEndian } from "../integers";
import { ChunkWriter } from "./chunks";
import { encodePrime, fileHeader, section, sectionHeader, uint32s, type Format } from "./container";

const R1CS: Format = { magic: "r1cs", version: 1 };
const HEADER_SECTION = 1;
const CONSTRAINTS_SECTION = 2;
const LABELS_SECTION = 3;

/** A .r1cs file, made as it is consumed. Public wires count as outputs, and each wire is its own label. */
export function* encodeR1cs(system: ConstraintSystem): Iterable<Uint8Array> {
  const { field, wireCount, publicCount, rows, sumStarts, termWires, termCoefficients } = system;
  yield fileHeader(R1CS, 3);
  yield* section(HEADER_SECTION, [
    encodePrime(field.order, SCALAR_BYTES),
    uint32s(wireCount, publicCount, 0, 0),
    littleEndian(BigInt(wireCount), 8),
    uint32s(constraintCount(system)),
  ]);

  const termCount = rows.reduce((total, sum) => total + sumStarts[sum + 1] - sumStarts[sum], 0);
  yield sectionHeader(CONSTRAINTS_SECTION, 4 * rows.length + (4 + SCALAR_BYTES) * termCount);
  const coefficients = system.coefficients.map((value) => littleEndian(reduce(field, value), SCALAR_BYTES));
  const constraints = new ChunkWriter();
  for (const sum of rows) {
    constraints.uint32(sumStarts[sum + 1] - sumStarts[sum]);
    for (let term = sumStarts[sum]; term < sumStarts[sum + 1]; term++) {
      constraints.uint32(termWires[term]);
      constraints.bytes(coefficients[termCoefficients[term]]);
    }
    yield* constraints.takeFull();
  }
  yield* constraints.finish();

  const labels = new ChunkWriter();
  for (let wire = 0; wire < wireCount; wire++) {
    labels.uint32(wire);
    labels.uint32(0);
  }
  yield* section(LABELS_SECTION, labels.finish());
}
