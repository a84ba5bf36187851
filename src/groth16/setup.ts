import { constraintCount, type ConstraintSystem } from "../circuit/constraint-system";
import { SCALAR_BYTES, type CurveName } from "../circuit/field";
import { LemmaError } from "../support/errors";
import type { Reporter } from "../support/reporter";
import { chooseKernels } from "./addon";
import { CURVES, type Curve, type Group } from "./curves";
import { plainSetupKernels } from "./fallback/setup-kernels";
import { encodeCoordinates } from "./formats/points";
import type { ZkeyHeader } from "./formats/zkey";
import { encodeZkey } from "./formats/zkey-writer";
import { TRAPDOOR, type KeyScalars } from "./kernels";
import { generatorCoordinates } from "./pairing";
import { randomScalars } from "./random";
import type { VerifyingKey } from "./types";
import { verifyingKeyOf } from "./verifying-key";

const STEP = "Making keys";
/** Bounds the time between progress reports, and the size of a chunk. */
const POINTS_PER_CHUNK = 1 << 19;
const RELATIVE_COST: Record<Group, number> = { 1: 1, 2: 3 };

/**
 * Makes keys from a random trapdoor, which is wiped afterwards. Whoever ran this could have kept it and
 * forged proofs, so others have no reason to trust these keys. `zkey` is the file's bytes, in chunks.
 */
export async function developmentSetup(
  curveName: CurveName,
  system: ConstraintSystem,
  reporter: Reporter,
): Promise<{ zkey: Uint8Array[]; verifyingKey: VerifyingKey }> {
  const curve = CURVES[curveName];
  checkSystem(curve, system);
  const { wireCount, publicCount } = system;
  const domainSize = domainSizeOf(curve, system);
  const kernels = chooseKernels(curve, reporter) ?? plainSetupKernels(curve);

  const totalCost = wireCount * (3 * RELATIVE_COST[1] + RELATIVE_COST[2]) + domainSize;
  let spent = 0;
  const generator = (group: Group): Uint8Array =>
    encodeCoordinates(curve, generatorCoordinates(curve, group));
  const toPoints = async (group: Group, scalars: Uint8Array): Promise<Uint8Array[]> => {
    const cost = (count: number): number => count * RELATIVE_COST[group];
    const report = (done: number): void => reporter.progress(STEP, (spent + cost(done)) / totalCost);
    const chunks: Uint8Array[] = [];
    for (let offset = 0; offset < scalars.length; offset += POINTS_PER_CHUNK * SCALAR_BYTES) {
      const piece = scalars.subarray(offset, offset + POINTS_PER_CHUNK * SCALAR_BYTES);
      chunks.push(await kernels.multiplyBase(group, generator(group), piece, report));
      spent += cost(piece.length / SCALAR_BYTES);
      report(0);
    }
    return chunks;
  };

  const scalars: KeyScalars = {
    a: new Uint8Array(wireCount * SCALAR_BYTES),
    b: new Uint8Array(wireCount * SCALAR_BYTES),
    wires: new Uint8Array(wireCount * SCALAR_BYTES),
    quotient: new Uint8Array(domainSize * SCALAR_BYTES),
  };
  const trapdoor = randomScalars(curve, TRAPDOOR.length);
  const secretPoint = (name: (typeof TRAPDOOR)[number], group: Group): Promise<Uint8Array> => {
    const offset = TRAPDOOR.indexOf(name) * SCALAR_BYTES;
    return kernels.multiplyBase(group, generator(group), trapdoor.subarray(offset, offset + SCALAR_BYTES));
  };
  try {
    reporter.progress(STEP, 0);
    await kernels.keyScalars(system, trapdoor, scalars);
    const header: ZkeyHeader = {
      curve,
      wireCount,
      publicCount,
      domainSize,
      alpha1: await secretPoint("alpha", 1),
      beta1: await secretPoint("beta", 1),
      beta2: await secretPoint("beta", 2),
      gamma2: await secretPoint("gamma", 2),
      delta1: await secretPoint("delta", 1),
      delta2: await secretPoint("delta", 2),
    };
    const firstPrivate = (publicCount + 1) * SCALAR_BYTES;
    const points = {
      publicWires: await toPoints(1, scalars.wires.subarray(0, firstPrivate)),
      privateWires: await toPoints(1, scalars.wires.subarray(firstPrivate)),
      a: await toPoints(1, scalars.a),
      b1: await toPoints(1, scalars.b),
      b2: await toPoints(2, scalars.b),
      quotient: await toPoints(1, scalars.quotient),
    };
    // This also refuses gamma equal to delta, which only a broken random source could give.
    const verifyingKey = verifyingKeyOf(header, Buffer.concat(points.publicWires));
    return { zkey: encodeZkey(header, system, points), verifyingKey };
  } finally {
    for (const secret of [trapdoor, scalars.a, scalars.b, scalars.wires, scalars.quotient]) secret.fill(0);
  }
}

/** Room for every constraint, and for one binding row for the constant and each public wire. */
export function domainSizeOf(curve: Curve, system: ConstraintSystem): number {
  const rowCount = constraintCount(system) + system.publicCount + 1;
  if (rowCount > curve.maxDomainSize) {
    throw new LemmaError(
      `The circuit needs ${rowCount} rows, and a key on ${curve.name} holds at most ${curve.maxDomainSize}.`,
      "Use a smaller circuit.",
    );
  }
  return Math.max(2, 2 ** Math.ceil(Math.log2(rowCount)));
}

function checkSystem(curve: Curve, system: ConstraintSystem): void {
  const { wireCount, publicCount, coefficients, sumStarts, termWires, termCoefficients, rows } = system;
  const expect = (holds: boolean, fault: string): void => {
    if (!holds) throw new LemmaError(`The constraint system ${fault}.`, "Compile the circuit again.");
  };
  expect(system.field.order === curve.scalarOrder, `is not over the scalar field of ${curve.name}`);
  expect(publicCount >= 0 && publicCount < wireCount, "has more public wires than wires");
  expect(rows.length % 3 === 0, "has an incomplete row");
  expect(
    rows.every((sum) => sum + 1 < sumStarts.length),
    "names a sum that it does not have",
  );
  expect(
    termWires.length === termCoefficients.length &&
      sumStarts.every((start, sum) => start <= (sumStarts[sum + 1] ?? termWires.length)),
    "has a sum outside its terms",
  );
  expect(
    termWires.every((wire) => wire < wireCount),
    "names a wire that it does not have",
  );
  expect(
    termCoefficients.every((index) => index < coefficients.length),
    "names a coefficient that it does not have",
  );
}
