// The instructions that the Stwo prover adds: Blake2s's compression, and arithmetic in its field.

import { invert } from "@noble/curves/abstract/modular.js";
import type { Memory } from "./memory";
import { type Arithmetic, asFelt, below, Fault, type Felt, type Pointer, type Value } from "./values";

const M31 = 2n ** 31n - 1n;
/** (a + bi) + (c + di)u, where i² = −1 and u² = 2 + i. A felt holds them 36 bits apart. */
type Quad = readonly bigint[];

function unpack(value: Value): Quad {
  const packed = asFelt(value);
  const quad = [0n, 36n, 72n].map((shift) => BigInt.asUintN(36, packed >> shift)).concat(packed >> 108n);
  if (quad.every((coordinate) => coordinate < M31)) return quad;
  throw new Fault(`${packed} is not a reduced element of QM31`);
}

function times([a, b, c, d]: Quad, [e, f, g, h]: Quad): Quad {
  const [real, imaginary] = [c * g - d * h, c * h + d * g];
  return [
    a * e - b * f + 2n * real - imaginary,
    a * f + b * e + 2n * imaginary + real,
    a * g - b * h + c * e - d * f,
    a * h + b * g + c * f + d * e,
  ];
}

/** Multiplying by a conjugate clears u, and by another clears i. */
function inverse(quad: Quad): Quad {
  if (quad.every((coordinate) => coordinate === 0n)) throw new Fault("it divides by zero");
  const conjugate = [quad[0], quad[1], -quad[2], -quad[3]];
  const [real, imaginary] = times(quad, conjugate);
  const scale = invert(real * real + imaginary * imaginary, M31);
  return times(conjugate, [real * scale, -imaginary * scale, 0n, 0n]);
}

const packed =
  (operation: (a: Quad, b: Quad) => Quad) =>
  (a: Value, b: Value): Felt =>
    operation(unpack(a), unpack(b)).reduceRight((high, x) => (high << 36n) | (((x % M31) + M31) % M31), 0n);

export const QM31: Arithmetic = {
  add: packed((a, b) => a.map((x, i) => x + b[i])),
  subtract: packed((a, b) => a.map((x, i) => x - b[i])),
  multiply: packed(times),
  divide: packed((a, b) => times(a, inverse(b))),
};

// RFC 7693. @noble/hashes keeps its compression function private.
const IV = [0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19];
const digits = (text: string): number[][] =>
  text.split(" ").map((row) => [...row].map((x) => parseInt(x, 16)));
const SIGMA = digits(
  "0123456789abcdef ea489fd61c02b753 b8c052fdae367194 7931dcbe265a40f8 905724afe1bc683d " +
    "2c6a0b834d75fe19 c51fed4a0763928b db7ec13950f4862a 6fe9b308c2d714a5 a2847615fb9e3cd0",
);
const LANES = digits("048c 159d 26ae 37bf 05af 16bc 278d 349e");
const word = below(32, "a Blake2s instruction");
const rotated = (x: number, by: number): number => (x >>> by) | (x << (32 - by));

/** Writes the new state where [ap] points. `counter` is the bytes so far, with this block's. */
export function compress(
  { memory, ap }: { memory: Memory; ap: Pointer },
  counter: Felt,
  state: Pointer,
  message: Pointer,
  isLast: boolean,
): void {
  const wordsAt = (at: Pointer, count: number): number[] =>
    memory.felts(at, at + count).map((value) => Number(word(value)));
  const [h, m] = [wordsAt(state, 8), wordsAt(message, 16)];
  const v = Uint32Array.from([...h, ...IV]);
  v[12] ^= Number(word(counter));
  if (isLast) v[14] = ~v[14];
  for (const order of SIGMA)
    for (let i = 0; i < 16; i++) {
      const [a, b, c, d] = LANES[i >> 1];
      v[a] += v[b] + m[order[i]];
      v[d] = rotated(v[d] ^ v[a], i & 1 ? 8 : 16);
      v[c] += v[d];
      v[b] = rotated(v[b] ^ v[c], i & 1 ? 7 : 12);
    }
  memory.load(
    memory.pointer(ap),
    h.map((x, i) => BigInt((x ^ v[i] ^ v[i + 8]) >>> 0)),
  );
}
