// SHA-256, as in FIPS 180-4. Its 32-bit words and bytes are bits, lowest first.

import type { Builder } from "../builder";
import { constant, floorRoot, type Int, powerOfTwo, ZERO } from "../int";
import { anyOf, endsOf, lastDigest, type Message, paddedBytes } from "./message";
import { splitSigned } from "./shift";

type Bits = readonly Int[];

const [BLOCK_BYTES, LENGTH_BYTES, WIDTH] = [64, 8, 32];
const ONES = Array<number>(WIDTH).fill(1);
const WEIGHTS = ONES.map((_, i) => powerOfTwo(i));

const PRIMES = Array.from({ length: 310 }, (_, i) => BigInt(i + 2)).filter((n, _, all) =>
  all.every((other) => other >= n || n % other !== 0n),
);
/** The first 32 bits after the point, of the primes' square and cube roots. */
const INITIAL = PRIMES.slice(0, 8).map((prime) => BigInt.asUintN(WIDTH, floorRoot(prime << 64n)));
const ROUND_CONSTANTS = PRIMES.map((prime) => {
  let root = 0n;
  for (let bit = 1n << 35n; bit > 0n; bit >>= 1n) if ((root + bit) ** 3n <= prime << 96n) root += bit;
  return BigInt.asUintN(WIDTH, root);
});

/** The digest's 256 bits, first byte first. A block takes under 18,000 constraints, or 18,400 at a private length. */
export function sha256(builder: Builder, message: Message): Int[] {
  const { gates } = builder;
  const ends = endsOf(builder, message);
  const blocks = Math.ceil((ends.length + LENGTH_BYTES) / BLOCK_BYTES);
  const bytes = paddedBytes(message, blocks * BLOCK_BYTES);
  ends.forEach((isEnd, at) => (bytes[at][7] = gates.xor(bytes[at][7], isEnd)));

  let state: Bits[] = INITIAL.map((value) => builder.split(constant(value), ONES));
  const [digests, isLast]: [Int[][], Int[]] = [[], []];
  for (let at = 0; at < bytes.length; at += BLOCK_BYTES) {
    const first = Math.max(at - LENGTH_BYTES, 0);
    const endsHere = ends.slice(first, at + BLOCK_BYTES - LENGTH_BYTES);
    isLast.push(anyOf(builder, endsHere));
    // The last block ends with the length in bits.
    for (let place = 0; 2 ** place < 8 * ends.length; place++) {
      const isSet = anyOf(
        builder,
        endsHere.filter((_, i) => Math.floor((8 * (first + i)) / 2 ** place) % 2 === 1),
      );
      const byte = bytes[at + BLOCK_BYTES - 1 - (place >> 3)];
      byte[place % 8] = gates.xor(byte[place % 8], isSet);
    }
    const block = Array.from({ length: 16 }, (_, i) =>
      bytes
        .slice(at + 4 * i, at + 4 * i + 4)
        .reverse()
        .flat(),
    );
    state = compress(builder, state, block);
    digests.push(state.flatMap((word) => [24, 16, 8, 0].flatMap((from) => word.slice(from, from + 8))));
  }
  return lastDigest(builder, digests, isLast);
}

function compress(builder: Builder, state: readonly Bits[], block: readonly Bits[]): Bits[] {
  const { gates } = builder;
  const total = (words: readonly Bits[], offset = 0n): Int =>
    builder.combine(
      words.flat(),
      words.flatMap(() => WEIGHTS),
      offset,
    );
  const reduced = (x: Int): Bits => splitSigned(builder, x, ONES).limbs;
  /** The parity of two rotations and of a third, or of a shift if that is negative. */
  const mixed = (x: Bits, first: number, second: number, third: number): Bits =>
    x.map((_, i) =>
      gates.parity(
        x[(i + first) % WIDTH],
        x[(i + second) % WIDTH],
        third < 0 ? (x[i - third] ?? ZERO) : x[(i + third) % WIDTH],
      ),
    );

  const schedule = [...block];
  for (let t = 16; t < ROUND_CONSTANTS.length; t++) {
    const [early, late] = [mixed(schedule[t - 15], 7, 18, -3), mixed(schedule[t - 2], 17, 19, -10)];
    schedule.push(reduced(total([schedule[t - 16], early, schedule[t - 7], late])));
  }
  let working = state;
  ROUND_CONSTANTS.forEach((roundConstant, t) => {
    const [a, b, c, d, e, f, g, h] = working;
    const choice = e.map((bit, i) => gates.choose(bit, f[i], g[i]));
    const majority = a.map((bit, i) => gates.majority(bit, b[i], c[i]));
    const shared = builder.toWire(total([h, mixed(e, 6, 11, 25), choice, schedule[t]], roundConstant));
    const [nextA, nextE] = [[mixed(a, 2, 13, 22), majority], [d]].map((rest) =>
      reduced(builder.add(shared, total(rest))),
    );
    working = [nextA, a, b, c, nextE, e, f, g];
  });
  return state.map((word, i) => reduced(total([word, working[i]])));
}
