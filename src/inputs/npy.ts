// NumPy's .npy format, versions 1 to 3: a magic string, a Python dict as the header, and then the values.

import { sizeOf } from "../circuit/signature";
import { LemmaError, quote } from "../support/errors";
import type { InputTensor, Scalar } from "./input";
import { checkLimit } from "./limits";

type Read = (view: DataView, at: number, little: boolean) => Scalar;

const AGAIN = "Save it again with numpy.save.";
const MAX_HEADER_BYTES = 2 ** 16;

const READERS: Readonly<Record<string, Read | undefined>> = {
  b1: (view, at) => Math.sign(view.getUint8(at)),
  i1: (view, at) => view.getInt8(at),
  u1: (view, at) => view.getUint8(at),
  i2: (view, at, little) => view.getInt16(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  i4: (view, at, little) => view.getInt32(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  i8: (view, at, little) => narrowed(view.getBigInt64(at, little)),
  u8: (view, at, little) => narrowed(view.getBigUint64(at, little)),
  f2: (view, at, little) => half(view.getUint16(at, little)),
  f4: (view, at, little) => view.getFloat32(at, little),
  f8: (view, at, little) => view.getFloat64(at, little),
};

export function readNpy(bytes: Buffer, origin: string): InputTensor {
  const { type, shape, fortran, start } = readHeader(bytes, origin);
  const [, order, code] = /^([<>|=]?)(.*)$/s.exec(type)!;
  const read = Object.hasOwn(READERS, code) ? READERS[code] : undefined;
  if (read === undefined) throw unreadable(code, origin);
  const [count, width] = [sizeOf(shape), Number(code.slice(1))];
  checkLimit("values", sizeOf(shape.map((length) => length || 1)), origin);
  if (bytes.length - start !== count * width) {
    throw new LemmaError(
      `${origin} has ${bytes.length - start} bytes of values, but its shape [${shape.join(", ")}] takes ${count * width}.`,
      "It is cut short, or holds several arrays. Save one with numpy.save.",
    );
  }

  const view = new DataView(bytes.buffer, bytes.byteOffset + start, count * width);
  const isWide = code === "i8" || code === "u8";
  const values: Scalar[] | Float64Array = isWide ? [] : new Float64Array(count);
  const strides = shape.map((_, axis) => sizeOf(fortran ? shape.slice(0, axis) : shape.slice(axis + 1)));
  const position = shape.map(() => 0);
  for (let i = 0, from = 0; i < count; i++) {
    values[i] = read(view, from * width, order !== ">");
    for (let axis = shape.length - 1; axis >= 0; axis--) {
      from += strides[axis];
      if (++position[axis] < shape[axis]) break;
      from -= strides[axis] * shape[axis];
      position[axis] = 0;
    }
  }
  return { shape, values };
}

function readHeader(
  bytes: Buffer,
  origin: string,
): { type: string; shape: number[]; fortran: boolean; start: number } {
  const damaged = new LemmaError(`${origin} has a damaged .npy header.`, AGAIN);
  if (bytes.length < 12) throw damaged;
  const version = bytes[6];
  if (version < 1 || version > 3) {
    throw new LemmaError(`${origin} is of .npy version ${version}, and Lemma reads 1 to 3.`, AGAIN);
  }
  const [from, length] = version === 1 ? [10, bytes.readUInt16LE(8)] : [12, bytes.readUInt32LE(8)];
  if (length > MAX_HEADER_BYTES || from + length > bytes.length) throw damaged;
  const header = bytes.toString("latin1", from, from + length).replaceAll('"', "'");
  if (/'descr'\s*:\s*\[/.test(header)) {
    throw new LemmaError(
      `${origin} holds records with named fields.`,
      "Save a plain array: see numpy.lib.recfunctions.structured_to_unstructured.",
    );
  }
  const type = /'descr'\s*:\s*'([^']*)'/.exec(header)?.[1];
  const order = /'fortran_order'\s*:\s*(True|False)/.exec(header)?.[1];
  // Python 2 wrote long integers with an L.
  const lengths = /'shape'\s*:\s*\(([\d\sL,]{0,500})\)/.exec(header)?.[1];
  if (type === undefined || order === undefined || lengths === undefined) throw damaged;
  const shape = (lengths.match(/\d+/g) ?? []).map(Number);
  return { type, shape, fortran: order === "True", start: from + length };
}

function unreadable(code: string, origin: string): LemmaError {
  const kinds: Record<string, string | undefined> = {
    O: "pickled Python objects, which could run code",
    c: "complex numbers",
    f: "long doubles, whose layout depends on the machine that wrote them",
  };
  return new LemmaError(
    `${origin} holds ${kinds[code[0]] ?? `values of the type ${quote(code)}, which are not numbers`}.`,
    "Save it as real numbers, for example with .astype(numpy.float32).",
  );
}

function narrowed(value: bigint): Scalar {
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

function half(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, bits & 1023];
  if (exponent === 31) return fraction === 0 ? sign * Infinity : NaN;
  return sign * (exponent === 0 ? fraction * 2 ** -24 : (1024 + fraction) * 2 ** (exponent - 25));
}
