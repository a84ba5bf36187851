import { SCALAR_BYTES } from "../circuit/field";

export function readLittleEndian(bytes: Uint8Array): bigint {
  return BigInt(`0x0${Buffer.from(bytes).reverse().toString("hex")}`);
}

export function littleEndian(value: bigint, length: number): Uint8Array {
  return Buffer.from(value.toString(16).padStart(2 * length, "0"), "hex").reverse();
}

export function scalarAt(scalars: Uint8Array, index: number): bigint {
  return readLittleEndian(scalars.subarray(index * SCALAR_BYTES, (index + 1) * SCALAR_BYTES));
}

export function encodeScalars(values: readonly bigint[]): Uint8Array {
  return allLittleEndian(values, SCALAR_BYTES);
}

/** Each in `length` bytes. They are written big-endian from the end, so that one reversal turns them all. */
export function allLittleEndian(values: readonly bigint[], length: number): Uint8Array {
  const bytes = new Uint8Array(values.length * length);
  const writer = Buffer.from(bytes.buffer);
  values.forEach((value, index) => {
    writer.write(
      value.toString(16).padStart(2 * length, "0"),
      bytes.length - (index + 1) * length,
      length,
      "hex",
    );
  });
  return bytes.reverse();
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Whether the scalar at `offset` is below `limit`. Builds no BigInt, since it runs on every wire. */
export function isScalarBelow(view: DataView, offset: number, limit: DataView): boolean {
  for (let word = SCALAR_BYTES - 4; word >= 0; word -= 4) {
    const value = view.getUint32(offset + word, true);
    const bound = limit.getUint32(word, true);
    if (value !== bound) return value < bound;
  }
  return false;
}

export function power(base: bigint, exponent: bigint, modulus: bigint): bigint {
  let result = 1n;
  for (let rest = exponent, square = base % modulus; rest > 0n; rest >>= 1n) {
    if (rest & 1n) result = (result * square) % modulus;
    square = (square * square) % modulus;
  }
  return result;
}

/** Parses the one decimal spelling of an integer in [0, limit). Anything else gives undefined. */
export function parseBelow(value: unknown, limit: bigint): bigint | undefined {
  if (typeof value === "bigint") return value >= 0n && value < limit ? value : undefined;
  const text = Number.isSafeInteger(value) ? String(value) : value;
  if (typeof text !== "string" || !/^(0|[1-9]\d{0,119})$/.test(text)) return undefined;
  const parsed = BigInt(text);
  return parsed < limit ? parsed : undefined;
}
