// Writers of the files that the tests read.

import { deflateSync } from "node:zlib";
import type { TensorSpec } from "../../src/circuit/signature";
import type { Slot } from "../../src/inputs/input";
import { loadData, loadInput } from "../../src/inputs/load";
import { matchTensors } from "../../src/inputs/match";
import { splitSamples } from "../../src/inputs/samples";
import { silentReporter } from "../../src/support/reporter";

export const slot = (name: string, shape: Slot["shape"], type: TensorSpec["type"] = "float"): Slot => ({
  name,
  shape,
  whole: type !== "float",
});

/** The values of one input, all its tensors end to end. */
export async function valuesIn(file: string, slots: Slot[], reporter = silentReporter) {
  return matchTensors(slots, await loadInput(file), reporter).flatMap(({ values }) => Array.from(values));
}

/** The same for each sample of a data file. */
export async function samplesIn(file: string, slots: Slot[], { batch = 1, reporter = silentReporter } = {}) {
  const { rows } = splitSamples(await loadData(file), slots, batch, reporter);
  return rows.map(({ tensors }) => tensors.flatMap(({ values }) => Array.from(values)));
}

export function npy(
  type: string,
  shape: number[],
  data: ArrayBufferView,
  { fortran = false, version = 1 } = {},
) {
  const order = fortran ? "True" : "False";
  const header = `{'descr': '${type}', 'fortran_order': ${order}, 'shape': (${shape.map((n) => `${n},`).join(" ")}), }\n`;
  const length = Buffer.alloc(version === 1 ? 2 : 4);
  length.writeUInt16LE(header.length);
  return Buffer.concat([
    Buffer.from(`\x93NUMPY${String.fromCharCode(version, 0)}`, "latin1"),
    length,
    Buffer.from(header),
    Buffer.from(data.buffer, data.byteOffset, data.byteLength),
  ]);
}

export interface PngOptions {
  colourType?: number;
  depth?: number;
  interlaced?: boolean;
  chunks?: Record<string, number[]>;
}

/** `rows` are the bytes of each scan line. */
export function png(width: number, height: number, rows: ArrayLike<number>[], options: PngOptions = {}) {
  const { colourType = 0, depth = 8, interlaced = false, chunks = {} } = options;
  const header = Buffer.concat([
    word(width),
    word(height),
    Buffer.from([depth, colourType, 0, 0, +interlaced]),
  ]);
  const pixels = deflateSync(Buffer.concat(rows.flatMap((row) => [Buffer.alloc(1), new Uint8Array(row)])));
  return Buffer.concat([
    Buffer.from("\x89PNG\r\n\x1a\n", "latin1"),
    chunk("IHDR", header),
    ...Object.entries(chunks).map(([type, bytes]) => chunk(type, Buffer.from(bytes))),
    chunk("IDAT", pixels),
    chunk("IEND", Buffer.alloc(0)),
  ]);
}

/** EXIF data with nothing but an orientation. */
export function exif(orientation: number): number[] {
  return [0x4d, 0x4d, 0, 42, 0, 0, 0, 8, 0, 1, 1, 0x12, 0, 3, 0, 0, 0, 1, 0, orientation, 0, 0, 0, 0, 0, 0];
}

function chunk(type: string, data: Buffer): Buffer {
  const body = Buffer.concat([Buffer.from(type), data]);
  let crc = ~0;
  for (const byte of body) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return Buffer.concat([word(data.length), body, word(~crc >>> 0)]);
}

function word(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}
