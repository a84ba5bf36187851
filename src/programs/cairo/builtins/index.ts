// A builtin is a segment with rules. It is cut into instances, each of some inputs and then some outputs.

import { keccakP } from "@noble/hashes/sha3.js";
import type { Machine } from "../vm/machine";
import type { Memory, Rule } from "../vm/memory";
import { below, Fault, type Felt, offsetOf, type Pointer, segmentOf, shown } from "../vm/values";
import type { Builtin, BuiltinName } from "./builtin";
import { checkGates } from "./modular";
import { pedersen } from "./pedersen";
import { ecOp, isSigned, type Signature, starknet } from "./stark";

export * from "./builtin";
export { fillModMemory } from "./modular";

interface Kind {
  readonly inputs: number;
  readonly outputs?: number;
  /** Of one `compute`, for `Machine.spend`. */
  readonly cost?: number;
  /** Throws a Fault if the inputs are not of its domain. */
  readonly compute?: (inputs: Felt[]) => readonly Felt[];
  readonly validator?: (machine: Machine) => Rule["validate"];
  /** Once the run has ended. */
  readonly check?: (memory: Memory, base: Pointer, instances: number) => void;
}

const rangeCheck = (bits: number): Kind => {
  const check = below(bits, "a range check");
  return { inputs: 1, validator: () => (_, value) => void check(value) };
};
const bitwiseInput = below(251, "the bitwise builtin");
const keccakInput = below(200, "the keccak builtin");

const KINDS: Record<BuiltinName, Kind> = {
  output: { inputs: 1 },
  pedersen: { inputs: 2, outputs: 1, cost: 100, compute: ([x, y]) => [pedersen(x, y)] },
  range_check: rangeCheck(128),
  ecdsa: { inputs: 2, validator: (machine) => (address) => checkSignature(machine, address) },
  bitwise: { inputs: 2, outputs: 3, compute: ([x, y]) => [bitwiseInput(x) & bitwiseInput(y), x ^ y, x | y] },
  ec_op: { inputs: 5, outputs: 2, cost: 2000, compute: ecOp },
  keccak: { inputs: 8, outputs: 8, cost: 20, compute: keccak },
  poseidon: { inputs: 3, outputs: 3, cost: 100, compute: (state) => starknet().poseidonSmall(state) },
  segment_arena: { inputs: 3, check: checkArena },
  range_check96: rangeCheck(96),
  add_mod: { inputs: 7, check: (...segment) => checkGates("add_mod", ...segment) },
  mul_mod: { inputs: 7, check: (...segment) => checkGates("mul_mod", ...segment) },
};

export function addBuiltin(machine: Machine, name: BuiltinName): Builtin {
  const { memory } = machine;
  const { inputs, outputs = 0, cost = 0, compute, validator, check } = KINDS[name];
  const cellsPerInstance = inputs + outputs;
  const base = memory.addSegment();
  const cells = memory.cellsOf(segmentOf(base));
  const computed: (readonly Felt[] | undefined)[] = [];

  const isWhole = (instance: number): boolean => {
    for (let i = 0; i < inputs; i++) if (cells[instance * cellsPerInstance + i] === undefined) return false;
    return true;
  };
  const outputsOf = (instance: number): readonly Felt[] | undefined => {
    if (compute === undefined || computed[instance] !== undefined) return computed[instance];
    machine.spend(cost);
    const first = base + instance * cellsPerInstance;
    return (computed[instance] = compute(memory.felts(first, first + inputs)));
  };
  const deduce = (address: Pointer): Felt | undefined => {
    const instance = Math.floor((address - base) / cellsPerInstance);
    const index = address - base - instance * cellsPerInstance - inputs;
    return index >= 0 && isWhole(instance) ? outputsOf(instance)?.[index] : undefined;
  };
  memory.setRule(base, { deduce: compute && deduce, validate: validator?.(machine) });

  const finish = (stop: Pointer): void => {
    const instances = Math.ceil(cells.length / cellsPerInstance);
    const end = base + instances * cellsPerInstance;
    if (stop !== end)
      throw new Fault(`it returns ${shown(stop)} for the ${name} builtin, whose use ends at ${shown(end)}`);
    for (let instance = 0; instance < instances; instance++) {
      if (!isWhole(instance)) throw new Fault(`use ${instance} of the ${name} builtin lacks an input`);
      // A program may write an output itself, so each is compared, whoever wrote it.
      outputsOf(instance)?.forEach((right, i) => {
        const written = cells[instance * cellsPerInstance + inputs + i] ?? right;
        if (written !== right)
          throw new Fault(`use ${instance} of the ${name} builtin gives ${right}, not ${shown(written)}`);
      });
    }
    check?.(memory, base, instances);
  };
  const builtin = { name, base, cellsPerInstance, finish };
  machine.builtins.set(name, builtin);
  return builtin;
}

