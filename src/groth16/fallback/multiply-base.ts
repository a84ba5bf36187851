import { setImmediate as nextTurn } from "node:timers/promises";
import type { IField } from "@noble/curves/abstract/modular.js";
import { SCALAR_BYTES } from "../../circuit/field";
import { pointBytes, type Curve, type Group } from "../curves";
import { decodeCoordinates, encodeCoordinates } from "../formats/points";
import { scalarAt } from "../integers";
import { pairingOf } from "../pairing";

/** An affine point. Undefined is the point at infinity. */
type Point<Element> = readonly [x: Element, y: Element] | undefined;

const BATCH_SIZE = 1024;

/** Each scalar times `base`, from a table of the base's multiples, with one inversion for a whole batch. */
export async function multiplyBase(
  curve: Curve,
  group: Group,
  base: Uint8Array,
  scalars: Uint8Array,
  onProgress?: (done: number) => void,
): Promise<Uint8Array> {
  const count = scalars.length / SCALAR_BYTES;
  const out = new Uint8Array(count * pointBytes(curve, group));
  const width = Math.max(1, Math.min(15, Math.floor(Math.log2(count)) - 3));
  const mask = (1n << BigInt(width)) - 1n;

  async function fill<Element>(
    field: IField<Element>,
    start: Point<Element>,
    flatten: (element: Element) => bigint[],
  ): Promise<void> {
    const table = await windowTable(field, start, width);
    for (let first = 0; first < count; first += BATCH_SIZE) {
      const length = Math.min(BATCH_SIZE, count - first);
      const values = Array.from({ length }, (_, index) => scalarAt(scalars, first + index));
      let sums: Point<Element>[] = values.map(() => undefined);
      table.forEach((multiples, window) => {
        const shift = BigInt(window * width);
        sums = addAll(field, sums, (index) => multiples[Number((values[index] >> shift) & mask)]);
      });
      sums.forEach((sum, index) => {
        if (sum === undefined) return;
        out.set(encodeCoordinates(curve, sum.flatMap(flatten)), (first + index) * pointBytes(curve, group));
      });
      onProgress?.(first + length);
      await nextTurn();
    }
  }

  const { Fp, Fp2 } = pairingOf(curve).fields;
  const coordinates = decodeCoordinates(curve, base);
  if (group === 1) {
    await fill(Fp, [coordinates[0], coordinates[1]], (element) => [element]);
  } else {
    const [x, y] = [0, 2].map((index) => ({ c0: coordinates[index], c1: coordinates[index + 1] }));
    await fill(Fp2, [x, y], ({ c0, c1 }) => [c0, c1]);
  }
  return out;
}

/** `table[window][digit]` is digit · 2^(window · width) · base. */
async function windowTable<Element>(
  field: IField<Element>,
  base: Point<Element>,
  width: number,
): Promise<Point<Element>[][]> {
  const table: Point<Element>[][] = [];
  let step = base;
  while (table.length * width < 8 * SCALAR_BYTES) {
    let multiples: Point<Element>[] = [undefined];
    for (let bit = 0; bit < width; bit++) {
      const sums = addAll(field, [...multiples, step], () => step);
      step = sums.pop();
      multiples = multiples.concat(sums);
    }
    table.push(multiples);
    await nextTurn();
  }
  return table;
}

function addAll<Element>(
  field: IField<Element>,
  points: readonly Point<Element>[],
  addendAt: (index: number) => Point<Element>,
): Point<Element>[] {
  const sums = [...points];
  const slopes: { index: number; rise: Element; run: Element; otherX: Element }[] = [];
  points.forEach((point, index) => {
    const addend = addendAt(index);
    if (point === undefined || addend === undefined) {
      sums[index] = point ?? addend;
      return;
    }
    const [[x, y], [otherX, otherY]] = [point, addend];
    if (!field.eql(x, otherX)) {
      slopes.push({ index, rise: field.sub(otherY, y), run: field.sub(otherX, x), otherX });
    } else if (field.eql(y, otherY)) {
      slopes.push({ index, rise: field.mul(field.sqr(x), 3n), run: field.add(y, y), otherX });
    } else {
      sums[index] = undefined;
    }
  });

  const inverses = field.invertBatch(slopes.map(({ run }) => run));
  slopes.forEach(({ index, rise, otherX }, position) => {
    const [x, y] = points[index]!;
    const slope = field.mul(rise, inverses[position]);
    const sumX = field.sub(field.sub(field.sqr(slope), x), otherX);
    sums[index] = [sumX, field.sub(field.mul(slope, field.sub(x, sumX)), y)];
  });
  return sums;
}
