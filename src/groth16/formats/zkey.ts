// The layout of a Groth16 .zkey file, shared by its reader and its writer.
import { SCALAR_BYTES } from "../../circuit/field";
import type { Curve } from "../curves";
import type { Format } from "./container";

export const ZKEY: Format = { magic: "zkey", version: 1 };
export const GROTH16_PROTOCOL = 1;

export const SECTION = {
  protocol: 1,
  header: 2,
  publicWires: 3,
  terms: 4,
  a: 5,
  b1: 6,
  b2: 7,
  privateWires: 8,
  quotient: 9,
  contributions: 10,
} as const;

/**
 * A term of the matrix A or B: the matrix (0 or 1), the row and the wire, then the coefficient times
 * 2^512. C is not stored, because a valid witness makes it the product of the other two.
 */
export const TERM_BYTES = 12 + SCALAR_BYTES;

/** The sections that are lists of points. */
export type PointList = "publicWires" | "a" | "b1" | "b2" | "privateWires" | "quotient";

export interface ZkeyHeader {
  readonly curve: Curve;
  readonly wireCount: number;
  readonly publicCount: number;
  readonly domainSize: number;
  readonly alpha1: Uint8Array;
  readonly beta1: Uint8Array;
  readonly beta2: Uint8Array;
  readonly gamma2: Uint8Array;
  readonly delta1: Uint8Array;
  readonly delta2: Uint8Array;
}
