// The bridge to @noble/curves. Loading it takes tens of milliseconds, so proving never imports this file.
import type { BlsCurvePair } from "@noble/curves/abstract/bls.js";
import type { Fp2 } from "@noble/curves/abstract/tower.js";
import type { WeierstrassPoint } from "@noble/curves/abstract/weierstrass.js";
import { bls12_381 } from "@noble/curves/bls12-381.js";
import { bn254 } from "@noble/curves/bn254.js";
import type { CurveName } from "../circuit/field";
import type { Curve, Group } from "./curves";
import { parseBelow } from "./integers";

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
  const { Point } = pairingOf(curve).G1;
  const values = parseElements(curve, json, 3);
  if (values === undefined) return undefined;
  const [x, y, z] = values;
  if (values.join() === "0,1,0") return Point.ZERO;
  return z === 1n ? finiteGroupMember(() => Point.fromAffine({ x, y })) : undefined;
}

/** As `parseG1`, but never the point at infinity, which has no place in a key or a proof. */
export function parseG2(curve: Curve, json: unknown): G2Point | undefined {
  if (!Array.isArray(json) || json.length !== 3) return undefined;
  const [x, y, z] = Array.from(json, (pair) => parseElements(curve, pair, 2));
  if (x === undefined || y === undefined || z?.join() !== "1,0") return undefined;
  const { Point } = pairingOf(curve).G2;
  return finiteGroupMember(() => Point.fromAffine({ x: { c0: x[0], c1: x[1] }, y: { c0: y[0], c1: y[1] } }));
}

function parseElements(curve: Curve, json: unknown, count: number): bigint[] | undefined {
  if (!Array.isArray(json) || json.length !== count) return undefined;
  const values = Array.from(json, (value) => parseBelow(value, curve.baseOrder));
  return values.every((value) => value !== undefined) ? values : undefined;
}

function finiteGroupMember<Element>(
  make: () => WeierstrassPoint<Element>,
): WeierstrassPoint<Element> | undefined {
  try {
    const point = make();
    // Checks the curve's equation and the subgroup.
    point.assertValidity();
    return point.is0() ? undefined : point;
  } catch {
    return undefined;
  }
}
