// A call's arguments with room for the most that each may hold. The ABI lets data have gaps, so every word has one
// place whatever the lengths are. Stored keys rely on this layout.

import { type AbiParameter, encodeAbiParameters, type Hex, numberToHex, padHex, stringToHex } from "viem";
import { type Bounds, powerOfTwo } from "../../../circuit/int";
import { LemmaError, quote } from "../../../support/errors";

const ARRAY = /^(.*)\[(\d*)\]$/;
const MAX_WORDS = 2 ** 14;

/** By the argument's name, as in `scores`, `loan.note` and, for the items of a list, `rows[]`. */
export type Lengths = Readonly<Record<string, number>>;

export interface Slot {
  /** What the word is, once shifted right by `shift`. */
  readonly range: Bounds;
  readonly shift: number;
  readonly argument: string;
  /** For the arguments given, or zero. */
  readonly value: bigint;
}

/** `values` are as viem takes them. `lengthOf` gives the bound of each list, string or `bytes`. */
export function layOut(
  parameters: readonly AbiParameter[],
  lengthOf: (name: string) => number,
  values: readonly unknown[] = [],
): Slot[] {
  let count = 0;
  const slot = (argument: string, range: Bounds, value: bigint, shift = 0): Slot => {
    if (++count <= MAX_WORDS) return { argument, range, value, shift };
    throw new LemmaError(
      `The arguments could take over ${MAX_WORDS} words, the limit for a circuit.`,
      "Lower `maxLengths`.",
    );
  };
  const lengthSlot = (name: string, length: number, unit: string): Slot => {
    const most = lengthOf(name);
    if (length <= most) return slot(name, { min: 0n, max: BigInt(most) }, BigInt(length));
    throw new LemmaError(
      `The argument ${quote(name)} has more than the ${most} ${unit} that its circuit has room for.`,
      "Give fewer, or raise `maxLengths` and deploy again.",
    );
  };

  const sequence = (members: readonly [AbiParameter, string, unknown][]): Slot[] => {
    const parts = members.map(([parameter, name, value]) => ({
      name,
      words: wordsOf(parameter, name, value),
      isTail: isDynamic(parameter),
    }));
    let end = parts.reduce((total, { words, isTail }) => total + (isTail ? 1 : words.length), 0);
    const heads = parts.flatMap(({ name, words, isTail }) => {
      if (!isTail) return words;
      const offset = BigInt(32 * ((end += words.length) - words.length));
      return slot(name, { min: offset, max: offset }, offset);
    });
    return [...heads, ...parts.flatMap(({ words, isTail }) => (isTail ? words : []))];
  };

  const wordsOf = (parameter: AbiParameter, name: string, value: unknown): Slot[] => {
    const { type } = parameter;
    const list = (value ?? []) as unknown[];
    const [, itemType, size] = ARRAY.exec(type) ?? [];
    if (itemType !== undefined) {
      const head = size === "" ? [lengthSlot(name, list.length, "items")] : [];
      const length = Math.min(size === "" ? lengthOf(name) : Number(size), MAX_WORDS + 1);
      return [
        ...head,
        ...sequence(
          Array.from({ length }, (_, i) => [{ ...parameter, type: itemType }, `${name}[]`, list[i]]),
        ),
      ];
    }
    if ("components" in parameter)
      return sequence(parameter.components.map((member, i) => [member, `${name}.${member.name}`, list[i]]));
    if (type === "bytes" || type === "string") {
      const digits = (
        value === undefined ? "0x" : type === "string" ? stringToHex(value as string) : (value as Hex)
      ).slice(2);
      const chunk = (_: unknown, i: number): Slot =>
        slot(name, unsignedOf(256), BigInt(`0x${digits.slice(64 * i, 64 * i + 64).padEnd(64, "0")}`));
      return [
        lengthSlot(name, digits.length / 2, "bytes"),
        ...Array.from({ length: Math.ceil(lengthOf(name) / 32) }, chunk),
      ];
    }
    const word =
      value === undefined
        ? 0n
        : BigInt(encodeAbiParameters([{ type: type === "function" ? "bytes24" : type }], [value]));
    const [, kind, digits] = /^([a-z]+)(\d*)$/.exec(type)!;
    const bits = { bool: 1, address: 160, function: 192, bytes: 8 * Number(digits) }[kind] ?? Number(digits);
    if (kind === "int" && bits < 256)
      return [slot(name, { min: -powerOfTwo(bits - 1), max: powerOfTwo(bits - 1) - 1n }, word)];
    return [slot(name, unsignedOf(bits), word, kind === "bytes" || kind === "function" ? 256 - bits : 0)];
  };

  return sequence(parameters.map((parameter, i) => [parameter, parameter.name || String(i), values[i]]));
}

export function calldataOf(selector: Hex, slots: readonly Slot[]): Hex {
  return `${selector}${slots.map(({ value }) => padHex(numberToHex(value)).slice(2)).join("")}`;
}

/** The bound of each dynamic argument, from a setting that gives one for all or one for each. */
export function lengthsFor(
  parameters: readonly AbiParameter[],
  setting: number | Lengths | undefined,
): Lengths {
  const found = new Map<string, number>();
  const visit = (parameter: AbiParameter, name: string): void => {
    const [, itemType, size] = ARRAY.exec(parameter.type) ?? [];
    if (size === "" || parameter.type === "bytes" || parameter.type === "string") {
      const most =
        typeof setting === "object" ? (Object.hasOwn(setting, name) ? setting[name] : undefined) : setting;
      if (most === undefined) {
        throw new LemmaError(
          `The argument ${quote(name)} may have any length, and a circuit has a fixed size.`,
          `Set the program's \`maxLengths\`, as in { ${JSON.stringify(name)}: 8 }. Or the seal "attested" can run it as it is.`,
        );
      }
      found.set(name, most);
    }
    if (itemType !== undefined) visit({ ...parameter, type: itemType }, `${name}[]`);
    else if ("components" in parameter)
      for (const member of parameter.components) visit(member, `${name}.${member.name}`);
  };
  parameters.forEach((parameter, i) => visit(parameter, parameter.name || String(i)));
  const stray = Object.keys(typeof setting === "object" ? setting : {}).find((name) => !found.has(name));
  if (stray === undefined) return Object.fromEntries(found);
  throw new LemmaError(
    `\`maxLengths\` has ${quote(stray)}, which is not a list, string or bytes among the arguments.`,
    found.size === 0 ? "Leave it out." : `Those are: ${[...found.keys()].map(quote).join(", ")}.`,
  );
}

function isDynamic(parameter: AbiParameter): boolean {
  const { type } = parameter;
  return (
    /\[\]|^(bytes|string)(\[|$)/.test(type) ||
    ("components" in parameter && parameter.components.some(isDynamic))
  );
}

function unsignedOf(bits: number): Bounds {
  return { min: 0n, max: powerOfTwo(bits) - 1n };
}
