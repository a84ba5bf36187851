import fc from "fast-check";
import type { Bounds } from "../../../src/circuit/int";
import type { Case } from "./gadget";
import { range, type Scale } from "./scales";

/** The cases of a gadget that has nothing to choose but its operands' bounds. */
export function onOperands(
  count: number,
  build: Case["build"],
  plain: Case["plain"],
): (scale: Scale) => fc.Arbitrary<Case> {
  return (scale) => operands(scale, count).map((inputs) => ({ inputs, build, plain }));
}

/** In a tiny field, the more operands there are, the fewer values each may have. */
export function operands({ tiny, bounds }: Scale, count: number): fc.Arbitrary<Bounds[]> {
  const span = BigInt(Math.floor(100 ** (1 / count)) - 1);
  const each = bounds.map((b) => (tiny && b.max - b.min > span ? around(b, span) : b));
  return fc.array(each, { minLength: count, maxLength: count });
}

/** a / b rounded down, written apart from the code under test. */
export function floorOf(a: bigint, b: bigint): bigint {
  return (a - (((a % b) + b) % b)) / b;
}

function around({ min, max }: Bounds, span: bigint): Bounds {
  const start = (min + max - span) / 2n;
  return range(start, start + span);
}
