import { PRIME } from "../vm/values";

/** Of brackets in a type's text, and of values in values. */
export const MAX_DEPTH = 128;
/** Of felts, and of JSON values: a `()` takes no felt, so the first does not bound the second. */
export const MAX_SIZE = 2 ** 20;
export const WORD_BYTES = 31;

export interface IntegerType {
  readonly kind: "integer";
  readonly name: string;
  readonly min: bigint;
  readonly max: bigint;
  /** The bounds in words. */
  readonly range: string;
  /** Set if it is shown in hex, as an address is. */
  readonly hexDigits?: number;
}

export type Members = [name: string, type: CairoType][];

/** A recursive type is a cycle of these. */
export type CairoType =
  | IntegerType
  | { readonly kind: "u256" | "bool" | "shortstring" | "ByteArray" }
  | { readonly kind: "array"; readonly item: CairoType; readonly length?: number }
  | { readonly kind: "option"; readonly item: CairoType }
  | { readonly kind: "tuple"; readonly items: readonly CairoType[] }
  | { readonly kind: "struct" | "enum"; readonly members: Members };

export function unsigned(name: string, bits: number, hexDigits?: number): IntegerType {
  const range = `from 0 to ${bits > 16 ? `2^${bits} − 1` : 2 ** bits - 1}`;
  return { kind: "integer", name, min: 0n, max: 2n ** BigInt(bits) - 1n, range, hexDigits };
}

function signed(bits: number): IntegerType {
  const half = 2n ** BigInt(bits - 1);
  const range = bits > 16 ? `from −2^${bits - 1} to 2^${bits - 1} − 1` : `from −${half} to ${half - 1n}`;
  return { kind: "integer", name: `i${bits}`, min: -half, max: half - 1n, range };
}

const INTEGERS: IntegerType[] = [
  { kind: "integer", name: "felt252", min: 0n, max: PRIME - 1n, range: "from 0 to 2^251 + 17 × 2^192" },
  ...[8, 16, 32, 64, 128].flatMap((bits) => [unsigned(`u${bits}`, bits), signed(bits)]),
  unsigned("usize", 32),
  unsigned("bytes31", 248, 62),
  unsigned("EthAddress", 160, 40),
  ...["ContractAddress", "ClassHash", "StorageAddress"].map((name) => unsigned(name, 251, 64)),
];

export const SCALARS: ReadonlyMap<string, CairoType> = new Map<string, CairoType>([
  ...INTEGERS.map((type) => [type.name, type] as const),
  ["felt", INTEGERS[0]],
  ...(["u256", "bool", "shortstring", "ByteArray"] as const).map((kind) => [kind, { kind }] as const),
]);

export function isUnit(type: CairoType): boolean {
  return type.kind === "tuple" && type.items.length === 0;
}

export function isRecord(json: unknown): json is Record<string, unknown> {
  return typeof json === "object" && json !== null && !Array.isArray(json);
}

/** The members and indices that lead to a value. */
export type Path = (string | number)[];

/** As in ` at moves[2].x`, and empty at the top. */
export function placeOf(path: Path): string {
  const steps = path.map((step) => (typeof step === "number" ? `[${step}]` : `.${step}`));
  if (steps.length > 12) steps.splice(6, steps.length - 12, "…");
  return steps.length === 0 ? "" : ` at ${steps.join("").replace(/^\./, "")}`;
}
