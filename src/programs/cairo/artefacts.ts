// What a prover takes from a run, in the formats of cairo-run.

import { strToU8, zipSync } from "fflate";
import { LemmaError } from "../../support/errors";
import { type Builtin, BUILTIN_NAMES, signaturesOf } from "./builtins";
import { cellsOfGate } from "./builtins/modular";
import type { CairoProgram } from "./program";
import { type Run, runCairo, type RunOptions, zeroCellsOf } from "./run";
import type { Memory } from "./vm/memory";
import { type Felt, offsetOf, type Pointer, pointerTo, PRIME, segmentOf } from "./vm/values";

const CHUNK_ENTRIES = 2 ** 15;
const CELL_BYTES = 40;
/** A PIE's address is a mark in the top bit, 16 bits of segment and 47 of offset. */
const PIE_SEGMENTS = 2 ** 16;

export interface Artefacts {
  readonly run: Run;
  /** For each step, ap, fp and pc, as little-endian words of 8 bytes. */
  readonly trace: Uint8Array[];
  /** For each cell, 8 bytes of address and 32 of value, by address. cairo-run lists them as they were written. */
  readonly memory: Uint8Array[];
  /** A zip, made when it is read. Throws a LemmaError if the run cannot be one. */
  readonly pie: Uint8Array;
}

export function artefactsOf(
  program: CairoProgram,
  args: readonly Felt[],
  options: RunOptions = {},
): Artefacts {
  const registers: Float64Array[] = [];
  const accessed = new Addresses();
  const run = runCairo(program, args, {
    ...options,
    observer(machine, dst, op0, op1) {
      const at = 3 * (machine.steps % CHUNK_ENTRIES);
      if (at === 0) registers.push(new Float64Array(3 * CHUNK_ENTRIES));
      const chunk = registers[registers.length - 1];
      chunk[at] = machine.ap;
      chunk[at + 1] = machine.fp;
      chunk[at + 2] = machine.pc;
      accessed.add(dst).add(op0).add(op1).add(machine.pc);
      options.observer?.(machine, dst, op0, op1);
    },
  });
  const { memory, steps } = run.machine;
  const starts = [1];
  for (let i = 0; i < memory.segmentCount; i++) starts.push(starts[i] + memory.cellsOf(i).length);
  const relocate = (view: DataView, at: number, pointer: Pointer): void => {
    const placed = memory.placed(pointer);
    view.setUint32(at, starts[segmentOf(placed)] + offsetOf(placed), true);
    view.setUint32(at + 4, 0);
  };
  const trace = registers.map((chunk, i) => {
    const words = 3 * Math.min(CHUNK_ENTRIES, steps - i * CHUNK_ENTRIES);
    const view = new DataView(chunk.buffer);
    for (let j = 0; j < words; j++) relocate(view, 8 * j, chunk[j]);
    return new Uint8Array(chunk.buffer, 0, 8 * words);
  });
  let pie: Uint8Array | undefined;
  return {
    run,
    trace,
    memory: encodeCells(memory, relocate),
    get pie() {
      return (pie ??= pieOf(run, accessed));
    },
  };
}

/** A Set holds too few for a long run. */
class Addresses {
  readonly #marks = new Map<number, Uint8Array>();

  add(address: Pointer): this {
    const [segment, offset] = [segmentOf(address), offsetOf(address)];
    let marks = this.#marks.get(segment);
    if (marks === undefined || offset >= marks.length) {
      const grown = new Uint8Array(2 * offset + 16);
      grown.set(marks ?? []);
      this.#marks.set(segment, (marks = grown));
    }
    marks[offset] = 1;
    return this;
  }

