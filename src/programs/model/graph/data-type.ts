import { type Bounds, powerOfTwo } from "../../../circuit/int";

const INTEGER_BITS = {
  ...{ int4: 4, int8: 8, int16: 16, int32: 32, int64: 64 },
  ...{ uint4: 4, uint8: 8, uint16: 16, uint32: 32, uint64: 64, bool: 1 },
} as const;

export type IntegerType = keyof typeof INTEGER_BITS;
export type DataType = IntegerType | "float16" | "bfloat16" | "float32" | "float64";

export function isInteger(type: DataType): type is IntegerType {
  return type in INTEGER_BITS;
}

export function boundsOf(type: IntegerType): Bounds & { readonly bits: number } {
  const bits = INTEGER_BITS[type];
  const min = type.startsWith("int") ? -powerOfTwo(bits - 1) : 0n;
  return { min, max: min + powerOfTwo(bits) - 1n, bits };
}
