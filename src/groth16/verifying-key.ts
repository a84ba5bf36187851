import type { CurveName } from "../circuit/field";
import { LemmaError } from "../support/errors";
import { findCurve, type Curve } from "./curves";
import { decodeCoordinates, g1Json, g2Json } from "./formats/points";
import type { ZkeyHeader } from "./formats/zkey";
import type { Zkey } from "./formats/zkey-reader";
import { pairingOf, parseG1, parseG2, type G1Point, type G2Point } from "./pairing";
import type { G1Json, G2Json, VerifyingKey } from "./types";

/** A verifying key that has passed every check. */
export interface KeyPoints {
  readonly curve: Curve;
  readonly alpha: G1Point;
  readonly beta: G2Point;
  readonly gamma: G2Point;
  readonly delta: G2Point;
  /** The constant's point, then one for each public signal. */
  readonly publicWires: readonly G1Point[];
}

/** Checks a key's shape and points, refuses one that is known to be unsound, and drops unknown fields. */
export function parseVerifyingKey(json: unknown): VerifyingKey {
  return toJson(parseKeyPoints(json));
}

export function curveOf(key: VerifyingKey): CurveName {
  return curveNamed(key.curve).name;
}

export function parseKeyPoints(json: unknown): KeyPoints {
  if (typeof json !== "object" || json === null) throw malformed("it is not a JSON object");
  const fields = json as Record<string, unknown>;
  if (fields.protocol !== "groth16") throw malformed('"protocol" is not "groth16"');
  const curve = curveNamed(fields.curve);
  const { IC, nPublic } = fields;
  if (!Array.isArray(IC) || IC.length === 0) throw malformed('"IC" is not a list of points');
  if (nPublic !== IC.length - 1) throw malformed(`"nPublic" is not ${IC.length - 1}, as "IC" implies`);

  const required = <Point>(name: string, point: Point | undefined): Point => {
    if (point === undefined) throw malformed(`"${name}" is not a point of its group on ${curve.name}`);
    return point;
  };
  const key: KeyPoints = {
    curve,
    alpha: required("vk_alpha_1", parseG1(curve, fields.vk_alpha_1)),
    beta: required("vk_beta_2", parseG2(curve, fields.vk_beta_2)),
    gamma: required("vk_gamma_2", parseG2(curve, fields.vk_gamma_2)),
    delta: required("vk_delta_2", parseG2(curve, fields.vk_delta_2)),
    publicWires: Array.from(IC, (point, index) => required(`IC[${index}]`, parseG1(curve, point))),
  };
  refuseUnsound(key);
  return key;
}

/** The verifying key inside a proving key, as `snarkjs zkey export verificationkey` writes it. */
export function verifyingKeyOf(header: ZkeyHeader, publicWires: Uint8Array): VerifyingKey {
  const { curve } = header;
  const coordinates = decodeCoordinates(curve, publicWires);
  const key = parseKeyPoints({
    protocol: "groth16",
    curve: curve.snarkjsName,
    nPublic: header.publicCount,
    vk_alpha_1: g1Json(decodeCoordinates(curve, header.alpha1)),
    vk_beta_2: g2Json(decodeCoordinates(curve, header.beta2)),
    vk_gamma_2: g2Json(decodeCoordinates(curve, header.gamma2)),
    vk_delta_2: g2Json(decodeCoordinates(curve, header.delta2)),
    IC: Array.from({ length: header.publicCount + 1 }, (_, wire) =>
      g1Json(coordinates.slice(2 * wire, 2 * wire + 2)),
    ),
  });
  const { c0, c1 } = pairingOf(curve).pairing(key.alpha, key.beta);
  const alphaBeta = [c0, c1].map((half) =>
    [half.c0, half.c1, half.c2].map((pair) => [String(pair.c0), String(pair.c1)]),
  );
  const { IC, ...fixed } = toJson(key);
  return { ...fixed, vk_alphabeta_12: alphaBeta, IC };
}

export async function verifyingKeyIn(key: Zkey): Promise<VerifyingKey> {
  const { offset, length } = key.points.publicWires;
  return verifyingKeyOf(key, await key.source.read(offset, length));
}

function refuseUnsound({ curve, alpha, beta, gamma, delta, publicWires }: KeyPoints): void {
  if (gamma.equals(delta) || gamma.equals(delta.negate())) {
    const relation = gamma.equals(delta) ? "delta" : "minus delta";
    throw new LemmaError(
      `The verifying key has gamma equal to ${relation}, so anyone can forge proofs for it.`,
      "Its setup had no phase-2 contribution: add one (snarkjs zkey contribute) and export the key again.",
    );
  }
  // Phase 2's secret is then 1, whatever gamma is, and phase 1's public points give a C for any claim.
  const generator = pairingOf(curve).G2.Point.BASE;
  if (delta.equals(generator) || delta.equals(generator.negate())) {
    throw new LemmaError(
      "The verifying key has the group's generator as delta, up to sign, so its phase 2 has no secret.",
      "Add a phase-2 contribution, and export the key again.",
    );
  }
  // If beta is gamma, then A = alpha + L, B = beta and C = 0 prove any claim. Delta is no different.
  if ([gamma, delta].some((point) => point.equals(beta) || point.equals(beta.negate()))) {
    throw new LemmaError(
      "The verifying key has beta equal to gamma or delta, up to sign, so anyone can forge proofs for it.",
      "Make the key again, from a Powers of Tau file that has contributions.",
    );
  }
  if (alpha.is0()) throw malformed('"vk_alpha_1" is the point at infinity');
  const unbound = publicWires.findIndex((point, wire) => wire > 0 && point.is0());
  if (unbound !== -1) {
    throw new LemmaError(
      `The verifying key does not bind public signal ${unbound - 1}, so a proof would hold for any value of it.`,
      "Put that signal in a constraint, and make the key again.",
    );
  }
}

function toJson(key: KeyPoints): VerifyingKey {
  const g1 = ({ x, y }: G1Point): G1Json => g1Json([x, y]);
  const g2 = ({ x, y }: G2Point): G2Json => g2Json([x.c0, x.c1, y.c0, y.c1]);
  return {
    protocol: "groth16",
    curve: key.curve.snarkjsName,
    nPublic: key.publicWires.length - 1,
    vk_alpha_1: g1(key.alpha),
    vk_beta_2: g2(key.beta),
    vk_gamma_2: g2(key.gamma),
    vk_delta_2: g2(key.delta),
    IC: key.publicWires.map(g1),
  };
}

function curveNamed(name: unknown): Curve {
  const curve = findCurve(({ snarkjsName }) => snarkjsName === name);
  if (curve === undefined) throw malformed('"curve" is neither "bn128" nor "bls12381"');
  return curve;
}

function malformed(detail: string): LemmaError {
  return new LemmaError(
    `The verifying key is malformed: ${detail}.`,
    "Give a Groth16 verification_key.json, as Lemma or snarkjs exports it.",
  );
}
