// From JSON to the values that an ABI takes. Arguments are private, so no message repeats one.

import { type AbiParameter, isAddress } from "viem";
import { LemmaError, quote } from "../../support/errors";

const ARRAY = /^(.*)\[(\d*)\]$/;
/** UTF-8 has none, so it would be encoded as another character. */
const LONE_SURROGATE = /\p{Surrogate}/u;
/** A double holds any decimal of this many digits. With more, it may not be what the user wrote. */
const EXACT_DIGITS = 15;

/** `json` is a list, or an object by name. `subject` starts each message, as in "The input". */
export function argumentsFrom(
  parameters: readonly AbiParameter[],
  json: unknown,
  subject: string,
): unknown[] {
  const fail = (place: string, wanted: string): never => {
    throw new LemmaError(
      `${subject}${place && ` at ${quote(place)}`} is not ${wanted}.`,
      `It must give (${parameters.map(({ type, name }) => `${type} ${name ?? ""}`.trim()).join(", ")}), as a list or by name.`,
    );
  };

  const membersOf = (members: readonly AbiParameter[], given: unknown, place: string): unknown[] => {
    const nameOf = (member: AbiParameter, i: number): string => plainName(member.name) || String(i);
    const isExact = members.every(({ name }) => name && Object.hasOwn(Object(given) as object, name));
    const plain = members.map(nameOf);
    const names =
      isExact || new Set(plain).size < plain.length ? members.map(({ name }, i) => name || String(i)) : plain;
    const isNamed = typeof given === "object" && given !== null && !Array.isArray(given);
    const fits = isNamed
      ? Object.keys(given).length === names.length && names.every((name) => Object.hasOwn(given, name))
      : Array.isArray(given) && given.length === names.length;
    if (!fits)
      fail(
        place,
        `a list of ${names.length} or an object with just ${names.map(quote).join(", ") || "nothing"}`,
      );
    return members.map((member, i) => {
      const value = (given as Record<string, unknown>)[isNamed ? names[i] : i];
      return valueOf(member, value, place ? `${place}.${names[i]}` : names[i]);
    });
  };

  const valueOf = (parameter: AbiParameter, given: unknown, place: string): unknown => {
    const [, itemType, length] = ARRAY.exec(parameter.type) ?? [];
    if (itemType !== undefined) {
      if (!Array.isArray(given) || (length !== "" && given.length !== Number(length)))
        return fail(place, length === "" ? "a list" : `a list of ${length}`);
      const item = { ...parameter, type: itemType };
      return Array.from(given, (each, i) => valueOf(item, each, `${place}[${i}]`));
    }
    if ("components" in parameter) return membersOf(parameter.components, given, place);
    const [value, wanted] = scalarOf(parameter.type, given);
    return value ?? fail(place, wanted);
  };

  return membersOf(parameters, json, "");
}

/** Solidity's habit of `_token` or `token_` for a parameter is not the caller's concern. */
function plainName(name = ""): string {
  return name.replace(/^_|_$/g, "");
}

/** The value, or undefined; and what it should have been. */
function scalarOf(type: string, given: unknown): [unknown, string] {
  if (type === "bool") return [typeof given === "boolean" ? given : undefined, "true or false"];
  if (type === "string")
    return [
      typeof given === "string" && !LONE_SURROGATE.test(given) ? given : undefined,
      "a string of whole characters",
    ];
  if (type === "address") {
    // ethers has the address of a signer in `address`, and of a contract in `target`.
    const { address, target } = (given ?? {}) as Record<string, unknown>;
    const text = [given, target, address].find((each) => typeof each === "string");
    return [text !== undefined && isAddress(text) ? text : undefined, "an address with a right checksum"];
  }
  const [, kind, digits] = /^([a-z]+)(\d*)$/.exec(type)!;
  if (kind === "int" || kind === "uint") {
    const value = integerOf(given);
    const fits =
      value !== undefined && BigInt[kind === "int" ? "asIntN" : "asUintN"](Number(digits), value) === value;
    return [
      fits ? value : undefined,
      `an exact whole number that fits ${type} (write a large one as a string)`,
    ];
  }
  const length = kind === "function" ? 24 : digits && Number(digits);
  const hex = given instanceof Uint8Array ? `0x${Buffer.from(given).toString("hex")}` : given;
  const fits = typeof hex === "string" && /^0x[0-9a-fA-F]*$/.test(hex) && hex.length % 2 === 0;
  const hasLength = fits && (length === "" || hex.length === 2 + 2 * length);
  return [hasLength ? hex : undefined, `0x and ${length === "" ? "whole" : length} bytes in hex`];
}

/** Takes decimal, hex and exponents, as in 1.5e18. */
function integerOf(given: unknown): bigint | undefined {
  if (typeof given === "bigint") return given;
  if (typeof given === "number") {
    if (Number.isSafeInteger(given)) return BigInt(given);
    const text = given.toExponential();
    return text.replace(/e.*|\D/g, "").length <= EXACT_DIGITS ? integerOf(text) : undefined;
  }
  if (typeof given !== "string") return undefined;
  if (/^0x[0-9a-f]{1,64}$/i.test(given)) return BigInt(given);
  const [, whole, fraction = "", exponent = "0"] =
    /^(-?\d{1,100})(?:\.(\d{1,100}))?(?:e\+?(\d{1,2}))?$/i.exec(given) ?? [];
  if (whole === undefined) return undefined;
  const [scaled, unit] = [BigInt(whole + fraction) * 10n ** BigInt(exponent), 10n ** BigInt(fraction.length)];
  return scaled % unit === 0n ? scaled / unit : undefined;
}
