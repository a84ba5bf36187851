import fs from "node:fs";
import path from "node:path";
import { reduce, SCALAR_BYTES, type CurveName } from "../circuit/field";
import { LemmaError, quote } from "../support/errors";
import type { Reporter } from "../support/reporter";
import { pointBytes, type Curve } from "./curves";
import { encodeScalars } from "./integers";
import type { ProverKernels, SetupKernels } from "./kernels";

export const NATIVE_PATHS = ["ifma", "adx", "portable"] as const;
export type NativePath = (typeof NATIVE_PATHS)[number];

/** What native/src/addon.cpp exports. */
export interface Addon {
  /** The paths that this processor can run, fastest first. */
  readonly paths: readonly NativePath[];
  /** Runs a kernel off the event loop. Results are written into the arrays. */
  run(
    path: NativePath,
    curve: CurveName,
    kernel: string,
    option: number,
    arrays: readonly (Uint8Array | Uint32Array)[],
  ): Promise<void>;
  /** Asks the system to back an untouched array with huge pages. Returns where the first one starts. */
  adviseHugePages(array: Uint8Array): number;
}

export type NativeKernels = SetupKernels & ProverKernels;

// Compiled, this file lies one folder deeper, in dist/.
const NATIVE_FOLDER = ["../../native", "../../../native"]
  .map((relative) => path.resolve(__dirname, relative))
  .reduce((near, far) => (fs.existsSync(near) ? near : far));

// Runs the build directly, so it works whatever a package manager's policy on install scripts is.
const BUILD_COMMAND = `node "${path.join(NATIVE_FOLDER, "install.js")}"`;

const HUGE_PAGE_BYTES = 2 ** 21;

const told = new WeakSet<Reporter>();
let loaded: Addon | undefined;

/** The addon, or undefined where it is not built for this machine. */
export function loadAddon(): Addon | undefined {
  if (loaded !== undefined) return loaded;
  try {
    const addon = { exports: {} };
    process.dlopen(addon, path.join(NATIVE_FOLDER, "build", "lemma.node"));
    loaded = addon.exports as Addon;
  } catch {
    return undefined;
  }
  return loaded;
}

/**
 * Zeroed memory for a large array. On huge pages it is quicker to fill than a plain one, and no point in it
 * straddles two cache lines. The room around it is never touched, and so costs nothing.
 */
export function allocate(length: number): Uint8Array {
  const addon = length < HUGE_PAGE_BYTES / 2 ? undefined : loadAddon();
  if (addon === undefined) return new Uint8Array(length);
  const room = new Uint8Array((Math.ceil(length / HUGE_PAGE_BYTES) + 1) * HUGE_PAGE_BYTES);
  const start = addon.adviseHugePages(room);
  return room.subarray(start, start + length);
}

/** The kernels that `LEMMA_PROVER` asks for, or else the fastest. Undefined means the JavaScript fallback. */
export function chooseKernels(curve: Curve, reporter: Reporter): NativeKernels | undefined {
  const wanted = process.env.LEMMA_PROVER ?? "";
  if (wanted === "snarkjs") return undefined;
  const forced = NATIVE_PATHS.find((name) => name === wanted);
  if (wanted !== "" && forced === undefined) {
    throw new LemmaError(
      `LEMMA_PROVER is ${quote(wanted)}, which is not a prover.`,
      `Set it to ${NATIVE_PATHS.join(", ")} or snarkjs, or unset it.`,
    );
  }

  const addon = loadAddon();
  if (addon === undefined) {
    const remedy = `To build it, with a C++ compiler, make and Python installed, run: ${BUILD_COMMAND}`;
    if (forced !== undefined) {
      throw new LemmaError(`LEMMA_PROVER is ${forced}, but the native prover is not built.`, remedy);
    }
    if (!told.has(reporter)) {
      reporter.note(`The native prover is not built, so snarkjs proves, and setup is slow too. ${remedy}`);
    }
    told.add(reporter);
    return undefined;
  }
  if (forced !== undefined && !addon.paths.includes(forced)) {
    throw new LemmaError(
      `LEMMA_PROVER is ${forced}, which this processor cannot run.`,
      `Set it to ${addon.paths.join(", ")} or snarkjs, or unset it.`,
    );
  }
  return nativeKernels(addon, forced ?? addon.paths[0], curve);
}

export function nativeKernels(addon: Addon, nativePath: NativePath, curve: Curve): NativeKernels {
  const run = (kernel: string, option: number, ...arrays: (Uint8Array | Uint32Array)[]): Promise<void> =>
    addon.run(nativePath, curve.name, kernel, option, arrays.map(aligned));
  return {
    async multiScalar(group, points, scalars) {
      const sum = new Uint8Array(pointBytes(curve, group));
      await run("multiScalar", group, points, scalars, sum);
      return sum;
    },
    async multiplyBase(group, base, scalars) {
      const points = allocate((scalars.length / SCALAR_BYTES) * pointBytes(curve, group));
      await run("multiplyBase", group, base, scalars, points);
      return points;
    },
    accumulateRows: (terms, witness, a, b) => run("accumulateRows", 0, terms, witness, a, b),
    quotient: (a, b) => run("quotient", 0, a, b),
    keyScalars(system, trapdoor, { a, b, wires, quotient }) {
      const { field, publicCount, rows, sumStarts, termWires, termCoefficients } = system;
      const coefficients = encodeScalars(system.coefficients.map((value) => reduce(field, value)));
      const matrices = [rows, sumStarts, termWires, termCoefficients, coefficients];
      return run("keyScalars", publicCount, ...matrices, trapdoor, a, b, wires, quotient);
    },
  };
}

/** Native code reads whole words. Only inputs are ever copied here: outputs are allocated aligned. */
function aligned(array: Uint8Array | Uint32Array): Uint8Array | Uint32Array {
  return array instanceof Uint32Array || array.byteOffset % 8 === 0 ? array : new Uint8Array(array);
}
