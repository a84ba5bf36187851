// Phase 2 of a ceremony (https://eprint.iacr.org/2017/1050), through snarkjs. The key before the first
// contribution has gamma equal to delta, so it only ever exists in memory.
import { randomBytes } from "node:crypto";
import type { ConstraintSystem } from "../../circuit/constraint-system";
import { LemmaError, quote } from "../../support/errors";
import type { Reporter } from "../../support/reporter";
import type { Curve } from "../curves";
import { encodeR1cs } from "../formats/r1cs";
import type { Label } from "../formats/transcript";
import { withSnarkjs, type Logger, type MemoryFile, type Snarkjs } from "../snarkjs";
import { isHermez } from "./hermez";
import type { Ptau } from "./ptau";
import { watch, type Step } from "./watch";

const DERIVE: Step = {
  title: "Deriving the key",
  stages: ["processing constraints", "HashingHPoints", "end C:", "end A:", "end B1:", "end B2:"],
};
const CONTRIBUTE: Step = { title: "Contributing", stages: ["L Section", "H Section"] };
const CHECK_KEY: Step = {
  title: "Checking the contributions",
  stages: ["Same ratio", "(tau)", "(lagrange)"],
};
const CHECK_PTAU: Step = {
  title: "Checking the Powers of Tau",
  stages: ["powers in tau*G1", "powers in tau*G2", "powers in alpha", "powers in beta", "phase2 calculated"],
};

/** Derives the circuit's key from phase 1, and writes it with a first contribution. */
export function beginPhase2(
  system: ConstraintSystem,
  ptau: Ptau,
  to: string,
  name: string,
  reporter: Reporter,
): Promise<void> {
  return withSnarkjs(ptau.curve, async (snarkjs) => {
    const fault = await faultOfPtau(snarkjs, ptau, reporter);
    if (fault !== undefined) {
      throw new LemmaError(`${quote(ptau.file)} is refused: ${fault}.`, "Do not use it. Get another copy.");
    }
    await apply(snarkjs, await derive(snarkjs, system, ptau, reporter), to, { name }, reporter);
  });
}

/** Adds a secret from the system's random source, or else the label's beacon. */
export function contribute(
  curve: Curve,
  from: string,
  to: string,
  label: Label,
  reporter: Reporter,
): Promise<void> {
  return withSnarkjs(curve, (snarkjs) => apply(snarkjs, from, to, label, reporter));
}

/** Why the key does not follow from this circuit, this phase 1 and its own contributions, if it does not. */
export function faultOfPhase2(
  system: ConstraintSystem,
  ptau: Ptau,
  zkey: string,
  { checkPtau }: { checkPtau: boolean },
  reporter: Reporter,
): Promise<string | undefined> {
  return withSnarkjs(ptau.curve, async (snarkjs) => {
    const fault = checkPtau ? await faultOfPtau(snarkjs, ptau, reporter) : undefined;
    if (fault !== undefined) return fault;
    const initial = await derive(snarkjs, system, ptau, reporter);
    const { result, error } = await watch(CHECK_KEY, reporter, (logger) =>
      snarkjs.zKey.verifyFromInit(initial, ptau.file, zkey, logger),
    );
    if (result === true) return undefined;
    return `the key does not follow from its circuit and its contributions${said(error)}`;
  });
}

/** A published hash vouches for a Hermez file. Any other is checked point by point. */
async function faultOfPtau(snarkjs: Snarkjs, ptau: Ptau, reporter: Reporter): Promise<string | undefined> {
  if (isHermez(ptau.hash)) return undefined;
  const { result, error } = await watch(CHECK_PTAU, reporter, (logger) =>
    snarkjs.powersOfTau.verify(ptau.file, logger),
  );
  return result === true
    ? undefined
    : `the Powers of Tau do not follow from their contributions${said(error)}`;
}

async function derive(
  snarkjs: Snarkjs,
  system: ConstraintSystem,
  ptau: Ptau,
  reporter: Reporter,
): Promise<MemoryFile> {
  const initial: MemoryFile = { type: "bigMem" };
  const r1cs = Buffer.concat([...encodeR1cs(system)]);
  await expectHash(DERIVE, reporter, (logger) => snarkjs.zKey.newZKey(r1cs, ptau.file, initial, logger));
  return initial;
}

function apply(
  { zKey }: Snarkjs,
  from: string | MemoryFile,
  to: string,
  { name, beacon }: Label,
  reporter: Reporter,
): Promise<void> {
  return expectHash(CONTRIBUTE, reporter, (logger) =>
    beacon === undefined
      ? zKey.contribute(from, to, name, randomBytes(64).toString("hex"), logger)
      : zKey.beacon(from, to, name, beacon.value, beacon.iterations, logger),
  );
}

/** snarkjs signals a failure with -1 or false. */
async function expectHash(
  step: Step,
  reporter: Reporter,
  work: (logger: Logger) => Promise<unknown>,
): Promise<void> {
  const { result, error } = await watch(step, reporter, work);
  if (result instanceof Uint8Array) return;
  throw new LemmaError(
    `${step.title} failed${said(error)}.`,
    "Check the files, the free memory and the free disk space.",
  );
}

function said(error: string | undefined): string {
  return error === undefined ? "" : ` (snarkjs says ${quote(error)})`;
}
