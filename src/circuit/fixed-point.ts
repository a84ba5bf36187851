// Exact conversions between doubles and the integers value · 2^fractionBits that a circuit holds.

/** Rounds to the nearest multiple of 2^−fractionBits, halves upward, as `roundShift` does in a circuit. */
export function roundNearest(value: number, fractionBits: number): number {
  const unit = 2 ** fractionBits;
  return Math.round(value * unit) / unit;
}

/**
 * Leaves multiples of 2^−fractionBits alone, and rounds any other value to the odd multiple beside it.
 * The result compares with every even multiple exactly as the value does.
 */
export function roundOdd(value: number, fractionBits: number): number {
  const unit = 2 ** fractionBits;
  const scaled = value * unit;
  return Number.isInteger(scaled) ? value : (2 * Math.floor(scaled / 2) + 1) / unit;
}

export function toFixed(value: number, fractionBits: number): bigint {
  return BigInt(Math.round(value * 2 ** fractionBits));
}

export function fromFixed(value: bigint, fractionBits: number): number {
  return Number(value) / 2 ** fractionBits;
}

/** The fewest fraction bits that hold all the finite values exactly, or `limit` if that is less. */
export function fractionBitsOf(values: Iterable<number>, limit: number): number {
  let [bits, unit] = [0, 1];
  for (const value of values) {
    while (bits < limit && Number.isFinite(value * unit) && !Number.isInteger(value * unit)) {
      bits++;
      unit *= 2;
    }
  }
  return bits;
}
