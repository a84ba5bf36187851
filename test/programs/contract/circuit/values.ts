// Random arguments, with many at the edges.
import fc from "fast-check";
import { type AbiParameter, numberToHex } from "viem";

export const EDGES = [
  0n,
  1n,
  2n,
  31n,
  32n,
  255n,
  256n,
  2n ** 128n - 1n,
  2n ** 128n,
  2n ** 255n - 1n,
  2n ** 255n,
  2n ** 256n - 1n,
];

export function integers(bits: number, isSigned = false): fc.Arbitrary<bigint> {
  const fit = (x: bigint) => (isSigned ? BigInt.asIntN(bits, x) : BigInt.asUintN(bits, x));
  const nearPower = fc.tuple(fc.nat(bits), fc.bigInt(-1n, 1n)).map(([n, by]) => (1n << BigInt(n)) + by);
  const ofAnyWidth = fc.nat(bits).chain((n) => fc.noBias(fc.bigInt(-(1n << BigInt(n)), 1n << BigInt(n))));
  const small = fc.bigInt(isSigned ? -9n : 0n, 9n);
  return fc
    .noBias(fc.oneof(small, small, fc.constantFrom(...EDGES, 2n ** BigInt(bits - 1)), nearPower, ofAnyWidth))
    .map(fit);
}

export function valueOf(parameter: AbiParameter, most: number): fc.Arbitrary<unknown> {
  const [, item, size] = /^(.*)\[(\d*)\]$/.exec(parameter.type) ?? [];
  const length = size
    ? { minLength: Number(size), maxLength: Number(size) }
    : { maxLength: most, size: "max" as const };
  if (item !== undefined) return fc.array(valueOf({ ...parameter, type: item }, most), length);
  if ("components" in parameter) return valuesOf(parameter.components, most);
  const [, kind, digits] = /^([a-z]+)(\d*)$/.exec(parameter.type)!;
  if (kind === "bool") return fc.boolean();
  if (kind === "string") return fc.noBias(fc.string({ ...length, unit: fc.constantFrom(..."ab@. 0") }));
  if (parameter.type === "bytes")
    return fc.noBias(fc.uint8Array(length)).map((bytes) => `0x${Buffer.from(bytes).toString("hex")}`);
  if (kind === "int" || kind === "uint") return integers(Number(digits), kind === "int");
  const bytes = kind === "address" ? 20 : Number(digits);
  return integers(8 * bytes).map((value) => numberToHex(value, { size: bytes }));
}

export function valuesOf(parameters: readonly AbiParameter[], most = 0): fc.Arbitrary<unknown[]> {
  return fc.tuple(...parameters.map((parameter) => valueOf(parameter, most)));
}
