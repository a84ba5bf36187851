// Runs a suspected counterexample on the VM. No hint runs: a cell that the VM cannot deduce comes from the model, as a
// dishonest prover would fill it. The solver is trusted for nothing here.

import { quote } from "../../../support/errors";
import { addBuiltin, BUILTIN_NAMES, type BuiltinName } from "../builtins";
import type { Expression, Type } from "../cairo0/expression";
import type { Cairo0File } from "../cairo0/file";
import { membersOf, resolved } from "../cairo0/identifiers";
import { placeOf } from "../cairo0/messages";
import { Machine } from "../vm/machine";
import {
  Fault,
  type Felt,
  offsetOf,
  type Pointer,
  pointerTo,
  segmentOf,
  shown,
  type Value,
} from "../vm/values";
import type { Code } from "./code";
import { meaningOf, scalarsOf, type State, valueOf } from "./condition";
import { Poly, Unmodelled } from "./polynomial";
import type { Claim, Named, Spec } from "./specs";

/** The segments are the code, the stack, a heap that every other pointer shares, and the builtins. */
export const [FP, HEAP] = [pointerTo(1, 2 ** 12), pointerTo(2)];
export const SPAN = 2n ** 16n;
/** A model knows only felts. Those just above this one stand for the VM's pointers. */
const ORIGIN = 0x5eedn << 40n;
const MAX_SHOWN = 32;

const BUILTIN_TYPES = new Map<string | undefined, BuiltinName>([
  ["HashBuiltin", "pedersen"],
  ["SignatureBuiltin", "ecdsa"],
  ["BitwiseBuiltin", "bitwise"],
  ["EcOpBuiltin", "ec_op"],
  ["KeccakBuiltin", "keccak"],
  ["PoseidonBuiltin", "poseidon"],
  ["ModBuiltin", "add_mod"],
]);

/** Felts are in decimal, and a pointer or an address is `segment:offset`. */
export interface Counterexample {
  /** The annotation that is broken, and its file and line. */
  annotation: string;
  place: string;
  /** By name, with the logical variables. */
  arguments: Record<string, string>;
  /** The first of the cells that no instruction settles: those behind pointers, and those that hints fill. */
  memory: { address: string; value: string; place?: string }[];
  /** If it is a @post that is broken. */
  returns?: Record<string, string>;
}

export interface Suspect {
  readonly claim: Claim;
  readonly enter: (state: State) => State;
  readonly memory: ReadonlyMap<Felt, Felt>;
  readonly logical: ReadonlyMap<Expression, Poly>;
  /** The pc of each step, and then the one at which the claim is read. */
  readonly trace: readonly number[];
}

export function addressOf(pointer: Pointer): Felt {
  return ORIGIN + BigInt(pointer);
}

/** The arguments that are builtins. Throws Unmodelled if memory may have rules that the VM would not apply. */
export function builtinsOf(
  file: Cairo0File,
  { parameters }: Spec,
): { name: BuiltinName; base: Pointer; expression: Expression }[] {
  const kindOf = (name: string, type: Type): BuiltinName | undefined => {
    const to = type.kind === "pointer" ? resolved(file, type.to) : type;
    return (
      BUILTIN_NAMES.find(
        (builtin) => name === `${builtin}_ptr` && (builtin !== "keccak" || to.kind === "named"),
      ) ?? BUILTIN_TYPES.get(to.kind === "named" ? to.name.split(".").pop() : undefined)
    );
  };
  const seen = new Set<string>();
  const hides = (name: string, of: Type): boolean => {
    const type = resolved(file, of);
    if (name === "syscall_ptr" || kindOf(name, type)) return true;
    if (type.kind === "pointer") return hides("", type.to);
    if (type.kind === "named" && seen.size === seen.add(type.name).size) return false;
    return membersOf(file, type).some((member) => hides(member.name, member.type));
  };
  let segment = segmentOf(HEAP);
  return parameters.flatMap(({ name, type, expression }) => {
    const kind = kindOf(name, resolved(file, type));
    if (kind) return [{ name: kind, base: pointerTo(++segment), expression }];
    if (hides(name, type)) throw new Unmodelled(`the VM cannot stand in for its argument ${quote(name)}`);
    return [];
  });
}

