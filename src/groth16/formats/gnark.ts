// gnark's verifying keys and proofs, as Go's encoding/json writes them, in snarkjs's shape. Nothing here
// vouches for a point: the caller checks the result as it would check snarkjs's own.
import { LemmaError } from "../../support/errors";
import { findCurve, type Curve } from "../curves";
import { isOnCurve } from "./points";
import { parseBelow } from "../integers";

export function isGnarkKey(json: unknown): boolean {
  return at(json, "G1") !== undefined && at(json, "G2") !== undefined;
}

export function isGnarkProof(json: unknown): boolean {
  return at(json, "Ar") !== undefined;
}

export function fromGnarkKey(json: unknown): object {
  // `CommitmentKey`, in the singular, is filled in even where the circuit commits to nothing.
  const lists = [
    at(json, "PublicAndCommitmentCommitted"),
    at(json, "CommitmentKeys"),
    at(json, "CommitmentInfo", "Committed"),
  ];
  if (lists.some(hasEntries)) {
    throw new LemmaError(
      "This gnark key uses commitments, whose proofs need a hash and a pairing check beyond Groth16's.",
      "Use gnark's own verifier, or build the circuit without api.Commit, which its range checks and lookups call.",
    );
  }
  const [alpha, wires] = [at(json, "G1", "Alpha"), at(json, "G1", "K")];
  // The file does not name its curve, and no point lies on both.
  const curve = findCurve((each) => liesOn(each, alpha));
  if (curve === undefined || !Array.isArray(wires)) {
    throw new LemmaError(
      `This gnark key ${curve ? "has no list G1.K" : "has a G1.Alpha that is on neither BN254 nor BLS12-381"}.`,
      "Give a Groth16 verifying key on one of those curves, as json.Marshal writes it.",
    );
  }
  return {
    protocol: "groth16",
    curve: curve.snarkjsName,
    nPublic: wires.length - 1,
    vk_alpha_1: g1(alpha),
    vk_beta_2: g2(at(json, "G2", "Beta")),
    vk_gamma_2: g2(at(json, "G2", "Gamma")),
    vk_delta_2: g2(at(json, "G2", "Delta")),
    IC: wires.map(g1),
  };
}

/** Undefined for a proof with commitments, which is for no key that Lemma takes. */
export function fromGnarkProof(json: unknown): object | undefined {
  if (hasEntries(at(json, "Commitments"))) return undefined;
  return { pi_a: g1(at(json, "Ar")), pi_b: g2(at(json, "Bs")), pi_c: g1(at(json, "Krs")) };
}

function liesOn(curve: Curve, point: unknown): boolean {
  const coordinates = ["X", "Y"].map((name) => parseBelow(at(point, name), curve.baseOrder));
  return coordinates.every((value) => value !== undefined) && isOnCurve(curve, 1, coordinates);
}

function g1(point: unknown): unknown[] {
  const [x, y] = [at(point, "X"), at(point, "Y")];
  return [x, y].every((value) => value === 0 || value === "0") ? ["0", "1", "0"] : [x, y, "1"];
}

function g2(point: unknown): unknown[] {
  return [...["X", "Y"].map((name) => [at(point, name, "A0"), at(point, name, "A1")]), ["1", "0"]];
}

function hasEntries(list: unknown): boolean {
  return Array.isArray(list) ? list.length > 0 : list !== undefined && list !== null;
}

function at(json: unknown, ...names: string[]): unknown {
  return names.reduce(
    (value, name) => (value as Partial<Record<string, unknown>> | null | undefined)?.[name],
    json,
  );
}