  /** Counts each once, where it came to be. */
  countIn(memory: Memory): number {
    const placed = new Addresses();
    for (const [segment, marks] of this.#marks)
      marks.forEach((mark, offset) => mark && placed.add(memory.placed(pointerTo(segment, offset))));
    return [...placed.#marks.values()].reduce((sum, marks) => marks.reduce((a, b) => a + b, sum), 0);
  }
}

function encodeCells(
  memory: Memory,
  writePointer: (view: DataView, at: number, pointer: Pointer, bytes: number) => void,
): Uint8Array[] {
  const chunks: Uint8Array[] = [];
  const size = CELL_BYTES * CHUNK_ENTRIES;
  let [view, at] = [new DataView(new ArrayBuffer(size)), 0];
  for (let segment = 0; segment < memory.segmentCount; segment++)
    memory.cellsOf(segment).forEach((value, offset) => {
      if (value === undefined) return;
      if (at === size) {
        chunks.push(new Uint8Array(view.buffer));
        [view, at] = [new DataView(new ArrayBuffer(size)), 0];
      }
      writePointer(view, at, pointerTo(segment, offset), 8);
      if (typeof value === "number") writePointer(view, at + 8, value, 32);
      else for (let i = at + 8; value !== 0n; i += 8, value >>= 64n) view.setBigUint64(i, value, true);
      at += CELL_BYTES;
    });
  return [...chunks, new Uint8Array(view.buffer, 0, at)];
}

function pieOf(run: Run, accessed: Addresses): Uint8Array {
  const { program, machine } = run;
  const { memory } = machine;
  const builtins = [...machine.builtins.values()];
  const returnFp = builtins.length + 2;
  const segments = Array.from({ length: memory.segmentCount }, (_, index) => ({
    index,
    size: memory.cellsOf(index).length,
  }));
  const stack = [...builtins.map(({ base }) => base), pointerTo(returnFp), pointerTo(returnFp + 1)];
  const refuse = (cause: string, remedy = "Give the prover its trace and memory instead."): never => {
    throw new LemmaError(`This run cannot be a PIE: ${cause}.`, remedy);
  };
  if (stack.some((value, i) => memory.get(pointerTo(1, i)) !== value))
    refuse("its entry takes more than builtins", "Run an executable, or a Cairo 0 `main` with no arguments.");
  if (String(program.builtins) !== String(BUILTIN_NAMES.filter((name) => machine.builtins.has(name))))
    refuse(
      "its entry takes its builtins out of order",
      `List them in the order ${BUILTIN_NAMES.join(", ")}.`,
    );
  const returnsBuiltins = builtins.every(({ base }, i) => {
    const stop = memory.get(machine.ap - builtins.length + i);
    return typeof stop === "number" && segmentOf(stop) === segmentOf(base);
  });
  if (!returnsBuiltins)
    refuse("its entry returns more than builtins", "Write its result to the output builtin.");
  if (segments.length > PIE_SEGMENTS)
    refuse(`it has ${segments.length} segments, of ${PIE_SEGMENTS} at most`);
  if (segmentOf(machine.ap) !== 1 || offsetOf(machine.ap) < segments[1].size)
    refuse("it writes past its last ap");
  if (segments[returnFp].size + segments[returnFp + 1].size > 0) refuse("it writes where it returns to");

  const instancesOf = ({ base, cellsPerInstance }: Builtin): Pointer[] =>
    Array.from(
      { length: Math.ceil(segments[segmentOf(base)].size / cellsPerInstance) },
      (_, i) => base + i * cellsPerInstance,
    );
  const byBuiltin = (suffix: string, value: (builtin: Builtin) => unknown): unknown =>
    Object.fromEntries(builtins.map((builtin) => [builtin.name + suffix, value(builtin)]));
  const pair = (address: Pointer): number[] => [segmentOf(address), offsetOf(address)];

  // A hole is a cell that neither an instruction nor a builtin touches.
  const touch = (segment: number, size = segments[segment].size): void => {
    for (let offset = 0; offset < size; offset++) accessed.add(pointerTo(segment, offset));
  };
  touch(0);
  touch(returnFp + 2, zeroCellsOf(program));
  for (const builtin of builtins) {
    if (builtin.name !== "output" && builtin.name !== "segment_arena") touch(segmentOf(builtin.base));
    if (builtin.name.endsWith("_mod"))
      for (const at of instancesOf(builtin)) cellsOfGate(memory, at).forEach((cell) => accessed.add(cell));
  }

  return zipSync(
    {
      "metadata.json": json({
        program: { prime: PRIME, data: program.code, builtins: program.builtins, main: program.entry },
        program_segment: segments[0],
        execution_segment: { index: 1, size: offsetOf(machine.ap) },
        ret_fp_segment: segments[returnFp],
        ret_pc_segment: segments[returnFp + 1],
        builtin_segments: byBuiltin("", (builtin) => ({
          index: segmentOf(builtin.base),
          size: instancesOf(builtin).length * builtin.cellsPerInstance,
        })),
        extra_segments: segments.slice(returnFp + 2),
      }),
      "memory.bin": Buffer.concat(encodeCells(memory, writeRelocatable)),
      "additional_data.json": json(
        byBuiltin("_builtin", (builtin) => {
          if (builtin.name === "output") return { pages: {}, attributes: {} };
          if (builtin.name === "pedersen")
            return instancesOf(builtin).flatMap((at) =>
              memory.get(at + 2) === undefined ? [] : [pair(at + 2)],
            );
          if (builtin.name !== "ecdsa") return null;
          return [...signaturesOf(machine)].sort(([a], [b]) => a - b).map(([at, rs]) => [pair(at), rs]);
        }),
      ),
      "execution_resources.json": json({
        n_steps: machine.steps,
        n_memory_holes: segments.reduce((sum, { size }) => sum + size, 0) - accessed.countIn(memory),
        builtin_instance_counter: byBuiltin("_builtin", (builtin) => instancesOf(builtin).length),
      }),
      "version.json": json({ cairo_pie: "1.1" }),
    },
    // With a fixed date, the same run gives the same bytes.
    { level: 1, mtime: new Date(2000, 0) },
  );
}

function writeRelocatable(view: DataView, at: number, pointer: Pointer, bytes: number): void {
  view.setUint32(at, offsetOf(pointer), true);
  view.setUint32(at + 4, segmentOf(pointer) << 15, true);
  view.setUint8(at + bytes - 1, view.getUint8(at + bytes - 1) | 0x80);
}

/** A felt is written as a bare number, which JSON.stringify cannot do. */
function json(value: unknown): Uint8Array {
  const text = JSON.stringify(value, (_, item: unknown) => (typeof item === "bigint" ? `#${item}` : item));
  return strToU8(text.replace(/"#(\d+)"/g, "$1"));
}
