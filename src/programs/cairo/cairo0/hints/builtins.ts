// The hints of the functions that wrap a builtin: signature, ec, keccak, poseidon and modulo.

import { createHash } from "node:crypto";
import { keccak_256 } from "@noble/hashes/sha3.js";
import { addSignature, fillModMemory } from "../../builtins";
import { starknet } from "../../builtins/stark";
import type { Ids } from "../../hints";
import type { Machine } from "../../vm/machine";
import { asFelt, below, type Felt, felt, type Pointer, subtract } from "../../vm/values";
import {
  BOUND,
  cellsAt,
  counted,
  divMod,
  fieldRoot,
  flag,
  given,
  type Run,
  setDigits,
  type Table,
} from "./common";

const WORD = 2n ** 64n;

const bytesOf = (value: Felt, length: number): Buffer =>
  Buffer.from(value.toString(16).padStart(2 * length, "0"), "hex");
const numberOf = (bytes: Uint8Array): bigint => BigInt(`0x${Buffer.from(bytes).toString("hex")}`);
const sha256 = (...parts: Uint8Array[]): Buffer => createHash("sha256").update(Buffer.concat(parts)).digest();
const feltsOf = (ids: Ids, ...paths: string[]): Felt[] => paths.map((path) => ids.felt(path));
const feltsAt = (machine: Machine, start: Pointer, count: Felt): Felt[] =>
  cellsAt(machine, start, counted(machine, count)).map(asFelt);
const lengthOf = (ids: Ids, start: string, end: string): Felt =>
  asFelt(subtract(ids.pointer(end), ids.pointer(start)));

function yOf(machine: Machine, x: bigint): Felt | undefined {
  return fieldRoot(machine, felt(x ** 3n + x + starknet().Point.CURVE().b));
}

/** Sets `s` to the point that the reference VM derives from these felts, so that the traces agree. */
function setRandomPoint(ids: Ids, machine: Machine, felts: Felt[]): void {
  const seed = sha256(Buffer.concat(felts.map((value) => bytesOf(value, 32))));
  for (let attempt = 0n; ; attempt++) {
    const x = numberOf(sha256(seed.subarray(1), bytesOf(attempt, 10).reverse()));
    const y = yOf(machine, x);
    if (y === undefined) continue;
    ids.set("s.x", x);
    return ids.set("s.y", seed[0] & 1 ? -y : y);
  }
}

/** Of `length` bytes, 16 to a cell. */
function setKeccak(ids: Ids, machine: Machine, start: Pointer, length: Felt): void {
  const parts = feltsAt(machine, start, (length + 15n) / 16n).map((word, i) => {
    const bytes = Math.min(16, Number(length) - 16 * i);
    return bytesOf(below(8 * bytes, "a word of unsafe_keccak")(word), bytes);
  });
  machine.spend(parts.length);
  setDigits(ids, numberOf(keccak_256(Buffer.concat(parts))), BOUND, "low", "high");
}

/** A felt of the keccak builtin's state holds 25 bytes, so every third word of 8 is cut in two. */
const cutWord =
  (bytes: number): Run =>
  (ids, { memory }) => {
    const index = 3 * bytes;
    setDigits(
      ids,
      memory.felt(ids.pointer("inputs") + index),
      256n ** BigInt(bytes),
      `low${index}`,
      `high${index}`,
    );
  };

export const BUILTINS: Table = {
  // verify_ecdsa_signature
  h9b1861ba: (ids, machine) =>
    addSignature(machine, ids.pointer("ecdsa_ptr"), ids.felt("signature_r"), ids.felt("signature_s")),
  // ec_op
  h11ad7ba3: (ids, machine) => setRandomPoint(ids, machine, feltsOf(ids, "p.x", "p.y", "m", "q.x", "q.y")),
  // chained_ec_op
  h2ec88299(ids, machine) {
    const length = ids.felt("len");
    const [scalars, points] = [
      feltsAt(machine, ids.pointer("m"), length),
      feltsAt(machine, ids.pointer("q"), 2n * length),
    ];
    setRandomPoint(ids, machine, feltsOf(ids, "p.x", "p.y").concat(scalars, points));
  },
  // recover_y
  hdaafc244(ids, machine) {
    const x = ids.felt("x");
    ids.set("p.x", x);
    ids.set("p.y", given(yOf(machine, x), `point of the STARK curve whose x is ${x}`));
  },
  // builtin_keccak: reading the output
  h64fb622f: (ids) => setDigits(ids, ids.felt("output0"), BOUND, "output0_low", "output0_high"),
  hc5ad4145(ids) {
    const [rest, low] = divMod(ids.felt("output1"), 2n ** 56n);
    ids.set("output1_low", low);
    setDigits(ids, rest, BOUND, "output1_mid", "output1_high");
  },
  // builtin_keccak: filling a block
  hdf7b3fd1: cutWord(1),
  hda90e97f: cutWord(2),
  hd8651152: cutWord(3),
  h42ce8781: cutWord(4),
  he57bfb98: cutWord(5),
  h314cf126: (ids) =>
    setDigits(ids, ids.felt("n_bytes"), ids.felt("BYTES_IN_WORD"), "n_bytes_left", "n_words_to_copy"),
  h88f1166d: flag((ids) => ids.felt("n_bytes") >= ids.felt("KECCAK_FULL_RATE_IN_BYTES")),
  // keccak_add_uint256
  hdfca3259: (ids, { memory }) =>
    memory.load(
      ids.pointer("inputs"),
      feltsOf(ids, "low", "high").flatMap((half) => [half % WORD, half / WORD]),
    ),
  // unsafe_keccak
  h9b9144dc: (ids, machine) => setKeccak(ids, machine, ids.pointer("data"), ids.felt("length")),
  // unsafe_keccak_finalize
  he3083fe3(ids, machine) {
    const start = "keccak_state.start_ptr";
    setKeccak(ids, machine, ids.pointer(start), 16n * lengthOf(ids, start, "keccak_state.end_ptr"));
  },
  // poseidon_hash_many
  h93f5f9cf: flag((ids) => lengthOf(ids, "elements", "elements_end") >= 10n),
  h2d423efe: flag((ids) => lengthOf(ids, "elements", "elements_end") >= 2n),
  // poseidon_hash_many, in 0.11
  hc3d2ce5b: flag((ids) => ids.felt("n") >= 10n),
  hf5c0682f: flag((ids) => ids.felt("n") >= 2n),
  // run_mod_p_circuit
  ha9c15eb5(ids, machine) {
    const [add, mul] = ["add", "mul"].map((name) => ({
      at: ids.pointer(`${name}_mod_ptr`),
      count: counted(machine, ids.felt(`${name}_mod_n`)),
    }));
    fillModMemory(machine, add, mul);
  },
};
