// Reading the keys, proofs and public signals that snarkjs and gnark write.

import { CURVES } from "../groth16/curves";
import { fromGnarkKey, fromGnarkProof, isGnarkKey, isGnarkProof } from "../groth16/formats/gnark";
import { readTranscript } from "../groth16/formats/transcript";
import { withZkey } from "../groth16/formats/zkey-reader";
import { parseBelow } from "../groth16/integers";
import type { Proof, VerifyingKey } from "../groth16/types";
import { verify } from "../groth16/verify";
import { curveOf } from "../groth16/key-coordinates";
import { parseVerifyingKey, verifyingKeyIn } from "../groth16/verifying-key";
import { LemmaError, quote } from "../support/errors";
import { readJson } from "./json-file";

export interface ProofFiles {
  readonly proof: string;
  readonly key: string;
  readonly public: string;
}

export type CheckedProof =
  { verifyingKey: VerifyingKey; signals: bigint[]; proof: Proof } | { fault: string };

export function isZkey(file: string): boolean {
  return /\.zkey$/i.test(file);
}

/** From a `.zkey`, or from either tool's JSON. A key that is known to be unsound is refused by its name. */
export async function readVerifyingKey(file: string): Promise<VerifyingKey> {
  if (!isZkey(file)) {
    const json = await readJson(file, "verifying key", { exact: true });
    return naming(file, () => bound(parseVerifyingKey(isGnarkKey(json) ? fromGnarkKey(json) : json)));
  }
  return withZkey(file, async (zkey) => {
    const transcript = await readTranscript(zkey);
    return naming(file, async () => {
      const key = bound(await verifyingKeyIn(zkey));
      if (transcript.length === 0 || transcript.some(({ beacon }) => beacon === undefined)) return key;
      throw new LemmaError(
        "Its only contributions are beacons, which are public, so anyone can forge proofs for it.",
        "Add a secret contribution: lemma ceremony contribute.",
      );
    });
  });
}

/** A bad key is an error. Whatever is wrong with the proof or its signals is a fault. */
export async function checkProof(files: ProofFiles): Promise<CheckedProof> {
  const verifyingKey = await readVerifyingKey(files.key);
  const { nPublic, curve } = verifyingKey;
  const given = await readJson(files.public, "file of public signals", { exact: true });
  const listed = signalsIn(given);
  const json = await readJson(files.proof, "proof", { exact: true });
  if (listed?.length !== nPublic) return { fault: `the key takes a list of ${nPublic} public signals` };

  const order = CURVES[curveOf(verifyingKey)].scalarOrder;
  const signals = listed.map((signal) => parseBelow(fromHex(signal), order));
  if (!signals.every((signal) => signal !== undefined)) {
    return {
      fault: `public signal ${signals.indexOf(undefined)} is not a whole number from 0 to the field's order less 1`,
    };
  }
  // `verify` checks its form.
  const proof = (isGnarkProof(json) ? fromGnarkProof(json) : json) as Proof | undefined;
  if (proof === undefined) return { fault: "the proof has gnark commitments, and the key has none" };
  if (await verify(verifyingKey, signals, proof))
    return { verifyingKey, signals, proof: { ...proof, curve } };
  const hint = Array.isArray(given) ? "" : ", which are read in the file's order and not by name";
  return { fault: `the proof does not hold for this key and these public signals${hint}` };
}

/** snarkjs writes a list. gnark writes the circuit's fields, in the order of their signals. */
function signalsIn(json: unknown): unknown[] | undefined {
  if (Array.isArray(json)) return json as unknown[];
  if (typeof json !== "object" || json === null) return undefined;
  const signals: unknown[] = [];
  for (const stack: unknown[] = [json]; stack.length > 0;) {
    const next = stack.pop();
    if (typeof next !== "object") signals.push(next);
    // gnark leaves null in place of a secret field.
    else if (next !== null) for (const value of Object.values(next).reverse()) stack.push(value);
  }
  return signals;
}

function fromHex(signal: unknown): unknown {
  return typeof signal === "string" && /^0x[0-9a-f]{1,64}$/i.test(signal) ? BigInt(signal) : signal;
}

/** Not every setup gives each signal a row of its own, and two that share a point can be traded. */
function bound(key: VerifyingKey): VerifyingKey {
  const seen = new Map<string, number>();
  key.IC.slice(1).forEach(([x], signal) => {
    if (seen.has(x)) {
      throw new LemmaError(
        `The verifying key binds only the sum or difference of public signals ${seen.get(x)} and ${signal}, so one proof would hold for many values.`,
        "Put each in a constraint of its own, and make the key again.",
      );
    }
    seen.set(x, signal);
  });
  return key;
}

async function naming<Result>(file: string, work: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (cause) {
    if (!(cause instanceof LemmaError)) throw cause;
    throw new LemmaError(`The key ${quote(file)} is refused. ${cause.problem}`, cause.remedy, { cause });
  }
}
