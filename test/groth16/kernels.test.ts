import { expect } from "chai";
import { SCALAR_BYTES } from "../../src/circuit/field";
import { nativeKernels, type NativeKernels, type NativePath } from "../../src/groth16/addon";
import { CURVES, pointBytes, type Curve, type Group } from "../../src/groth16/curves";
import { plainSetupKernels } from "../../src/groth16/fallback/setup-kernels";
import { uint32s } from "../../src/groth16/formats/container";
import { encodeCoordinates } from "../../src/groth16/formats/points";
import { encodeScalars, power, scalarAt } from "../../src/groth16/integers";
import type { KeyScalars, SetupKernels } from "../../src/groth16/kernels";
import { pairingOf } from "../../src/groth16/pairing";
import { NATIVE_PROVERS, requireAddon } from "./helpers/provers";
import { seededIntegers } from "./helpers/random";
import { mixedExample } from "./helpers/systems";

const hex = (bytes: Uint8Array): string => Buffer.from(bytes).toString("hex");
const list = <Item>(length: number, item: (index: number) => Item): Item[] =>
  Array.from({ length }, (_, index) => item(index));

/** The generator times `scalar`, by noble, as a key stores it. */
function reference(curve: Curve, group: Group, scalar: bigint): Uint8Array {
  const { G1, G2, fields } = pairingOf(curve);
  const reduced = fields.Fr.create(scalar);
  if (group === 1) {
    const { x, y } = G1.Point.BASE.multiplyUnsafe(reduced).toAffine();
    return encodeCoordinates(curve, [x, y]);
  }
  const { x, y } = G2.Point.BASE.multiplyUnsafe(reduced).toAffine();
  return encodeCoordinates(curve, [x.c0, x.c1, y.c0, y.c1]);
}

function edgeScalars(order: bigint): bigint[] {
  const magnitudes = [1n, 2n, 2n ** 15n, 2n ** 63n, 2n ** 64n - 1n, 2n ** 64n, 2n ** 253n - 1n, order / 2n];
  return [0n, ...magnitudes, ...magnitudes.map((value) => order - value)];
}

/** Terms as [the point's discrete logarithm, its scalar], so that one multiplication checks any sum. */
function multiScalarCases(order: bigint): Record<string, [bigint, bigint][]> {
  const next = seededIntegers("multi-scalar");
  const edges = edgeScalars(order);
  const wide = next(order);
  return {
    "no terms": [],
    "one term": [[next(order), next(order)]],
    "a few edge scalars": edges.map((scalar) => [next(order), scalar]),
    "many edge scalars": list(600, (index) => [next(order), edges[index % edges.length]]),
    ...Object.fromEntries(
      // Either side of where buckets start, of a set of lanes, and of a batch.
      [2, 15, 16, 17, 33, 1023, 1025].flatMap((count) => [
        [`${count} wide terms`, list(count, () => [next(order), next(order)])],
        [`${count} signs`, list(count, () => [next(order), 2n * next(2n) - 1n])],
      ]),
    ),
    "only the largest scalar": list(100, () => [next(order), order - 1n]),
    "only the largest short scalar": list(100, () => [next(order), 2n ** 64n - 1n]),
    "scalars of two bits": list(100, () => [next(order), 2n + next(2n)]),
    "only zeros": list(50, () => [next(order), 0n]),
    "only infinity": list(50, () => [0n, next(order)]),
    "full-width scalars": list(3000, () => [next(order), next(order)]),
    "bits, over several batches": list(9000, () => [next(order), next(2n)]),
    "small signed scalars": list(3000, () => [next(order), next(2n ** 31n) - 2n ** 30n]),
    "one point in one bucket": list(2500, () => [5n, 1n]),
    "running sums that cancel and start again": list(3500, (index) => [9n, index & 1024 ? -1n : 1n]),
    "every class, shared between threads": list(9000, (index) => [
      next(50n) - 1n,
      [next(order), next(1000n), -1n][index % 3],
    ]),
    "one point with one wide scalar": list(100, () => [5n, wide]),
    "opposite points that cancel": list(2500, (index) => [index % 2 === 0 ? 9n : -9n, wide]),
    "opposite scalars that cancel": list(100, (index) => [9n, index % 2 === 0 ? 1n : -1n]),
    "equal, opposite and infinite points": list(5000, () => [next(5n) - 2n, next(7n) - 3n]),
    "the same, with wide scalars": list(500, () => [next(5n) - 2n, next(order)]),
  };
}

