// Where a query's columns come from: the words of an event, and those that a call returns.

import {
  type AbiEvent,
  type AbiFunction,
  type AbiParameter,
  concat,
  encodeAbiParameters,
  type Hex,
  isAddress,
  keccak256,
  parseAbiItem,
  stringToHex,
  toEventSelector,
  toFunctionSelector,
} from "viem";
import { type Log, type LogFilter, matches } from "../../chain/logs/filter";
import { LemmaError, quote } from "../../support/errors";
import { argumentsFrom } from "../contract/arguments";
import type { CallData, StreamData, Value } from "./data";
import type { Column, Row } from "./formula";

const ELEMENTARY = /^(address|bool|u?int\d+|bytes\d+)$/;
const DIGITS = 64;

const LOG_COLUMNS: readonly Column[] = [
  { name: "block.number", type: "uint256" },
  { name: "block.timestamp", type: "uint256" },
  { name: "tx.index", type: "uint256" },
  { name: "log.index", type: "uint256" },
  { name: "log.address", type: "address" },
];

/** A column, and which word holds it. */
interface Field extends Column {
  readonly word: number;
}

export interface EventSource {
  readonly name: string;
  readonly filter: LogFilter;
  readonly columns: readonly Column[];
  /** All that decides which logs are read, and how. */
  readonly canonical: unknown;
  /** Undefined for a log that is not such an event. */
  rowOf(log: Log): Row | undefined;
}

export interface CallSource {
  readonly name: string;
  readonly to: Hex;
  readonly data: Hex;
  readonly columns: readonly Column[];
  readonly canonical: unknown;
  /** Undefined unless it has the types that the function is said to return. */
  rowOf(returned: Hex): Row | undefined;
}

export function eventSource({ event: signature, addresses, where }: StreamData): EventSource {
  const event = itemOf(signature, "event") as AbiEvent;
  const indexed = event.inputs.filter((each) => each.indexed);
  const names = event.inputs.flatMap(({ name }) => name || []);
  if (indexed.length > 3 || new Set(names).size < names.length)
    throw new LemmaError(
      `The event ${quote(signature)} has over three indexed parameters, or two of one name.`,
      "Copy it from the contract.",
    );
  const stray = Object.keys(where).find((name) => !indexed.some((each) => each.name === name));
  if (stray !== undefined)
    throw new LemmaError(
      `\`where\` names ${quote(stray)}, which is not an indexed parameter of ${event.name}.`,
      "Use `filter` for the others.",
    );
  const allowed = (each: AbiParameter): Hex[] =>
    Object.hasOwn(where, each.name ?? "") ? where[each.name!].map((value) => topicOf(each, value)) : [];
  const filter = {
    addresses: asSet(addresses.map(addressOf)),
    topics: [[toEventSelector(event)], ...indexed.map((each) => asSet(allowed(each)))],
  };
  // A topic holds only the hash of anything longer than a word.
  const inTopics = indexed.map(({ name, type }) => ({
    name,
    type: ELEMENTARY.test(type) ? type : "bytes32",
  }));
  const { fields, words, isStatic } = layoutOf([
    ...inTopics,
    ...event.inputs.filter((each) => !each.indexed),
  ]);
  const isNamed = ({ name }: Field): boolean => name !== "";
  return {
    name: event.name,
    filter,
    columns: [...LOG_COLUMNS, ...fields.filter(isNamed)],
    canonical: [
      filter.addresses,
      filter.topics,
      event.inputs.map(({ name = "", indexed = false }) => [name, indexed]),
    ],
    rowOf: (log) => {
      if (!matches(filter, log)) return undefined;
      const digits = [...log.topics.slice(1), log.data].map((hex) => hex.slice(2)).join("");
      const values =
        isStatic && digits.length !== words * DIGITS ? undefined : valuesIn(digits, words, fields);
      const own = [log.blockNumber, log.timestamp, log.txIndex, log.index, log.address].map(BigInt);
      return values && [...own, ...values.filter((_, i) => isNamed(fields[i]))];
    },
  };
}

/** One returned value is the column `as`. Several are `as.<name>`, or `as.<position>`. */
export function callSource({ address, function: signature, args }: CallData, as: string): CallSource {
  const item = itemOf(signature, "function") as AbiFunction;
  const { name, inputs, outputs } = item;
  const { fields, words } = layoutOf(
    outputs.map((each, i) => ({ ...each, name: outputs.length === 1 ? as : `${as}.${each.name || i}` })),
  );
  if (fields.length === 0)
    throw new LemmaError(
      `The function ${quote(signature)} returns no value of one word.`,
      "Write it as in `function price() returns (uint256)`, with a struct's members as its values.",
    );
  if (inputs.some(({ type }) => !ELEMENTARY.test(type) && !isBytes(type)))
    throw new LemmaError(
      `The function ${quote(signature)} takes a list, a struct or a function, which \`args\` cannot give.`,
      "Call it through a contract of your own that takes single values.",
    );
  const to = addressOf(address);
  const data = concat([
    toFunctionSelector(item),
    encodeAbiParameters(inputs, argumentsFrom(inputs, args, `\`args\` of ${name}`)),
  ]).toLowerCase() as Hex;
  const canonical = [to, data, words, fields.map(({ name, type, word }) => [name, type, word])];
  return {
    name,
    to,
    data,
    columns: fields,
    canonical,
    rowOf: (returned) => valuesIn(returned.slice(2), words, fields),
  };
}

