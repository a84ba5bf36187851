import { constraintCount, type ConstraintSystem } from "../../circuit/constraint-system";
import { reduce, SCALAR_BYTES } from "../../circuit/field";
import { littleEndian } from "../integers";
import { ChunkWriter } from "./chunks";
import { encodePrime, fileHeader, section, uint32s } from "./container";
import { GROTH16_PROTOCOL, SECTION, ZKEY, type PointList, type ZkeyHeader } from "./zkey";

const CEREMONY_HASH_BYTES = 64;

export function encodeZkey(
  header: ZkeyHeader,
  system: ConstraintSystem,
  points: Readonly<Record<PointList, readonly Uint8Array[]>>,
): Uint8Array[] {
  const { curve, alpha1, beta1, beta2, gamma2, delta1, delta2 } = header;
  return [
    fileHeader(ZKEY, Object.keys(SECTION).length),
    ...section(SECTION.protocol, [uint32s(GROTH16_PROTOCOL)]),
    ...section(SECTION.header, [
      encodePrime(curve.baseOrder, curve.coordinateBytes),
      encodePrime(curve.scalarOrder, SCALAR_BYTES),
      uint32s(header.wireCount, header.publicCount, header.domainSize),
      Buffer.concat([alpha1, beta1, beta2, gamma2, delta1, delta2]),
    ]),
    ...section(SECTION.publicWires, points.publicWires),
    ...section(SECTION.terms, encodeTerms(system)),
    ...section(SECTION.a, points.a),
    ...section(SECTION.b1, points.b1),
    ...section(SECTION.b2, points.b2),
    ...section(SECTION.privateWires, points.privateWires),
    ...section(SECTION.quotient, points.quotient),
    // No ceremony stands behind this key: a blank transcript hash, and no contributions.
    ...section(SECTION.contributions, [new Uint8Array(CEREMONY_HASH_BYTES), uint32s(0)]),
  ];
}

function encodeTerms(system: ConstraintSystem): Uint8Array[] {
  const { field, rows, sumStarts, termWires, termCoefficients } = system;
  const encode = (value: bigint): Uint8Array => littleEndian(reduce(field, value << 512n), SCALAR_BYTES);
  const coefficients = system.coefficients.map(encode);
  const writer = new ChunkWriter();
  let count = 0;
  const write = (matrix: number, row: number, wire: number, coefficient: Uint8Array): void => {
    writer.uint32(matrix);
    writer.uint32(row);
    writer.uint32(wire);
    writer.bytes(coefficient);
    count++;
  };

  const rowCount = constraintCount(system);
  for (let row = 0; row < rowCount; row++) {
    for (let matrix = 0; matrix < 2; matrix++) {
      const sum = rows[3 * row + matrix];
      for (let term = sumStarts[sum]; term < sumStarts[sum + 1]; term++) {
        write(matrix, row, termWires[term], coefficients[termCoefficients[term]]);
      }
    }
  }
  // The rows wire · 0 = 0 bind each public wire to the proof, even one that no constraint names.
  for (let wire = 0; wire <= system.publicCount; wire++) write(0, rowCount + wire, wire, encode(1n));
  return [uint32s(count), ...writer.finish()];
}
