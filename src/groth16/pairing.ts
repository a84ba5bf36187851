// The bridge to @noble/curves. Loading it takes tens of milliseconds, so with the addon, proving and
// verifying never import this file.
import type { BlsCurvePair } from "@noble/curves/abstract/bls.js";
import { pippenger } from "@noble/curves/abstract/curve.js";
import type { Fp2 } from "@noble/curves/abstract/tower.js";
import type { WeierstrassPoint } from "@noble/curves/abstract/weierstrass.js";
import { bls12_381 } from "@noble/curves/bls12-381.js";
import { bn254 } from "@noble/curves/bn254.js";
import type { CurveName } from "../circuit/field";
import type { Curve, Group } from "./curves";
import { isInfinity, parsePoint, type Point } from "./key-coordinates";
import type { VerifierKernels } from "./kernels";

export type G1Point = WeierstrassPoint<bigint>;
export type G2Point = WeierstrassPoint<Fp2>;

const PAIRINGS: Record<CurveName, BlsCurvePair> = { bn254, "bls12-381": bls12_381 };

export function pairingOf(curve: Curve): BlsCurvePair {
  return PAIRINGS[curve.name];
}

export function generatorCoordinates(curve: Curve, group: Group): bigint[] {
  const { G1, G2 } = pairingOf(curve);
  const { x, y } = G2.Point.BASE;
  return group === 1 ? [G1.Point.BASE.x, G1.Point.BASE.y] : [x.c0, x.c1, y.c0, y.c1];
}

/** A point of the prime-order group, from canonical coordinates. Anything else gives undefined. */
export function parseG1(curve: Curve, json: unknown): G1Point | undefined {
  const point = parsePoint(curve, 1, json);
  return point && memberOfG1(curve, point);
}

/** As `parseG1`, but never the point at infinity, which has no place in a key or a proof. */
export function parseG2(curve: Curve, json: unknown): G2Point | undefined {
  const point = parsePoint(curve, 2, json);
  return point && memberOfG2(curve, point);
}

export function memberOfG1(curve: Curve, point: Point): G1Point | undefined {
  return isInfinity(point) ? g1Of(curve, point) : finiteGroupMember(() => g1Of(curve, point));
}

export function memberOfG2(curve: Curve, point: Point): G2Point | undefined {
  return isInfinity(point) ? g2Of(curve, point) : finiteGroupMember(() => g2Of(curve, point));
}

export function nobleKernels(curve: Curve): VerifierKernels {
  const pairing = pairingOf(curve);
  return {
    inGroup(group, points) {
      const memberOf = group === 1 ? memberOfG1 : memberOfG2;
      return Promise.resolve(points.map((point) => memberOf(curve, point) !== undefined));
    },
    combine(points, scalars) {
      const terms = points.map((point) => g1Of(curve, point));
      const sum = pippenger(pairing.G1.Point, terms, [...scalars]);
      return Promise.resolve(sum.is0() ? [0n, 0n] : [sum.x, sum.y]);
    },
    pairsToOne(g1, g2) {
      const pairs = g1.map((point, i) => ({ g1: g1Of(curve, point), g2: g2Of(curve, g2[i]) }));
      // The point at infinity pairs to 1, and noble refuses it.
      const product = pairing.pairingBatch(pairs.filter((pair) => !pair.g1.is0() && !pair.g2.is0()));
      const { Fp12 } = pairing.fields;
      return Promise.resolve(Fp12.eql(product, Fp12.ONE));
    },
  };
}

function g1Of(curve: Curve, point: Point): G1Point {
  const { Point } = pairingOf(curve).G1;
  return isInfinity(point) ? Point.ZERO : Point.fromAffine({ x: point[0], y: point[1] });
}

function g2Of(curve: Curve, point: Point): G2Point {
  const { Point } = pairingOf(curve).G2;
  const [x0, x1, y0, y1] = point;
  return isInfinity(point) ? Point.ZERO : Point.fromAffine({ x: { c0: x0, c1: x1 }, y: { c0: y0, c1: y1 } });
}

function finiteGroupMember<Element>(
  make: () => WeierstrassPoint<Element>,
): WeierstrassPoint<Element> | undefined {
  try {
    const point = make();
    // Checks the curve's equation and the subgroup.
    point.assertValidity();
    return point;
  } catch {
    return undefined;
  }
}