/** The polynomial that takes `values` on the domain, at `x` outside it, by the barycentric formula. */
function interpolate(curve: Curve, values: readonly bigint[], x: bigint): bigint {
  const { Fr } = pairingOf(curve).fields;
  const size = BigInt(values.length);
  const root = power(5n, (Fr.ORDER - 1n) / size, Fr.ORDER);
  const points = [1n];
  while (points.length < values.length) points.push(Fr.mul(points[points.length - 1], root));
  const inverses = Fr.invertBatch(points.map((point) => Fr.sub(x, point)));
  const sum = values.reduce((total, value, index) => total + value * points[index] * inverses[index], 0n);
  return Fr.div(Fr.create(sum * (Fr.pow(x, size) - 1n)), size);
}

for (const curve of Object.values(CURVES)) {
  describe(`kernels on ${curve.name}`, function () {
    this.timeout(120_000);
    const { Fr } = pairingOf(curve).fields;
    const order = curve.scalarOrder;
    const encode = (values: bigint[]): Uint8Array => encodeScalars(values.map((value) => Fr.create(value)));
    const native = (path: NativePath): NativeKernels => nativeKernels(requireAddon(), path, curve);

    for (const group of [1, 2] as const) {
      const generator = reference(curve, group, 1n);

      it(`multiplies the generator of G${group} as noble does, on every path and in plain TypeScript`, async () => {
        const scalars = edgeScalars(order);
        const expected = hex(Buffer.concat(scalars.map((scalar) => reference(curve, group, scalar))));
        for (const kernels of [...NATIVE_PROVERS.map(native), plainSetupKernels(curve)]) {
          expect(hex(await kernels.multiplyBase(group, generator, encode(scalars)))).to.equal(expected);
        }
      });

      it(`sums multiples in G${group} as noble does, on every path at once`, async () => {
        for (const [name, terms] of Object.entries(multiScalarCases(order))) {
          const logarithms = encode(terms.map(([logarithm]) => logarithm));
          const points = await native(NATIVE_PROVERS[0]).multiplyBase(group, generator, logarithms);
          const scalars = encode(terms.map(([, scalar]) => scalar));
          const total = terms.reduce((sum, [logarithm, scalar]) => sum + logarithm * scalar, 0n);
          const sums = await Promise.all(
            NATIVE_PROVERS.map((path) => native(path).multiScalar(group, points, scalars)),
          );
          const expected = hex(reference(curve, group, total));
          sums.forEach((sum, index) =>
            expect(hex(sum), `${name} on ${NATIVE_PROVERS[index]}`).to.equal(expected),
          );
        }
      });
    }

    it("keeps many calls in flight apart", async () => {
      const next = seededIntegers("concurrent");
      const calls = list(24, async (index) => {
        const kernels = native(NATIVE_PROVERS[index % NATIVE_PROVERS.length]);
        const group = index % 2 === 0 ? 1 : 2;
        const [logarithms, scalars] = list(2, () => list(10 * index, () => next(order)));
        const points = await kernels.multiplyBase(group, reference(curve, group, 1n), encode(logarithms));
        const total = scalars.reduce((sum, scalar, term) => sum + scalar * logarithms[term], 0n);
        const sum = await kernels.multiScalar(group, points, encode(scalars));
        expect(hex(sum), `call ${index}`).to.equal(hex(reference(curve, group, total)));
      });
      await Promise.all(calls);
    });

    it("adds terms to their rows in any order, whether their wires are bits or not", async () => {
      const next = seededIntegers("terms");
      const witness = [...edgeScalars(order), 0n, 1n, 1n, 2n ** 64n + 1n, 2n ** 192n];
      const rows = list(2, () => list(4, () => 0n));
      let [matrix, row] = [0, 0];
      const terms = list(600, (index) => {
        if (next(4n) === 0n) [matrix, row] = [Number(next(2n)), Number(next(4n))];
        const wire = Number(next(BigInt(witness.length)));
        const stored = index % 5 === 0 ? order - 1n : next(order);
        rows[matrix][row] += stored * witness[wire];
        return Buffer.concat([uint32s(matrix, row, wire), encode([stored])]);
      });
      const overRadix = Fr.inv(Fr.create(1n << 256n));
      const expected = rows.map((sums) => hex(encode(sums.map((sum) => sum * overRadix))));
      for (const path of NATIVE_PROVERS) {
        const [a, b] = list(2, () => new Uint8Array(4 * SCALAR_BYTES));
        for (const piece of [terms.slice(0, 301), [], terms.slice(301)]) {
          await native(path).accumulateRows(Buffer.concat(piece), encode(witness), a, b);
        }
        expect([hex(a), hex(b)], path).to.deep.equal(expected);
      }
    });

    it("finds no remainder for constant rows, whose sums grow the most in the NTT", async () => {
      for (const path of NATIVE_PROVERS) {
        for (const stored of [0n, 1n, order - 1n]) {
          const [a, b] = list(2, () => new Uint8Array(Buffer.alloc(32768 * SCALAR_BYTES, encode([stored]))));
          await native(path).quotient(a, b);
          expect(
            a.findIndex((byte) => byte !== 0),
            path,
          ).to.equal(-1);
        }
      }
    });

    for (const size of [1, 2, 4, 32, 64, 128, 1024, 16384]) {
      it(`evaluates A·B − C on the odd coset of a domain of ${size}, on every path`, async () => {
        const next = seededIntegers(`quotient ${size}`);
        const [a, b] = list(2, () => list(size, (row) => [order - 1n, 0n][row % 16] ?? next(order)));
        const c = a.map((value, row) => Fr.mul(value, b[row]));
        const results: Uint8Array[] = [];
        for (const path of NATIVE_PROVERS) {
          const [rowsOfA, rowsOfB] = [a, b].map((rows) => encode(rows.map((value) => value << 256n)));
          await native(path).quotient(rowsOfA, rowsOfB);
          results.push(rowsOfA);
        }
        for (const result of results) expect(Buffer.compare(result, results[0])).to.equal(0);

        const oddRoot = power(5n, (order - 1n) / BigInt(2 * size), order);
        for (const row of size <= 64
          ? list(size, (index) => index)
          : [size - 1, Number(next(BigInt(size)))]) {
          const x = Fr.pow(oddRoot, BigInt(2 * row + 1));
          const [atA, atB, atC] = [a, b, c].map((values) => interpolate(curve, values, x));
          expect(scalarAt(results[0], row), `row ${row}`).to.equal(Fr.create(atA * atB - atC));
        }
      });
    }

    it("derives the same key scalars on every path as in plain TypeScript", async () => {
      const { system } = mixedExample(curve.name, 9000);
      const next = seededIntegers("trapdoor");
      const trapdoor = encode(list(5, () => next(order)));
      const derive = async (kernels: SetupKernels): Promise<Buffer> => {
        const [a, b, wires] = list(3, () => new Uint8Array(system.wireCount * SCALAR_BYTES));
        const out: KeyScalars = { a, b, wires, quotient: new Uint8Array(16384 * SCALAR_BYTES) };
        await kernels.keyScalars(system, trapdoor, out);
        return Buffer.concat([a, b, wires, out.quotient]);
      };
      const expected = await derive(plainSetupKernels(curve));
      for (const path of NATIVE_PROVERS)
        expect((await derive(native(path))).equals(expected), path).to.equal(true);
    });

    it("rejects arrays of the wrong size instead of reading past them", async () => {
      const kernels = native(NATIVE_PROVERS[0]);
      const scalars = (count: number): Uint8Array => new Uint8Array(count * SCALAR_BYTES);
      const point = new Uint8Array(pointBytes(curve, 1));
      await expect(kernels.multiScalar(1, point, scalars(2))).to.be.rejectedWith("one scalar for each point");
      await expect(kernels.multiScalar(2, point, scalars(1))).to.be.rejectedWith("whole items");
      await expect(kernels.quotient(scalars(3), scalars(3))).to.be.rejectedWith("power of two");
      await expect(kernels.quotient(scalars(0), scalars(0))).to.be.rejectedWith("power of two");
      const term = new Uint8Array(44).fill(1, 4, 5);
      await expect(kernels.accumulateRows(term, scalars(1), scalars(1), scalars(1))).to.be.rejectedWith(
        "inside",
      );
    });
  });
}
