// Running and proving with another tool's key, from a `.wtns` file or from circom's witness program.

import { withSource } from "../groth16/formats/source";
import { readWtns } from "../groth16/formats/wtns";
import { countConstraints, withZkey } from "../groth16/formats/zkey-reader";
import { CURVES, type Curve } from "../groth16/curves";
import type { Field } from "../circuit/field";
import { checkWitness, proveWitness, publicSignalsOf } from "../groth16/prove";
import { type MemoryFile, withSnarkjs } from "../groth16/snarkjs";
import { LemmaError, messageOf, quote } from "../support/errors";
import type { Reporter } from "../support/reporter";
import { faultOf } from "./check";
import { attached, importedReceipt } from "./imported";
import { readJson } from "./json-file";
import type { Key } from "./key";
import type { Receipt } from "./receipt";

export interface Witness {
  readonly field: Field;
  readonly witness: Uint8Array;
}

const WTNS_MAGIC = "wtns";

/** `purpose` completes "which is not enough to". */
export async function importedZkey(key: Key, purpose: string): Promise<string> {
  const zkey = await attached(key, "zkey");
  if (zkey !== undefined) return zkey;
  throw new LemmaError(
    `Lemma has only the verifying key of ${key.program}, which is not enough to ${purpose}.`,
    "Give its .zkey in its place. Or prove with the tool that made it, and pass the proof to verify or submit.",
  );
}

export function constraintsOf(zkey: string): Promise<number> {
  return withZkey(zkey, countConstraints);
}

/** Has the field and the length that `zkey` asks for. Only a proof can show that it satisfies the circuit. */
export async function witnessFor(
  key: Key,
  zkey: string,
  input: string | object | undefined,
): Promise<Witness & { signals: bigint[] }> {
  if (input === undefined) {
    throw new LemmaError(
      "No input was given.",
      "Pass --input with a .wtns file, or with circom's JSON input.",
    );
  }
  const isWitness = typeof input === "string" && (/\.wtns$/i.test(input) || (await startsAsWitness(input)));
  const { field, witness } = await readWtns(isWitness ? input : await calculate(key, input));
  return withZkey(zkey, (header) => {
    checkWitness(header, witness, field);
    return Promise.resolve({ field, witness, signals: publicSignalsOf(header, witness).map(BigInt) });
  });
}

/** The receipt that it returns has passed verification. */
export async function proveImported(
  key: Key,
  zkey: string,
  { field, witness }: Witness,
  reporter: Reporter,
): Promise<Receipt> {
  const { proof, publicSignals } = await proveWitness(zkey, witness, reporter, field);
  const receipt = importedReceipt(key, publicSignals.map(BigInt), proof);
  if ((await faultOf(key, receipt)) === undefined) return receipt;
  throw new LemmaError(
    `The witness does not satisfy the circuit of ${key.program}: its proof does not verify.`,
    "Check that the witness, or the .wasm, is from the same compilation as the .zkey.",
  );
}

function startsAsWitness(file: string): Promise<boolean> {
  return withSource(file, "input file", async (source) => {
    const start = await source.read(0, Math.min(WTNS_MAGIC.length, source.size));
    return Buffer.from(start).toString("latin1") === WTNS_MAGIC;
  });
}

async function calculate(key: Key, input: string | object): Promise<Uint8Array> {
  const wasm = await attached(key, "wasm");
  if (wasm === undefined) {
    throw new LemmaError(
      `The input is not a .wtns file, and ${key.program} has no witness program to make one.`,
      "Give a .wtns file, or circom's .wasm with --wasm or `wasm` in the program's config.",
    );
  }
  const json =
    typeof input === "string" ? await readJson(input, "input file", { secret: true, exact: true }) : input;
  if (typeof json !== "object" || json === null || Array.isArray(json)) {
    throw new LemmaError(
      "The input is not an object.",
      'Give each of the circuit\'s inputs by name, as in { "a": "3" }.',
    );
  }
  const curve = CURVES[key.curve];
  const signals = signalsOf(curve, json, "", 0) as object;
  const wtns: MemoryFile = { type: "mem" };
  await withSnarkjs(curve, (snarkjs) => snarkjs.wtns.calculate(signals, wasm, wtns)).catch(
    (cause: unknown) => {
      throw new LemmaError(
        `circom's witness program refused the input: ${quote(messageOf(cause).trim())}.`,
        "Check the names, lengths and values of the inputs.",
        { cause },
      );
    },
  );
  return wtns.data as Uint8Array;
}

const MAX_DEPTH = 32;

/** circom would take a rounded number, an empty string or a value beyond the field for some other value. */
function signalsOf(curve: Curve, json: unknown, place: string, depth: number): unknown {
  if (typeof json === "object" && json !== null && depth < MAX_DEPTH) {
    if (Array.isArray(json))
      return Array.from(json, (each, i) => signalsOf(curve, each, `${place}[${i}]`, depth + 1));
    return Object.fromEntries(
      Object.entries(json).map(([name, each]) => [
        name,
        signalsOf(curve, each, place ? `${place}.${name}` : name, depth + 1),
      ]),
    );
  }
  const isInteger =
    typeof json === "bigint" ||
    typeof json === "boolean" ||
    Number.isSafeInteger(json) ||
    (typeof json === "string" && /^(-?\d{1,100}|0x[0-9a-f]{1,100})$/i.test(json));
  const value = isInteger ? BigInt(json as string) : undefined;
  const order = curve.scalarOrder;
  if (value !== undefined && value > -order && value < order) return (value + order) % order;
  throw new LemmaError(
    `The input ${quote(place)} is not a whole number smaller than the order of ${curve.name}'s field.`,
    "Write it in full, as a decimal or 0x string.",
  );
}
