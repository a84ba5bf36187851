// A stored circuit is: "lmcr", a format version and the header's length as little-endian 32-bit words,
// the header as JSON padded with spaces to a whole word, the five arrays, and the CRC-32 of all that.

import { crc32 } from "node:zlib";
import { LemmaError, quote } from "../support/errors";
import * as z from "../support/schema";
import { type Circuit, Hint, STEP_WORDS } from "./circuit";
import { bitLength } from "./field";

const MAGIC = "lmcr";
const VERSION = 1;
const PREFIX_BYTES = 12;
const CHECKSUM_BYTES = 4;
const ARRAYS = ["sumStarts", "termWires", "termCoefficients", "rows", "steps"] as const;
type Arrays = Record<(typeof ARRAYS)[number], Uint32Array>;

const count = z.int().min(0).max(0xffffffff);
const INTEGER = /^-?\d{1,80}$/;
const isInteger = (json: unknown): boolean => typeof json === "string" && INTEGER.test(json);
const headerSchema = z.strictObject({
  order: z.custom<string>(isInteger, "expected an integer"),
  wireCount: count,
  publicCount: count,
  inputCount: count,
  // There may be millions, so they get one check and no copy.
  coefficients: z.custom<string[]>(
    (json) => Array.isArray(json) && json.every(isInteger),
    "expected integers",
  ),
  labels: z.array(z.strictObject({ firstStep: count, text: z.string() })),
  lengths: z.array(count).min(ARRAYS.length).max(ARRAYS.length),
});

/** The file's bytes, in chunks. Equal circuits give equal bytes. */
export function encodeCircuit(circuit: Circuit): Uint8Array[] {
  const json = JSON.stringify({
    order: String(circuit.field.order),
    wireCount: circuit.wireCount,
    publicCount: circuit.publicCount,
    inputCount: circuit.inputCount,
    coefficients: circuit.coefficients.map(String),
    labels: [...circuit.labels],
    lengths: ARRAYS.map((name) => circuit[name].length),
  } satisfies z.output<typeof headerSchema>);
  const header = Buffer.alloc(Math.ceil(Buffer.byteLength(json) / 4) * 4, " ");
  header.write(json);
  const prefix = Buffer.alloc(PREFIX_BYTES, MAGIC);
  prefix.writeUInt32LE(VERSION, 4);
  prefix.writeUInt32LE(header.length, 8);
  const arrays = ARRAYS.map((name) => circuit[name]);
  const chunks = [prefix, header, ...arrays.map((a) => new Uint8Array(a.buffer, a.byteOffset, a.byteLength))];
  const checksum = Buffer.alloc(CHECKSUM_BYTES);
  // Given an empty chunk, zlib may start the checksum again.
  checksum.writeUInt32LE(chunks.reduce((crc, chunk) => (chunk.length > 0 ? crc32(chunk, crc) : crc), 0));
  return [...chunks, checksum];
}

/** Reads a stored circuit, and checks every index in it. `file` is for messages. */
export function decodeCircuit(bytes: Uint8Array, file: string): Circuit {
  const damaged = (reason: string): LemmaError =>
    new LemmaError(`The circuit file ${quote(file)} ${reason}.`, "Restore the key's folder from a copy.");

  // Views of 32-bit words must start on a word.
  const aligned = bytes.byteOffset % 4 === 0 ? bytes : new Uint8Array(bytes);
  const buffer = Buffer.from(aligned.buffer, aligned.byteOffset, aligned.byteLength);
  if (buffer.length < PREFIX_BYTES || buffer.toString("latin1", 0, 4) !== MAGIC)
    throw damaged("is not a circuit");
  const version = buffer.readUInt32LE(4);
  if (version !== VERSION) {
    throw new LemmaError(
      `The circuit file ${quote(file)} has format version ${version}, and this Lemma reads version ${VERSION}.`,
      "Upgrade hardhat-lemma.",
    );
  }

  const end = buffer.length - CHECKSUM_BYTES;
  if (crc32(buffer.subarray(0, end)) !== buffer.readUInt32LE(end)) throw damaged("is cut short or altered");

  let at = PREFIX_BYTES + buffer.readUInt32LE(8);
  const header = parseHeader(buffer.toString("utf8", PREFIX_BYTES, at));
  if (header === undefined || at % 4 !== 0) throw damaged("has a damaged header");
  const { order, coefficients, lengths, ...counts } = header;
  if (at + 4 * lengths.reduce((total, length) => total + length) !== end) throw damaged("has the wrong size");

  const arrays = {} as Arrays;
  ARRAYS.forEach((name, i) => {
    arrays[name] = new Uint32Array(buffer.buffer, buffer.byteOffset + at, lengths[i]);
    at += 4 * lengths[i];
  });
  const circuit = {
    field: { order: BigInt(order) },
    coefficients: coefficients.map(BigInt),
    ...counts,
    ...arrays,
  };
  if (circuit.field.order < 3n || !sumsAreValid(circuit) || !stepsAreValid(circuit))
    throw damaged("is damaged");
  return circuit;
}

function parseHeader(json: string): z.output<typeof headerSchema> | undefined {
  try {
    return headerSchema.parse(JSON.parse(json));
  } catch {
    return undefined;
  }
}

function sumsAreValid(circuit: Circuit): boolean {
  const { field, sumStarts, termWires, termCoefficients, rows, wireCount, coefficients } = circuit;
  if (sumStarts[0] !== 0 || sumStarts.at(-1) !== termWires.length) return false;
  const [below, above] = [-field.order, field.order];
  return (
    coefficients.every((coefficient) => below < coefficient && coefficient < above) &&
    termCoefficients.length === termWires.length &&
    rows.length % 3 === 0 &&
    wiresRise(sumStarts, termWires, wireCount) &&
    allBelow(termCoefficients, coefficients.length) &&
    allBelow(rows, sumStarts.length - 1)
  );
}

function stepsAreValid({ field, steps, sumStarts, wireCount, publicCount, inputCount }: Circuit): boolean {
  if (steps.length % STEP_WORDS !== 0) return false;
  // Without this limit, a few bytes could ask for billions of wires.
  const mostBits = bitLength(field.order);
  let [wires, inputs] = [1, 0];
  for (let at = 0; at < steps.length; at += STEP_WORDS) {
    const hint: Hint = steps[at];
    const first = steps[at + 1];
    const count = steps[at + 2];
    if (!(hint in Hint) || (hint === Hint.Bits ? count > mostBits : count !== 1)) return false;
    if (count > 0 && (first === 0 || first + count > wireCount)) return false;
    if (Math.max(steps[at + 3], steps[at + 4], steps[at + 5]) >= sumStarts.length - 1) return false;
    wires += count;
    if (hint === Hint.Input) inputs++;
  }
  return wires === wireCount && inputs === inputCount && publicCount < wireCount;
}

/** Whether the sums follow one another, and each names wires that exist, in rising order. */
function wiresRise(sumStarts: Uint32Array, termWires: Uint32Array, wireCount: number): boolean {
  for (let sum = 1, term = 0; sum < sumStarts.length; sum++) {
    const end = sumStarts[sum];
    if (end < term || end > termWires.length) return false;
    let last = -1;
    for (; term < end; last = termWires[term++]) if (termWires[term] <= last) return false;
    if (last >= wireCount) return false;
  }
  return true;
}

function allBelow(indices: Uint32Array, limit: number): boolean {
  for (let i = 0; i < indices.length; i++) if (indices[i] >= limit) return false;
  return true;
}