function itemOf(signature: string, type: "event" | "function"): unknown {
  const text = signature.trim().replace(/\s+/g, " ").replace(/ ?;$/, "");
  try {
    return parseAbiItem(text.startsWith(`${type} `) ? text : `${type} ${text}`);
  } catch (cause) {
    const example =
      type === "event"
        ? "event Transfer(address indexed from, address indexed to, uint256 value)"
        : "function price() view returns (uint256)";
    throw new LemmaError(
      `${quote(signature)} is not the signature of ${type === "event" ? "an event that has a topic" : "a function"}.`,
      `Write it as in \`${example}\`.`,
      { cause },
    );
  }
}

function addressOf(text: string): Hex {
  if (isAddress(text)) return text.toLowerCase() as Hex;
  throw new LemmaError(
    `${quote(text)} is not an address, or its checksum is wrong.`,
    "Give 0x and 40 hexadecimal digits.",
  );
}

function topicOf(parameter: AbiParameter, given: Value): Hex {
  const { name, type } = parameter;
  const isHashed = isBytes(type);
  if (!isHashed && !ELEMENTARY.test(type))
    throw new LemmaError(
      `\`where\` cannot match ${name}, which is a list or a struct.`,
      "Compare its hash in a `filter`.",
    );
  const [value] = argumentsFrom([parameter], [given], "`where`");
  if (isHashed) return keccak256(type === "string" ? stringToHex(value as string) : (value as Hex));
  return encodeAbiParameters([parameter], [value]).toLowerCase() as Hex;
}

function isBytes(type: string): boolean {
  return type === "string" || type === "bytes";
}

function asSet(values: readonly Hex[]): Hex[] {
  return [...new Set(values)].sort();
}

/** The head of an ABI encoding. Only what is of one word is a field. */
function layoutOf(parameters: readonly AbiParameter[]): {
  fields: Field[];
  words: number;
  isStatic: boolean;
} {
  const layout = { fields: [] as Field[], words: 0, isStatic: true };
  for (const parameter of parameters) {
    const { name = "", type } = parameter;
    if (ELEMENTARY.test(type)) layout.fields.push({ name, type, word: layout.words });
    const words = wordsOf(parameter);
    layout.isStatic &&= words !== undefined;
    layout.words += words ?? 1;
  }
  return layout;
}

/** Undefined for a dynamic type. */
function wordsOf(parameter: AbiParameter): number | undefined {
  const [, itemType, length] = /^(.*)\[(\d*)\]$/.exec(parameter.type) ?? [];
  if (itemType !== undefined) {
    const each = length === "" ? undefined : wordsOf({ ...parameter, type: itemType });
    return each && each * Number(length);
  }
  if (!("components" in parameter)) return isBytes(parameter.type) ? undefined : 1;
  const { words, isStatic } = layoutOf(parameter.components);
  return isStatic ? words : undefined;
}

function valuesIn(digits: string, words: number, fields: readonly Field[]): bigint[] | undefined {
  if (digits.length < words * DIGITS) return undefined;
  const values = fields.map(({ type, word }) =>
    valueOf(type, BigInt(`0x${digits.slice(word * DIGITS, (word + 1) * DIGITS)}`)),
  );
  return values.includes(undefined) ? undefined : (values as bigint[]);
}

/** Undefined if the word has bits that its type does not. `bytes4` is the number that its four bytes spell. */
export function valueOf(type: string, word: bigint): bigint | undefined {
  const size = Number(/\d*$/.exec(type)![0]);
  if (type.startsWith("bytes"))
    return BigInt.asUintN(256 - 8 * size, word) === 0n ? word >> BigInt(256 - 8 * size) : undefined;
  const bits = size || (type === "bool" ? 1 : 160);
  const value = type.startsWith("int") ? BigInt.asIntN(bits, word) : BigInt.asUintN(bits, word);
  return BigInt.asUintN(256, value) === word ? value : undefined;
}

/** The inverse of `valueOf`, or undefined if the type has no such value. */
export function wordFor(type: string, value: bigint): bigint | undefined {
  const word = BigInt.asUintN(
    256,
    type.startsWith("bytes") ? value << BigInt(256 - 8 * Number(type.slice(5))) : value,
  );
  return valueOf(type, word) === value ? word : undefined;
}
