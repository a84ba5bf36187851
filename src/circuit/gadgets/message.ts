// A hash's input, whose length may be known only to the prover.

import type { Builder } from "../builder";
import { type Int, isConstant, ONE, ZERO } from "../int";

export interface Message {
  /** Each as eight bits, lowest first. Those from `length` on must be zero: the caller sees to that. */
  readonly bytes: readonly (readonly Int[])[];
  /** At most the number of bytes. */
  readonly length: Int;
}

/** For each length from 0 to the most, 1 if it is the message's. Unsatisfiable unless one is. */
export function endsOf(builder: Builder, { bytes, length }: Message): Int[] {
  const ends = Array.from({ length: bytes.length + 1 }, (_, i) =>
    builder.isZero(builder.scale(length, 1n, BigInt(-i))),
  );
  builder.assertWithin(anyOf(builder, ends, false), ONE);
  return ends;
}

/** The sum of bits of which at most one is set. */
export function anyOf(builder: Builder, bits: readonly Int[], isBit = true): Int {
  const total = builder.combine(
    bits,
    bits.map(() => 1n),
  );
  return isBit ? builder.toWire(builder.narrow(total, { min: 0n, max: 1n })) : total;
}

/** The digest after whichever block is the last. */
export function lastDigest(
  builder: Builder,
  digests: readonly (readonly Int[])[],
  isLast: readonly Int[],
): Int[] {
  const possible = digests.flatMap((digest, i) =>
    isConstant(isLast[i]) && isLast[i].min === 0n ? [] : [{ digest, bit: isLast[i] }],
  );
  return possible
    .slice(1)
    .reduce(
      (earlier, { digest, bit }) => earlier.map((each, i) => builder.gates.choose(bit, digest[i], each)),
      [...possible[0].digest],
    );
}

/** The message's bits in `count` bytes, to which padding may be added. */
export function paddedBytes({ bytes }: Message, count: number): Int[][] {
  return Array.from({ length: count }, (_, i) => [...(bytes[i] ?? Array<Int>(8).fill(ZERO))]);
}
