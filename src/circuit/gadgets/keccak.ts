// Keccak-256 as Ethereum has it: FIPS 202's sponge with the padding byte 0x01. Lanes and bytes are bits, lowest first.

import type { Builder } from "../builder";
import { type Int, ONE, ZERO } from "../int";
import { anyOf, endsOf, lastDigest, type Message, paddedBytes } from "./message";

const RATE_BYTES = 136;
const [LANE, ROUNDS, STATE_BITS, DIGEST_BITS] = [64, 24, 1600, 256];

/** The digest's 256 bits, first byte first. */
export function keccak256(builder: Builder, message: Message): Int[] {
  const { gates } = builder;
  const ends = endsOf(builder, message);
  const blocks = Math.ceil(ends.length / RATE_BYTES);
  const bytes = paddedBytes(message, blocks * RATE_BYTES);
  ends.forEach((isEnd, at) => (bytes[at][0] = gates.xor(bytes[at][0], isEnd)));

  let state = Array<Int>(STATE_BITS).fill(ZERO);
  const [digests, isLast]: [Int[][], Int[]] = [[], []];
  for (let at = 0; at < bytes.length; at += RATE_BYTES) {
    isLast.push(anyOf(builder, ends.slice(at, at + RATE_BYTES)));
    const block = bytes.slice(at, at + RATE_BYTES).flat();
    block.push(gates.xor(block.pop()!, isLast.at(-1)!));
    const absorbed = state.map((bit, i) => gates.xor(bit, block[i] ?? ZERO));
    state = keccakPermutation(builder, absorbed, at + RATE_BYTES < bytes.length ? STATE_BITS : DIGEST_BITS);
    digests.push(state.slice(0, DIGEST_BITS));
  }
  return lastDigest(builder, digests, isLast);
}

/** The first `wanted` bits of Keccak-f[1600]. All of them take 92,160 constraints. */
export function keccakPermutation({ gates }: Builder, input: readonly Int[], wanted = STATE_BITS): Int[] {
  let state = [...input];
  let register = 1;
  for (let round = 0; round < ROUNDS; round++) {
    const bit = (x: number, y: number, z: number): Int => state[LANE * (x + 5 * y) + z];
    const columns = [0, 1, 2, 3, 4].map((x) =>
      Array.from({ length: LANE }, (_, z) =>
        gates.parity(gates.parity(bit(x, 0, z), bit(x, 1, z), bit(x, 2, z)), bit(x, 3, z), bit(x, 4, z)),
      ),
    );
    const count = round === ROUNDS - 1 ? wanted : STATE_BITS;
    // θ, ρ and π, for whole rows of the bits that are wanted.
    const moved = Array.from({ length: Math.ceil(count / (5 * LANE)) * 5 * LANE }, (_, i) => {
      const [column, row] = [Math.floor(i / LANE) % 5, Math.floor(i / (5 * LANE))];
      const [x, y] = [(column + 3 * row) % 5, column];
      const z = (i + LANE - ROTATIONS[x + 5 * y]) % LANE;
      return gates.parity(bit(x, y, z), columns[(x + 4) % 5][z], columns[(x + 1) % 5][(z + LANE - 1) % LANE]);
    });
    state = Array.from({ length: count }, (_, i) => {
      const start = i - (i % (5 * LANE));
      const [next, afterNext] = [1, 2].map((step) => moved[start + ((i + step * LANE) % (5 * LANE))]);
      return gates.chi(moved[i], next, afterNext);
    });
    for (let j = 0; j < 7; j++) {
      if (register & 1) state[2 ** j - 1] = gates.xor(state[2 ** j - 1], ONE);
      register = ((register << 1) ^ (register >> 7 ? 0x171 : 0)) & 0xff;
    }
  }
  return state;
}

const ROTATIONS = ((): number[] => {
  const rotations = Array<number>(25).fill(0);
  for (let t = 0, x = 1, y = 0; t < 24; t++, [x, y] = [y, (2 * x + 3 * y) % 5])
    rotations[x + 5 * y] = (((t + 1) * (t + 2)) / 2) % LANE;
  return rotations;
})();
