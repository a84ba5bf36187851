import { decodeCoordinates, g1Json, g2Json } from "./formats/points";
import type { ZkeyHeader } from "./formats/zkey";
import type { Zkey } from "./formats/zkey-reader";
import {
  type KeyCoordinates,
  keyJson,
  type KeyOf,
  outsideGroup,
  parseKeyCoordinates,
} from "./key-coordinates";
import { type G1Point, type G2Point, memberOfG1, memberOfG2, pairingOf } from "./pairing";
import type { VerifyingKey } from "./types";

/** A verifying key that has passed every check. */
export type KeyPoints = KeyOf<G1Point, G2Point>;

/** Checks a key's shape and points, refuses one that is known to be unsound, and drops unknown fields. */
export function parseVerifyingKey(json: unknown): VerifyingKey {
  const key = parseKeyCoordinates(json);
  withPoints(key);
  return keyJson(key);
}

export function parseKeyPoints(json: unknown): KeyPoints {
  return withPoints(parseKeyCoordinates(json));
}

/** The verifying key inside a proving key, as `snarkjs zkey export verificationkey` writes it. */
export function verifyingKeyOf(header: ZkeyHeader, publicWires: Uint8Array): VerifyingKey {
  const { curve } = header;
  const coordinates = decodeCoordinates(curve, publicWires);
  const key = parseKeyCoordinates({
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
  const { alpha, beta } = withPoints(key);
  const { c0, c1 } = pairingOf(curve).pairing(alpha, beta);
  const alphaBeta = [c0, c1].map((half) =>
    [half.c0, half.c1, half.c2].map((pair) => [String(pair.c0), String(pair.c1)]),
  );
  const { IC, ...fixed } = keyJson(key);
  return { ...fixed, vk_alphabeta_12: alphaBeta, IC };
}

export async function verifyingKeyIn(key: Zkey): Promise<VerifyingKey> {
  const { offset, length } = key.points.publicWires;
  return verifyingKeyOf(key, await key.source.read(offset, length));
}

function withPoints(key: KeyCoordinates): KeyPoints {
  const { curve } = key;
  const required = <Point>(name: string, point: Point | undefined): Point => {
    if (point === undefined) throw outsideGroup(curve, name);
    return point;
  };
  return {
    curve,
    alpha: required("vk_alpha_1", memberOfG1(curve, key.alpha)),
    beta: required("vk_beta_2", memberOfG2(curve, key.beta)),
    gamma: required("vk_gamma_2", memberOfG2(curve, key.gamma)),
    delta: required("vk_delta_2", memberOfG2(curve, key.delta)),
    publicWires: key.publicWires.map((point, index) => required(`IC[${index}]`, memberOfG1(curve, point))),
  };
}
