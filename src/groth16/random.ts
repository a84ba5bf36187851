import { randomFillSync } from "node:crypto";
import { bitLength, SCALAR_BYTES } from "../circuit/field";
import type { Curve } from "./curves";
import { isScalarBelow, littleEndian, viewOf } from "./integers";

/** Uniform non-zero scalars from the system's source, as bytes, because a BigInt cannot be wiped. */
export function randomScalars(curve: Curve, count: number): Uint8Array {
  const order = viewOf(littleEndian(curve.scalarOrder, SCALAR_BYTES));
  const topByteMask = 0xff >> (8 * SCALAR_BYTES - bitLength(curve.scalarOrder));
  const scalars = new Uint8Array(new ArrayBuffer(count * SCALAR_BYTES));
  for (let offset = 0; offset < scalars.length; offset += SCALAR_BYTES) {
    const scalar = scalars.subarray(offset, offset + SCALAR_BYTES);
    do {
      randomFillSync(scalar);
      scalar[SCALAR_BYTES - 1] &= topByteMask;
    } while (!isScalarBelow(viewOf(scalar), 0, order) || scalar.every((byte) => byte === 0));
  }
  return scalars;
}