/** Gives why not, if the VM does not confirm it. */
export function confirm(code: Code, spec: Spec, suspect: Suspect): Counterexample | string {
  const { file } = code;
  const { claim, trace } = suspect;
  const machine = new Machine(file.data, new Map());
  const { memory } = machine;
  while (memory.segmentCount <= segmentOf(HEAP)) memory.addSegment();
  const builtins = builtinsOf(file, spec).map(({ name }) => addBuiltin(machine, name));
  const typed = (felt: Felt): Value => {
    const pointer = Number(felt - ORIGIN);
    return pointer >= 0 && segmentOf(pointer) < memory.segmentCount && Math.abs(offsetOf(pointer)) < 2 ** 20
      ? pointer
      : felt;
  };
  const text = (value: Value): string => (typeof value === "bigint" ? String(value) : shown(value));
  const chosen: Counterexample["memory"] = [];
  const supply = (at: Pointer, place?: string): Value => {
    let value = memory.find(at);
    if (value !== undefined) return value;
    memory.set(at, (value = typed(suspect.memory.get(addressOf(at)) ?? 0n)));
    if (segmentOf(at) !== segmentOf(FP) || at >= FP)
      chosen.push({ address: shown(at), value: text(value), ...(place && { place }) });
    return value;
  };
  const state = (ap = machine.ap, fp = machine.fp): State => ({
    ap: Poly.of(addressOf(ap)),
    fp: Poly.of(addressOf(fp)),
    logical: suspect.logical,
    read({ offset: address }) {
      const at = typed(address);
      const value = typeof at === "number" ? supply(at) : (suspect.memory.get(address) ?? 0n);
      return Poly.of(typeof value === "number" ? addressOf(value) : value);
    },
  });
  const listed = (all: readonly Named[], within: State): Record<string, string> =>
    Object.fromEntries(
      all
        .flatMap((each) => scalarsOf(file, each, each.name))
        .map(({ name, expression }) => [name, text(typed(valueOf(expression, within).offset))]),
    );

  /** Gives the next instruction the operands that it cannot deduce. */
  function feed(): void {
    const { opcode, dstBase, dstOffset, op0Base, op0Offset, op1Base, op1Offset, res } = code.instructionAt(
      machine.pc,
    );
    const [dst, op0] = [machine[dstBase] + dstOffset, machine[op0Base] + op0Offset];
    const fill = (at: Pointer): Value =>
      memory.find(at) ??
      supply(at, segmentOf(at) === segmentOf(HEAP) ? undefined : placeOf(file, machine.pc));
    const base = op1Base === "op0" ? fill(op0) : machine[op1Base];
    if (typeof base !== "number") return;
    const cells = [...(opcode === "call" ? [] : [dst, op0]), base + op1Offset];
    const missing = cells.filter((at) => memory.find(at) === undefined);
    const isDivision = res === "mul" && missing[0] !== dst;
    const canDeduce =
      opcode === "assert" &&
      !(
        isDivision &&
        cells
          .slice(1)
          .some((at) => (at === missing[0] ? cells[1] === cells[2] : (memory.get(at) ?? 0n) === 0n))
      );
    (canDeduce ? missing.slice(1) : missing).forEach(fill);
  }

  try {
    [machine.ap, machine.fp, machine.pc] = [FP, FP, spec.pc];
    const given = listed([...spec.parameters, ...spec.logical], state());
    if (!spec.pre.every(({ condition }) => meaningOf(condition, state()) === true))
      return "its arguments break a @pre";
    for (const [i, pc] of trace.entries()) {
      if (machine.pc !== pc) return "it takes another branch";
      if (i === trace.length - 1) break;
      feed();
      machine.step();
    }
    if (meaningOf(claim.condition, suspect.enter(state())) !== false)
      return "the annotation holds in that run";
    const { kind, text: words, file: source, line } = claim.annotation;
    const returns = kind === "post" ? listed(spec.results, state()) : undefined;
    // An output that was read before its inputs were written came from the model, and is compared only now.
    for (const { base, cellsPerInstance: size, finish } of builtins)
      if (size > 1) finish(base + Math.ceil(memory.cellsOf(segmentOf(base)).length / size) * size);
    return {
      annotation: `@${kind} ${words}`,
      place: `${source}:${line}`,
      arguments: given,
      memory: chosen.slice(0, MAX_SHOWN),
      ...(returns && { returns }),
    };
  } catch (error) {
    if (error instanceof Fault) return error.message;
    throw error;
  }
}
