// The batch adder leaves values unreduced between steps. The chord and tangent formulas hold on any curve
// y² = x³ + b, so coordinates can be chosen freely, to push those values to their bounds.
import { expect } from "chai";
import { CURVES, type Curve, type Group } from "../../src/groth16/curves";
import { littleEndian, power } from "../../src/groth16/integers";
import { pairingOf } from "../../src/groth16/pairing";
import { NATIVE_PROVERS, requireAddon } from "./helpers/provers";
import { seededIntegers } from "./helpers/random";

/** As stored, in Montgomery form. c1 is zero in G1. */
type Coordinate = { c0: bigint; c1: bigint };
type Point = readonly [x: Coordinate, y: Coordinate];

const ZERO: Coordinate = { c0: 0n, c1: 0n };
const INFINITY: Point = [ZERO, ZERO];

function referenceSum(curve: Curve): (first: Point, second: Point) => Point {
  const { Fp2 } = pairingOf(curve).fields;
  const radix = (1n << BigInt(8 * curve.coordinateBytes)) % curve.baseOrder;
  const overRadix = power(radix, curve.baseOrder - 2n, curve.baseOrder);
  return (first, second) => {
    if (first.every((value) => Fp2.is0(value))) return second;
    if (second.every((value) => Fp2.is0(value))) return first;
    const [x1, y1, x2, y2] = [...first, ...second].map((value) => Fp2.mul(value, overRadix));
    const vertical = Fp2.eql(x1, x2);
    if (vertical && (!Fp2.eql(y1, y2) || Fp2.is0(y1))) return INFINITY;
    const slope = vertical
      ? Fp2.div(Fp2.mul(Fp2.sqr(x1), 3n), Fp2.add(y1, y1))
      : Fp2.div(Fp2.sub(y2, y1), Fp2.sub(x2, x1));
    const x = Fp2.sub(Fp2.sqr(slope), Fp2.add(x1, x2));
    return [Fp2.mul(x, radix), Fp2.mul(Fp2.sub(Fp2.mul(slope, Fp2.sub(x1, x)), y1), radix)];
  };
}

function edgePairs({ baseOrder: order }: Curve, group: Group): [Point, Point][] {
  const next = seededIntegers(`adder ${group}`);
  const pick = <Item>(items: readonly Item[]): Item => items[Number(next(BigInt(items.length)))];
  const ends = [0n, 1n, order - 1n];
  const carries = [52n, 104n, 208n, 253n].flatMap((bits) => [(1n << bits) - 1n, order - (1n << bits)]);
  return Array.from({ length: 2100 }, (_, index) => {
    const part = (): bigint => (index % 3 === 0 ? pick(ends) : pick([...ends, ...carries, next(order)]));
    const coordinate = (): Coordinate => ({ c0: part(), c1: group === 2 ? part() : 0n });
    const point = (): Point => (next(20n) === 0n ? INFINITY : [coordinate(), coordinate()]);
    // One pair with no chord sends its neighbours down the slow path too, so the first batch has none.
    if (index < 1024) {
      const steep = (x: Coordinate): Point => [
        x,
        { ...coordinate(), c0: pick([1n, order - 1n, ...carries]) },
      ];
      const [x, other] = [coordinate(), coordinate()];
      return [steep(x), steep(x.c0 === other.c0 ? { ...other, c0: (x.c0 + 1n) % order } : other)];
    }
    const first = point();
    return [first, pick([point(), point(), first, negated(first, order)])];
  });
}

function negated([x, y]: Point, order: bigint): Point {
  return [x, { c0: (order - y.c0) % order, c1: (order - y.c1) % order }];
}

describe("the batch adder", () => {
  for (const curve of Object.values(CURVES)) {
    for (const group of [1, 2] as const) {
      it(`matches the chord and tangent rules at extreme coordinates, in G${group} of ${curve.name}`, async () => {
        const encode = (points: Point[]): Uint8Array => {
          const parts = points.flat().flatMap(({ c0, c1 }) => [c0, c1].slice(0, group));
          return new Uint8Array(
            Buffer.concat(parts.map((part) => littleEndian(part, curve.coordinateBytes))),
          );
        };
        const pairs = edgePairs(curve, group);
        const add = referenceSum(curve);
        // The probe subtracts every second addend.
        const addends = pairs.map(([, point], index) =>
          index % 2 === 1 ? negated(point, curve.baseOrder) : point,
        );
        const expected = encode(pairs.map(([first, second]) => add(first, second)));
        for (const path of NATIVE_PROVERS) {
          const sums = encode(pairs.map(([first]) => first));
          await requireAddon().run(path, curve.name, "probeAdder", group, [sums, encode(addends)]);
          const wrongByte = sums.findIndex((byte, index) => byte !== expected[index]);
          expect(wrongByte, `the first wrong byte on ${path}`).to.equal(-1);
        }
      });
    }
  }
});
