// Setup in BigInt arithmetic, for machines without the addon. BigInts cannot be wiped, so copies of the
// trapdoor stay in memory until the garbage collector reuses it.
import { setImmediate as nextTurn } from "node:timers/promises";
import { constraintCount, type ConstraintSystem } from "../../circuit/constraint-system";
import { SCALAR_BYTES } from "../../circuit/field";
import type { Curve } from "../curves";
import { littleEndian, power, scalarAt } from "../integers";
import { TRAPDOOR, type KeyScalars, type SetupKernels } from "../kernels";
import { pairingOf } from "../pairing";
import { multiplyBase } from "./multiply-base";

/** The smallest non-square of both scalar fields. The .zkey format takes its roots of unity from it. */
const NON_SQUARE = 5n;

export function plainSetupKernels(curve: Curve): SetupKernels {
  return {
    keyScalars: (system, trapdoor, out) => keyScalars(curve, system, trapdoor, out),
    multiplyBase: (group, base, scalars, onProgress) => multiplyBase(curve, group, base, scalars, onProgress),
  };
}

async function keyScalars(
  curve: Curve,
  system: ConstraintSystem,
  trapdoor: Uint8Array,
  out: KeyScalars,
): Promise<void> {
  const { Fr } = pairingOf(curve).fields;
  const [tau, alpha, beta, gamma, delta] = TRAPDOOR.map((_, index) => scalarAt(trapdoor, index));
  const size = out.quotient.length / SCALAR_BYTES;
  const root = power(NON_SQUARE, (Fr.ORDER - 1n) / BigInt(2 * size), Fr.ORDER);

  /** factor · x / (tau − x), for x = first · root^(2i): the Lagrange polynomials, given the right factor. */
  const lagrange = (first: bigint, factor: bigint): bigint[] => {
    const step = Fr.sqr(root);
    const points = [first];
    while (points.length < size) points.push(Fr.mul(points[points.length - 1], step));
    const inverses = Fr.invertBatch(points.map((point) => Fr.sub(tau, point)));
    return inverses.map((inverse, index) => Fr.mul(Fr.mul(inverse, points[index]), factor));
  };
  const vanishing = (order: number): bigint => Fr.div(Fr.sub(Fr.pow(tau, BigInt(order)), 1n), BigInt(order));
  const store = (target: Uint8Array, index: number, value: bigint): void =>
    target.set(littleEndian(Fr.create(value), SCALAR_BYTES), index * SCALAR_BYTES);

  lagrange(root, Fr.div(vanishing(2 * size), delta)).forEach((value, row) => store(out.quotient, row, value));
  await nextTurn();
  const rowWeights = lagrange(1n, vanishing(size));
  const [u, v, w] = [0, 1, 2].map((matrix) => wirePolynomials(system, matrix, rowWeights));
  await nextTurn();

  const [overGamma, overDelta] = [Fr.inv(gamma), Fr.inv(delta)];
  for (let wire = 0; wire < system.wireCount; wire++) {
    const isPublic = wire <= system.publicCount;
    if (isPublic) u[wire] += rowWeights[constraintCount(system) + wire];
    store(out.a, wire, u[wire]);
    store(out.b, wire, v[wire]);
    store(out.wires, wire, (beta * u[wire] + alpha * v[wire] + w[wire]) * (isPublic ? overGamma : overDelta));
  }
}

/** Each wire's column of one matrix, weighted by row. Not reduced. */
function wirePolynomials(system: ConstraintSystem, matrix: number, rowWeights: readonly bigint[]): bigint[] {
  const { rows, sumStarts, termWires, termCoefficients, coefficients } = system;
  const values = new Array<bigint>(system.wireCount).fill(0n);
  for (let row = 0; row < constraintCount(system); row++) {
    const sum = rows[3 * row + matrix];
    for (let term = sumStarts[sum]; term < sumStarts[sum + 1]; term++) {
      values[termWires[term]] += coefficients[termCoefficients[term]] * rowWeights[row];
    }
  }
  return values;
}
