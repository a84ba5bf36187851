// A key stores a point as affine x then y, with c0 before c1 in G2. Each element is little-endian and in
// Montgomery form, that is, times 2^(its bits). The point at infinity is all zeros.
import type { Curve, Group } from "../curves";
import { allLittleEndian, power, readLittleEndian } from "../integers";
import type { G1Json, G2Json } from "../types";

const radixInverses = new Map<Curve, bigint>();

export function encodeCoordinates(curve: Curve, coordinates: readonly bigint[]): Uint8Array {
  const shift = BigInt(8 * curve.coordinateBytes);
  return allLittleEndian(
    coordinates.map((value) => (value << shift) % curve.baseOrder),
    curve.coordinateBytes,
  );
}

export function decodeCoordinates(curve: Curve, bytes: Uint8Array): bigint[] {
  const { baseOrder, coordinateBytes: size } = curve;
  const inverse = radixInverses.get(curve) ?? power((baseOrder + 1n) / 2n, BigInt(8 * size), baseOrder);
  radixInverses.set(curve, inverse);
  return Array.from(
    { length: bytes.length / size },
    (_, index) => (readLittleEndian(bytes.subarray(index * size, (index + 1) * size)) * inverse) % baseOrder,
  );
}

export function g1Json(coordinates: readonly bigint[]): G1Json {
  return isInfinity(coordinates) ? ["0", "1", "0"] : [`${coordinates[0]}`, `${coordinates[1]}`, "1"];
}

export function g2Json(coordinates: readonly bigint[]): G2Json {
  const [x0, x1, y0, y1] = coordinates.map(String);
  const infinite = isInfinity(coordinates);
  return [[x0, x1], infinite ? ["1", "0"] : [y0, y1], [infinite ? "0" : "1", "0"]];
}

/** Whether a finite point satisfies the curve's equation. Says nothing about its subgroup. */
export function isOnCurve(curve: Curve, group: Group, coordinates: readonly bigint[]): boolean {
  if (group === 1) {
    const x = coordinates[0];
    return (coordinates[1] * coordinates[1] - x * x * x - curve.b[1][0]) % curve.baseOrder === 0n;
  }
  const [x0, x1, y0, y1] = coordinates;
  const [b0, b1] = curve.b[2];
  const real = y0 * y0 - y1 * y1 - (x0 * x0 * x0 - 3n * x0 * x1 * x1) - b0;
  const imaginary = 2n * y0 * y1 - (3n * x0 * x0 * x1 - x1 * x1 * x1) - b1;
  return real % curve.baseOrder === 0n && imaginary % curve.baseOrder === 0n;
}

function isInfinity(coordinates: readonly bigint[]): boolean {
  return coordinates.every((value) => value === 0n);
}
