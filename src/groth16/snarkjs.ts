// The part of snarkjs that Lemma calls. It has no type declarations, and is loaded only when needed.
import { createRequire } from "node:module";
import type { Curve } from "./curves";
import { closingLeakedFiles } from "./leaked-files";
import type { Proof } from "./types";

export interface MemoryFile {
  type: "mem" | "bigMem";
  data?: unknown;
}
type File = string | Uint8Array | MemoryFile;

export type Logger = Record<"debug" | "info" | "warn" | "error", (message: string) => void>;

export interface Snarkjs {
  groth16: { prove(zkey: File, wtns: File): Promise<{ proof: Proof }> };
  powersOfTau: { verify(ptau: File, logger: Logger): Promise<boolean> };
  wtns: { calculate(input: object, wasm: File, wtns: MemoryFile): Promise<void> };
  /** Each of the first three gives a hash, or something else if it failed. */
  zKey: {
    newZKey(r1cs: File, ptau: File, zkey: File, logger: Logger): Promise<unknown>;
    contribute(from: File, to: File, name: string, entropy: string, logger: Logger): Promise<unknown>;
    beacon(
      from: File,
      to: File,
      name: string,
      hex: string,
      iterations: number,
      logger: Logger,
    ): Promise<unknown>;
    verifyFromInit(initial: File, ptau: File, zkey: File, logger: Logger): Promise<boolean>;
  };
}

/** snarkjs keeps each curve's worker threads in a global, and they keep the process alive. */
type SharedCurves = Partial<Record<string, { terminate(): Promise<void> } | null>>;

let lastTurn: Promise<unknown> = Promise.resolve();

/** Callers take turns, so that none stops the threads that another is using. Each uses every core anyway. */
export function withSnarkjs<Result>(
  curve: Curve,
  work: (snarkjs: Snarkjs) => Promise<Result>,
): Promise<Result> {
  const turn = lastTurn.then(async () => {
    const shared = globalThis as unknown as SharedCurves;
    const name = `curve_${curve.snarkjsName}`;
    const startedByCaller = Boolean(shared[name]);
    try {
      const snarkjs = createRequire(__filename)("snarkjs") as Snarkjs;
      return await closingLeakedFiles(() => work(snarkjs));
    } finally {
      if (!startedByCaller) await shared[name]?.terminate();
    }
  });
  lastTurn = turn.catch(() => undefined);
  return turn;
}