/**
 * An instance is a table of dictionaries, how many were made, and how many were squashed. A row of the table is a
 * dictionary's start, its end, and its turn to be squashed. No prover has this builtin: Starknet checks the last
 * instance in Cairo, since what is read from a dictionary that is unsquashed, or shares cells, is whatever a hint says.
 */
function checkArena(memory: Memory, base: Pointer, instances: number): void {
  if (instances === 0) return;
  const last = base + 3 * (instances - 1);
  const [table, [made, squashed]] = [memory.pointer(last), memory.felts(last + 1, last + 3)];
  if (made !== squashed) throw new Fault(`it makes ${made} dictionaries, and squashes ${squashed}`);
  const spans = [];
  for (let i = 0; i < made; i++)
    spans.push([memory.pointer(table + 3 * i), memory.pointer(table + 3 * i + 1)]);
  let previousEnd = -Infinity;
  for (const [start, end] of spans.sort(([a], [b]) => a - b)) {
    if (start <= previousEnd || end < start || segmentOf(start) !== segmentOf(end))
      throw new Fault(`the dictionary from ${shown(start)} to ${shown(end)} does not have cells of its own`);
    previousEnd = end;
  }
}

const SIGNATURE_COST = 8000;
const noSignatures = (): Map<Pointer, Signature> => new Map();

/** By the address of the public key. */
export function signaturesOf(machine: Machine): ReadonlyMap<Pointer, Signature> {
  return machine.kept(noSignatures);
}

/** For the key at `address` and the message after it, before both are written. */
export function addSignature(machine: Machine, address: Pointer, r: Felt, s: Felt): void {
  const base = machine.builtins.get("ecdsa")?.base ?? NaN;
  if (segmentOf(address) !== segmentOf(base) || address < base || offsetOf(address) % 2 !== 0)
    throw new Fault(`${shown(address)} is not the cell of a public key in the ecdsa builtin`);
  machine.kept(noSignatures).set(address, [r, s]);
  checkSignature(machine, address);
}

function checkSignature(machine: Machine, address: Pointer): void {
  const { memory } = machine;
  const keyAt = address - (offsetOf(address) % 2);
  if (memory.get(keyAt) === undefined || memory.get(keyAt + 1) === undefined) return;
  const [key, message] = memory.felts(keyAt, keyAt + 2);
  const signature = signaturesOf(machine).get(keyAt);
  if (signature === undefined) throw new Fault(`no hint gave a signature for ${shown(keyAt)}`);
  machine.spend(SIGNATURE_COST);
  if (!isSigned(key, message, signature))
    throw new Fault(`the signature is not that of the key ${key} on the message ${message}`);
}

/** Keccak-f[1600], on a state cut into eight felts, the least significant first. */
function keccak(inputs: Felt[]): Felt[] {
  const state = inputs.reduceRight((high, part) => (high << 200n) | keccakInput(part), 0n);
  const words = Uint32Array.from({ length: 50 }, (_, i) =>
    Number(BigInt.asUintN(32, state >> BigInt(32 * i))),
  );
  keccakP(words);
  const permuted = words.reduceRight((high, word) => (high << 32n) | BigInt(word), 0n);
  return inputs.map((_, i) => BigInt.asUintN(200, permuted >> BigInt(200 * i)));
}
