// A verifying key as plain integers, with every check that needs no curve library. That leaves one: whether
// its points are in their groups.
import type { CurveName } from "../circuit/field";
import { LemmaError } from "../support/errors";
import { type Curve, findCurve, type Group } from "./curves";
import { g1Json, g2Json, isOnCurve } from "./formats/points";
import { parseBelow } from "./integers";
import type { VerifyingKey } from "./types";

/** Affine x then y, with c0 before c1 in G2. All zeros is the point at infinity. */
export type Point = readonly bigint[];

export interface KeyOf<G1, G2> {
  readonly curve: Curve;
  readonly alpha: G1;
  readonly beta: G2;
  readonly gamma: G2;
  readonly delta: G2;
  /** The constant's point, then one for each public signal. */
  readonly publicWires: readonly G1[];
}

export type KeyCoordinates = KeyOf<Point, Point>;

/** The x of G2's generator, as [c0, c1]. */
const GENERATOR_X: Record<CurveName, Point> = {
  bn254: [
    0x1800deef121f1e76426a00665e5c4479674322d4f75edadd46debd5cd992f6edn,
    0x198e9393920d483a7260bfb731fb5d25f1aa493335a9e71297e485b7aef312c2n,
  ],
  "bls12-381": [
    0x024aa2b2f08f0a91260805272dc51051c6e47ad4fa403b02b4510b647ae3d1770bac0326a805bbefd48056c8c121bdb8n,
    0x13e02b6052719f607dacd3a088274f65596bd0d09920b61ab5da61bbdc7f5049334cf11213945d57e5ac7d055d042b7en,
  ],
};

export function curveOf(key: VerifyingKey): CurveName {
  return curveNamed(key.curve).name;
}

/** Checks a key's shape and that its points are on the curve, and refuses one that is known to be unsound. */
export function parseKeyCoordinates(json: unknown): KeyCoordinates {
  if (typeof json !== "object" || json === null) throw malformed("it is not a JSON object");
  const fields = json as Record<string, unknown>;
  if (fields.protocol !== "groth16") throw malformed('"protocol" is not "groth16"');
  const curve = curveNamed(fields.curve);
  const { IC, nPublic } = fields;
  if (!Array.isArray(IC) || IC.length === 0) throw malformed('"IC" is not a list of points');
  if (nPublic !== IC.length - 1) throw malformed(`"nPublic" is not ${IC.length - 1}, as "IC" implies`);

  const required = (group: Group, name: string, value = fields[name]): Point => {
    const point = parsePoint(curve, group, value);
    if (point === undefined) throw outsideGroup(curve, name);
    return point;
  };
  const key: KeyCoordinates = {
    curve,
    alpha: required(1, "vk_alpha_1"),
    beta: required(2, "vk_beta_2"),
    gamma: required(2, "vk_gamma_2"),
    delta: required(2, "vk_delta_2"),
    publicWires: Array.from(IC, (point: unknown, index) => required(1, `IC[${index}]`, point ?? null)),
  };
  refuseUnsound(key);
  return key;
}

export function keyJson(key: KeyCoordinates): VerifyingKey {
  return {
    protocol: "groth16",
    curve: key.curve.snarkjsName,
    nPublic: key.publicWires.length - 1,
    vk_alpha_1: g1Json(key.alpha),
    vk_beta_2: g2Json(key.beta),
    vk_gamma_2: g2Json(key.gamma),
    vk_delta_2: g2Json(key.delta),
    IC: key.publicWires.map(g1Json),
  };
}

/**
 * A point on the curve, from canonical coordinates. Anything else gives undefined, and so does G2's point at
 * infinity, which has no place in a key or a proof.
 */
export function parsePoint(curve: Curve, group: Group, json: unknown): Point | undefined {
  const isList = (value: unknown, length: number): value is unknown[] =>
    Array.isArray(value) && value.length === length;
  if (!isList(json, 3)) return undefined;
  // A key may have thousands of these.
  if (group === 1 && json[2] === "1") {
    const x = parseBelow(json[0], curve.baseOrder);
    const y = parseBelow(json[1], curve.baseOrder);
    return x !== undefined && y !== undefined && isOnCurve(curve, 1, [x, y]) ? [x, y] : undefined;
  }
  const elements = Array.from(json).flatMap((each) => {
    if (group === 1) return [each];
    return isList(each, 2) ? Array.from(each) : [undefined];
  });
  const values = elements.map((element) => parseBelow(element, curve.baseOrder));
  if (!values.every((value) => value !== undefined)) return undefined;
  const [point, z] = [values.slice(0, 2 * group), values.slice(2 * group).join()];
  if (z === "0" && point.join() === "0,1") return [0n, 0n];
  return z === (group === 1 ? "1" : "1,0") && isOnCurve(curve, group, point) ? point : undefined;
}

export function isInfinity(point: Point): boolean {
  return point.every((value) => value === 0n);
}

/** `name` is the point's field in the key. */
export function outsideGroup(curve: Curve, name: string): LemmaError {
  return malformed(`"${name}" is not a point of its group on ${curve.name}`);
}

function refuseUnsound({ curve, alpha, beta, gamma, delta, publicWires }: KeyCoordinates): void {
  // Points of a curve that share their x are equal or opposite.
  const sameX = (a: Point, b: Point): boolean => a[0] === b[0] && a[1] === b[1];
  if (sameX(gamma, delta)) {
    const relation = gamma.join() === delta.join() ? "delta" : "minus delta";
    throw new LemmaError(
      `The verifying key has gamma equal to ${relation}, so anyone can forge proofs for it.`,
      "Its setup had no phase-2 contribution: add one (snarkjs zkey contribute) and export the key again.",
    );
  }
  // Phase 2's secret is then 1, whatever gamma is, and phase 1's public points give a C for any claim.
  if (sameX(delta, GENERATOR_X[curve.name])) {
    throw new LemmaError(
      "The verifying key has the group's generator as delta, up to sign, so its phase 2 has no secret.",
      "Add a phase-2 contribution, and export the key again.",
    );
  }
  // If beta is gamma, then A = alpha + L, B = beta and C = 0 prove any claim. Delta is no different.
  if (sameX(beta, gamma) || sameX(beta, delta)) {
    throw new LemmaError(
      "The verifying key has beta equal to gamma or delta, up to sign, so anyone can forge proofs for it.",
      "Make the key again, from a Powers of Tau file that has contributions.",
    );
  }
  if (isInfinity(alpha)) throw malformed('"vk_alpha_1" is the point at infinity');
  const unbound = publicWires.findIndex((point, wire) => wire > 0 && isInfinity(point));
  if (unbound !== -1) {
    throw new LemmaError(
      `The verifying key does not bind public signal ${unbound - 1}, so a proof would hold for any value of it.`,
      "Put that signal in a constraint, and make the key again.",
    );
  }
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
