import { expect } from "chai";
import { SCALAR_BYTES } from "../../src/circuit/field";
import type { NativePath } from "../../src/groth16/addon";
import { CURVES, type Curve } from "../../src/groth16/curves";
import { littleEndian, power, readLittleEndian } from "../../src/groth16/integers";
import { NATIVE_PROVERS, requireAddon } from "./helpers/provers";
import { seededIntegers } from "./helpers/random";

/** An element as its stored integers: one for a prime field, two for its extension. */
type Element = bigint[];

interface Probe {
  readonly name: string;
  readonly kernel: string;
  readonly degree: number;
  readonly order: bigint;
  readonly bytes: number;
}

function probesOf(curve: Curve): Probe[] {
  const base = { kernel: "probeCoordinates", order: curve.baseOrder, bytes: curve.coordinateBytes };
  return [
    {
      name: "scalar field",
      kernel: "probeScalars",
      degree: 1,
      order: curve.scalarOrder,
      bytes: SCALAR_BYTES,
    },
    { name: "base field", degree: 1, ...base },
    { name: "quadratic extension", degree: 2, ...base },
  ];
}

/** Stored values that make carries run through every 52-bit digit and 64-bit limb, and some random ones. */
function operands({ order, degree }: Probe): Element[] {
  const next = seededIntegers("field");
  const boundaries = [52n, 62n, 64n, 104n, 128n, 156n, 192n, 208n, 253n, 260n, 320n, 364n]
    .map((bits) => 1n << bits)
    .filter((value) => value < order);
  const values = [
    ...[0n, 1n, 2n, order - 1n, order - 2n, order / 2n, order / 2n + 1n],
    ...boundaries.flatMap((value) => [value - 1n, value, order - value]),
    ...Array.from({ length: 16 }, () => next(order)),
  ];
  return values.map((value, index) => [value, values[(index * 7) % values.length]].slice(0, degree));
}

async function runProbe(
  path: NativePath,
  curve: Curve,
  probe: Probe,
  pairs: Element[][],
): Promise<Element[][]> {
  const { bytes, degree } = probe;
  const [a, b] = [0, 1].map(
    (side) =>
      new Uint8Array(Buffer.concat(pairs.flatMap((pair) => pair[side].map((x) => littleEndian(x, bytes))))),
  );
  const out = new Uint8Array(6 * a.length);
  await requireAddon().run(path, curve.name, probe.kernel, degree, [a, b, out]);
  const elementAt = (index: number): Element =>
    Array.from({ length: degree }, (_, part) =>
      readLittleEndian(out.subarray((index * degree + part) * bytes).subarray(0, bytes)),
    );
  return pairs.map((_, pair) => [0, 1, 2, 3, 4, 5].map((list) => elementAt(list * pairs.length + pair)));
}

describe("native field arithmetic", () => {
  for (const curve of Object.values(CURVES)) {
    for (const probe of probesOf(curve)) {
      const { order, degree } = probe;
      const radix = (1n << BigInt(8 * probe.bytes)) % order;
      const overRadix = power(radix, order - 2n, order);
      const reduce = (parts: Element): Element =>
        parts.slice(0, degree).map((x) => ((x % order) + order) % order);
      const times = ([a0, a1 = 0n]: Element, [b0, b1 = 0n]: Element): Element =>
        reduce([(a0 * b0 - a1 * b1) * overRadix, (a0 * b1 + a1 * b0) * overRadix]);

      for (const path of NATIVE_PROVERS) {
        it(`matches BigInt in the ${probe.name} of ${curve.name} on ${path}`, async () => {
          const values = operands(probe);
          const all = values.flatMap((a) => values.slice(1).map((b) => [a, b]));
          const pairs = all.slice(0, all.length - (all.length % 8));
          const results = await runProbe(path, curve, probe, pairs);
          const wrong = pairs.filter(([a, b], index) => {
            const inverse = results[index][5];
            const expected = [
              reduce(a.map((x, part) => x + b[part])),
              reduce(a.map((x, part) => x - b[part])),
              times(a, b),
              times(a, a),
              reduce(a.map((x) => -x)),
              reduce(inverse),
            ];
            const inverts = times(inverse, b).join() === reduce([radix, 0n]).join();
            return !inverts || results[index].join(" ") !== expected.join(" ");
          });
          expect(wrong.slice(0, 3)).to.deep.equal([]);
        });
      }
    }
  }
});
