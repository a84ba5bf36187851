// A .safetensors file is its header's length as a little-endian 64-bit word, the header as JSON, and then
// the tensors' bytes, little-endian and row-major, with no gap between them.

import { sizeOf } from "../../circuit/signature";
import { LemmaError, quote } from "../../support/errors";
import { readFile } from "../../support/files";
import * as z from "../../support/schema";

const MAX_BYTES = 2 ** 30;
const MAX_HEADER_BYTES = 2 ** 24;
const LENGTH_BYTES = 8;

export interface StoredTensor {
  readonly name: string;
  readonly shape: readonly number[];
  /** Fails for a type that is not read, and for values that are not finite. */
  values(): Float32Array;
}

const TYPES = new Map<string, { bytes: number; read: (data: Buffer, at: number) => number }>([
  ["F32", { bytes: 4, read: (data, at) => data.readFloatLE(at) }],
  ["F16", { bytes: 2, read: (data, at) => smallFloat(data.readUInt16LE(at), 10) }],
  ["BF16", { bytes: 2, read: (data, at) => smallFloat(data.readUInt16LE(at), 7) }],
]);

const count = z.int().min(0);
const headerSchema = z.record(
  z.object({ dtype: z.string(), shape: z.array(count).max(16), data_offsets: z.array(count).min(2).max(2) }),
);

export async function readSafetensors(file: string): Promise<StoredTensor[]> {
  const bytes = await readFile(file, "adapter's file of weights", MAX_BYTES);
  const refusal = (problem: string, remedy = "Save or download it again."): LemmaError =>
    new LemmaError(`${quote(file)} ${problem}.`, remedy);

  const start = bytes.toString("latin1", 0, 64);
  if (start.startsWith("version https://git-lfs"))
    throw refusal("is a Git LFS pointer", "Run `git lfs pull`.");
  if (start[LENGTH_BYTES] !== "{") throw refusal("is not a safetensors file");
  const length = Number(bytes.readBigUInt64LE());
  if (length > MAX_HEADER_BYTES) throw refusal(`has a header of over ${MAX_HEADER_BYTES} bytes`);
  if (LENGTH_BYTES + length > bytes.length) throw refusal("is cut short");
  const header = parseHeader(bytes.subarray(LENGTH_BYTES, LENGTH_BYTES + length));
  if (header === undefined) throw refusal("has a damaged header");

  const data = bytes.subarray(LENGTH_BYTES + length);
  const spans = Object.values(header).map(({ data_offsets }) => data_offsets);
  let end = 0;
  // Tensors that shared bytes would let a small file ask for any amount of memory.
  for (const [from, to] of spans.sort((a, b) => a[0] - b[0] || a[1] - b[1])) {
    if (from !== end || to < from) throw refusal("has tensors that overlap, or a gap between two");
    end = to;
  }
  if (end !== data.length) throw refusal(end > data.length ? "is cut short" : "has bytes after its end");

  return Object.entries(header).map(([name, { dtype, shape, data_offsets }]) => ({
    name,
    shape,
    values: () => {
      const [type, [from, to]] = [TYPES.get(dtype), data_offsets];
      if (type === undefined)
        throw refusal(`holds ${quote(name)} as ${quote(dtype)}`, "Save the adapter as F32, F16 or BF16.");
      const values = new Float32Array(Math.floor((to - from) / type.bytes));
      if (sizeOf(shape) * type.bytes !== to - from)
        throw refusal(`gives ${quote(name)} a shape that does not fit its bytes`);
      for (let i = 0; i < values.length; i++) values[i] = type.read(data, from + i * type.bytes);
      if (values.every(Number.isFinite)) return values;
      throw refusal(`has NaN or infinity in ${quote(name)}`, "Check the adapter's training.");
    },
  }));
}

function parseHeader(bytes: Uint8Array): z.output<typeof headerSchema> | undefined {
  try {
    const json = JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(bytes)) as {
      __metadata__?: unknown;
    };
    delete json.__metadata__;
    return headerSchema.parse(json);
  } catch {
    return undefined;
  }
}

/** A 16-bit float: a sign, an exponent, and `fractionBits` of fraction. NaN stands for infinity too. */
function smallFloat(word: number, fractionBits: number): number {
  const top = 0x7fff >> fractionBits;
  const exponent = (word >> fractionBits) & top;
  const fraction = (word & ((1 << fractionBits) - 1)) / (1 << fractionBits);
  if (exponent === top) return NaN;
  const size = (fraction + Math.sign(exponent)) * 2 ** (Math.max(exponent, 1) - (top >> 1));
  return word & 0x8000 ? -size : size;
}
