// The seal of a split program: the parts' keys, the links, and then a proof for each part.
//
// The keys of many parts would not fit in a contract, so the verifier holds only their hash, and they travel
// with the proofs. Each is: its number of signals, its three pairs as the pairing precompile takes them, and for
// each signal its point and its place among the program's signals and links.

import { curveOf, parseKeyCoordinates } from "./key-coordinates";
import { decodeProof, wordDigitsOf } from "./seal";
import type { VerifyingKey } from "./types";
import { verify } from "./verify";

type Hex = `0x${string}`;

const LINK_DIGITS = 64;

export interface SplitKey {
  readonly parts: readonly { readonly verifyingKey: VerifyingKey; readonly signals: readonly number[] }[];
  readonly linkCount: number;
}

export interface SplitProof {
  readonly links: readonly bigint[];
  readonly proofs: readonly Hex[];
}

export function encodeSplitSeal(key: SplitKey, { links, proofs }: SplitProof): Hex {
  const rest = [...links.map((link) => digits(link, LINK_DIGITS)), ...proofs.map((proof) => proof.slice(2))];
  return `${encodePartKeys(key)}${rest.join("")}`;
}

/** Undefined unless it has this key's length, and begins with this key's parts. */
export function decodeSplitSeal(key: SplitKey, seal: Hex): SplitProof | undefined {
  const keys = encodePartKeys(key);
  const proofDigits = 8 * wordDigitsOf(curveOf(key.parts[0].verifyingKey));
  const length = keys.length + key.linkCount * LINK_DIGITS + key.parts.length * proofDigits;
  if (seal.length !== length || !seal.startsWith(keys)) return undefined;
  let end = keys.length;
  const next = (count: number): Hex => `0x${seal.slice(end, (end += count))}`;
  return {
    links: Array.from({ length: key.linkCount }, () => BigInt(next(LINK_DIGITS))),
    proofs: key.parts.map(() => next(proofDigits)),
  };
}

/** Whether each part's proof holds for its share of the signals and links. */
export async function verifySplit(
  key: SplitKey,
  signals: readonly bigint[],
  { links, proofs }: SplitProof,
): Promise<boolean> {
  const all = [...signals, ...links];
  for (const [index, part] of key.parts.entries()) {
    const proof = decodeProof(curveOf(part.verifyingKey), proofs[index]);
    if (
      !(await verify(
        part.verifyingKey,
        part.signals.map((place) => all[place]),
        proof,
      ))
    )
      return false;
  }
  return true;
}

/** Whether every signal is in some part, and every link in two. Otherwise a prover could choose it freely. */
export function bindsAll({ parts, linkCount }: SplitKey, signalCount: number): boolean {
  const places = parts.flatMap(({ signals }) => [...new Set(signals)]);
  const uses = new Map<number, number>();
  for (const place of places) uses.set(place, (uses.get(place) ?? 0) + 1);
  return (
    parts.every(({ verifyingKey, signals }) => verifyingKey.IC.length === signals.length + 1) &&
    uses.size === signalCount + linkCount &&
    [...uses].every(
      ([place, count]) => place < signalCount || (place < signalCount + linkCount && count >= 2),
    )
  );
}

export function encodePartKeys({ parts }: SplitKey): Hex {
  const encoded = parts.map(({ verifyingKey, signals }) => {
    const { curve, alpha, beta, gamma, delta, publicWires } = parseKeyCoordinates(verifyingKey);
    const words = (point: readonly bigint[]): string => {
      // BN254's precompile takes c1 before c0.
      const ordered =
        point.length === 4 && curve.name === "bn254" ? [1, 0, 3, 2].map((i) => point[i]) : point;
      return ordered.map((word) => digits(word, wordDigitsOf(curve.name))).join("");
    };
    const negated = (point: readonly bigint[]): bigint[] =>
      point.map((word, i) => (i < point.length / 2 ? word : (curve.baseOrder - word) % curve.baseOrder));
    const pairs = [negated(alpha), beta, publicWires[0], negated(gamma), [0n, 0n], negated(delta)];
    const terms = signals.map((place, i) => words(publicWires[i + 1]) + digits(BigInt(place), 64));
    return digits(BigInt(signals.length), 64) + pairs.map(words).join("") + terms.join("");
  });
  return `0x${encoded.join("")}`;
}

function digits(value: bigint, count: number): string {
  return value.toString(16).padStart(count, "0");
}
