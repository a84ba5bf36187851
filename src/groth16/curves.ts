import { scalarField, type CurveName } from "../circuit/field";
import type { SnarkjsCurveName } from "./types";

/** What reading keys and proofs needs to know of a curve, without loading a curve library. */
export interface Curve {
  readonly name: CurveName;
  readonly snarkjsName: SnarkjsCurveName;
  readonly scalarOrder: bigint;
  /** The order of the field that coordinates live in. */
  readonly baseOrder: bigint;
  readonly coordinateBytes: number;
  /** The largest evaluation domain. Proving needs a root of unity of twice this order. */
  readonly maxDomainSize: number;
  /** b of y² = x³ + b, as [c0, c1], for G1 and for G2. */
  readonly b: Readonly<Record<Group, readonly [bigint, bigint]>>;
}

/** G1 or G2. The number is also how many base field elements make one coordinate. */
export type Group = 1 | 2;

export const CURVES: Readonly<Record<CurveName, Curve>> = {
  bn254: {
    name: "bn254",
    snarkjsName: "bn128",
    scalarOrder: scalarField("bn254").order,
    baseOrder: 0x30644e72e131a029b85045b68181585d97816a916871ca8d3c208c16d87cfd47n,
    coordinateBytes: 32,
    maxDomainSize: 2 ** 27,
    b: {
      1: [3n, 0n],
      2: [
        19485874751759354771024239261021720505790618469301721065564631296452457478373n,
        266929791119991161246907387137283842545076965332900288569378510910307636690n,
      ],
    },
  },
  "bls12-381": {
    name: "bls12-381",
    snarkjsName: "bls12381",
    scalarOrder: scalarField("bls12-381").order,
    baseOrder:
      0x1a0111ea397fe69a4b1ba7b6434bacd764774b84f38512bf6730d2a0f6b0f6241eabfffeb153ffffb9feffffffffaaabn,
    coordinateBytes: 48,
    maxDomainSize: 2 ** 27,
    b: { 1: [4n, 0n], 2: [4n, 4n] },
  },
};

export function findCurve(matches: (curve: Curve) => boolean): Curve | undefined {
  return Object.values(CURVES).find(matches);
}

export function pointBytes(curve: Curve, group: Group): number {
  return 2 * group * curve.coordinateBytes;
}
