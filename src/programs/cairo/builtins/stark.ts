// The builtins on the STARK curve. They take the steps that a prover's constraints take, and so refuse the sums that
// those cannot express, though the curve has an answer.

import type * as Starknet from "@scure/starknet";
import { Fault, type Felt, PRIME } from "../vm/values";

type Point = typeof Starknet.Point.BASE;
export type Signature = readonly [r: Felt, s: Felt];

const ECDSA_BITS = 251;
/** A sum starts here, since the constraints cannot hold the point at infinity. */
export const SHIFT = {
  x: 0x49ee3eba8c1600700ee1b87eb599f16716b0b1022947733551fde4050ca6804n,
  y: 0x3ca0cfe4b3bc6ddf346d49d06ea0ed34e621062c0e056c1d0405d266e10268an,
};

let loaded: typeof Starknet | undefined;

/** It builds its tables as it loads, which takes longer than most programs run. A step cannot await. */
export function starknet(): typeof Starknet {
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  return (loaded ??= require("@scure/starknet") as typeof Starknet);
}

/** P + m × Q. */
export function ecOp([px, py, qx, qy, m]: Felt[]): Felt[] {
  const sum = addMultiple(pointAt(px, py), m, pointAt(qx, qy), 256);
  if (sum === undefined) throw new Fault("the ec_op builtin meets two points with the same x");
  const { x, y } = sum.toAffine();
  return [x, y];
}

/** `key` is an x, and either of its points may have signed. */
export function isSigned(key: Felt, message: Felt, [r, s]: Signature): boolean {
  const { BASE, Fn, Fp } = starknet().Point;
  if (!Fn.isValidNot0(s)) return false;
  const w = Fn.inv(s);
  if ([message, r, w].some((scalar) => scalar === 0n || scalar >> BigInt(ECDSA_BITS) !== 0n)) return false;
  const square = ySquared(key);
  if (Fp.pow(square, PRIME / 2n) !== 1n) return false;
  const [point, shift] = [pointAt(key, Fp.sqrt(square)), pointAt(SHIFT.x, SHIFT.y)];
  const hashed = addMultiple(shift.negate(), message, BASE, ECDSA_BITS);
  return [point, point.negate()].some((signer) => {
    const sum = addDistinct(hashed, addMultiple(shift, r, signer, ECDSA_BITS));
    return addDistinct(sum && addMultiple(shift, w, sum, ECDSA_BITS), shift.negate())?.x === r;
  });
}

function ySquared(x: Felt): Felt {
  return (x ** 3n + x + starknet().Point.CURVE().b) % PRIME;
}

export function pointAt(x: Felt, y: Felt): Point {
  if ((y * y) % PRIME !== ySquared(x)) throw new Fault(`(${x}, ${y}) is not on the STARK curve`);
  return starknet().Point.fromAffine({ x, y });
}

function haveSameX(a: Point, b: Point): boolean {
  return (a.X * b.Z - b.X * a.Z) % PRIME === 0n;
}

function addDistinct(a: Point | undefined, b: Point | undefined): Point | undefined {
  return a && b && !haveSameX(a, b) ? a.add(b) : undefined;
}

function addMultiple(sum: Point, scalar: Felt, point: Point, bits: number): Point | undefined {
  for (let i = 0; i < bits; i++, scalar >>= 1n, point = point.double()) {
    if (haveSameX(sum, point)) return undefined;
    if (scalar & 1n) sum = sum.add(point);
  }
  return sum;
}
