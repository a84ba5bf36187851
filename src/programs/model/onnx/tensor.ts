import type { TensorProto } from "onnx-buf";
import { quote } from "../../../support/errors";
import { malformed, unsupported } from "../errors";
import { constantNode } from "../graph/build";
import type { DataType } from "../graph/data-type";
import { checkedSize, showShape } from "../graph/shape";
import { Tensor } from "../graph/tensor";

/** By ONNX's number for each type. Names that are not a `DataType` are there for messages. */
const TYPE_NAMES = [
  ...["undefined", "float32", "uint8", "int8", "uint16", "int16", "int32", "int64", "string", "bool"],
  ...["float16", "float64", "uint32", "uint64", "complex64", "complex128", "bfloat16"],
  ...[
    "float8",
    "float8",
    "float8",
    "float8",
    "uint4",
    "int4",
    "float4",
    "float8",
    "uint2",
    "int2",
    "float6",
    "float6",
  ],
];

type Reader = readonly [bytes: number, read: (view: DataView, index: number) => number | bigint];

const nibble = (view: DataView, i: number): number => (view.getUint8(i >> 1) >> (4 * (i & 1))) & 15;

const READERS: Record<DataType, Reader> = {
  bool: [1, (view, i) => Number(view.getUint8(i) !== 0)],
  uint4: [0.5, nibble],
  int4: [0.5, (view, i) => (nibble(view, i) << 28) >> 28],
  uint8: [1, (view, i) => view.getUint8(i)],
  int8: [1, (view, i) => view.getInt8(i)],
  uint16: [2, (view, i) => view.getUint16(2 * i, true)],
  int16: [2, (view, i) => view.getInt16(2 * i, true)],
  uint32: [4, (view, i) => view.getUint32(4 * i, true)],
  int32: [4, (view, i) => view.getInt32(4 * i, true)],
  uint64: [8, (view, i) => view.getBigUint64(8 * i, true)],
  int64: [8, (view, i) => view.getBigInt64(8 * i, true)],
  float16: [2, (view, i) => shortFloat(view.getUint16(2 * i, true), 10)],
  bfloat16: [2, (view, i) => shortFloat(view.getUint16(2 * i, true), 7)],
  float32: [4, (view, i) => view.getFloat32(4 * i, true)],
  float64: [8, (view, i) => view.getFloat64(8 * i, true)],
};

export function dataTypeOf(code: number): DataType {
  const name = TYPE_NAMES[code] ?? `number ${code}`;
  if (name in READERS) return name as DataType;
  throw unsupported(`The type ${name} is not supported`, "Use a float, integer or boolean type.");
}

export function decodeTensor(proto: TensorProto): Tensor {
  const type = dataTypeOf(proto.dataType);
  const shape = proto.dims.map(Number);
  const size = checkedSize(shape);
  const [width, read] = READERS[type];
  const bytes = proto.rawData.length > 0 ? proto.rawData : listedBytes(proto, type);
  if (bytes.length !== Math.ceil(size * width)) {
    throw malformed(
      `The tensor ${quote(proto.name)} has ${bytes.length} bytes, which do not fill ${showShape(shape)}`,
    );
  }
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const values = new Float64Array(size);
  for (let i = 0; i < size; i++) values[i] = Number(read(view, i));
  const wide = type.endsWith("int64") && !values.every(Number.isSafeInteger);
  const exact = wide ? Array.from(values, (_, i) => BigInt(read(view, i))) : undefined;
  return new Tensor(constantNode(values, exact), shape, type);
}

/** Older exporters list the values, in a field that depends on the type. */
function listedBytes(proto: TensorProto, type: DataType): Uint8Array {
  const list = (): ArrayBufferView => {
    if (type === "float32") return Float32Array.from(proto.floatData);
    if (type === "float64") return Float64Array.from(proto.doubleData);
    if (type === "int64") return BigInt64Array.from(proto.int64Data);
    if (type === "uint64") return BigUint64Array.from(proto.uint64Data);
    if (type === "uint32") return Uint32Array.from(proto.uint64Data, Number);
    if (type === "int32") return Int32Array.from(proto.int32Data);
    return READERS[type][0] === 2 ? Uint16Array.from(proto.int32Data) : Uint8Array.from(proto.int32Data);
  };
  return new Uint8Array(list().buffer);
}

function shortFloat(bits: number, mantissaBits: number): number {
  const top = 2 ** (15 - mantissaBits) - 1;
  const exponent = (bits >> mantissaBits) & top;
  const fraction = (bits % 2 ** mantissaBits) / 2 ** mantissaBits;
  const sign = bits >> 15 ? -1 : 1;
  if (exponent === top) return fraction === 0 ? sign * Infinity : NaN;
  return sign * (exponent === 0 ? 2 * fraction : 1 + fraction) * 2 ** (exponent - (top >> 1));
}
