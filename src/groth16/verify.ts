import { parseBelow } from "./integers";
import {
  isInfinity,
  type KeyCoordinates,
  keyJson,
  outsideGroup,
  parseKeyCoordinates,
  parsePoint,
} from "./key-coordinates";
import type { Proof, VerifyingKey } from "./types";
import { verifierKernels } from "./verifier-kernels";

export type PublicSignal = string | bigint | number;

/** The keys that `checkVerifyingKey` gave out. They are frozen, so their checks still hold. */
const checkedKeys = new WeakMap<VerifyingKey, KeyCoordinates>();

/** As `parseVerifyingKey`, but quicker where the addon is built, and `verify` does not check the result again. */
export async function checkVerifyingKey(json: unknown): Promise<VerifyingKey> {
  const coordinates = await checkedCoordinates(json);
  const key = deeplyFrozen(keyJson(coordinates));
  checkedKeys.set(key, coordinates);
  return key;
}

/**
 * Whether `proof` holds for `publicSignals`. Whatever is wrong with those two gives false, since they come
 * from the prover. A malformed or unsound key is the verifier's own mistake, and rejects with an error.
 */
export async function verify(
  key: VerifyingKey,
  publicSignals: readonly PublicSignal[],
  proof: Proof,
): Promise<boolean> {
  return holds(checkedKeys.get(key) ?? (await checkedCoordinates(key)), publicSignals, proof);
}

async function checkedCoordinates(json: unknown): Promise<KeyCoordinates> {
  const key = parseKeyCoordinates(json);
  const kernels = await verifierKernels(key.curve);
  const flags = await Promise.all([
    kernels.inGroup(2, [key.beta, key.gamma, key.delta]),
    kernels.inGroup(1, [key.alpha, ...key.publicWires]),
  ]);
  const outside = flags.flat().indexOf(false);
  if (outside === -1) return key;
  const names = ["vk_beta_2", "vk_gamma_2", "vk_delta_2", "vk_alpha_1"];
  throw outsideGroup(key.curve, names[outside] ?? `IC[${outside - names.length}]`);
}

async function holds(key: KeyCoordinates, publicSignals: unknown, proof: unknown): Promise<boolean> {
  const { curve, publicWires } = key;
  if (!Array.isArray(publicSignals) || publicSignals.length !== publicWires.length - 1) return false;
  const signals = Array.from(publicSignals, (signal) => parseBelow(signal, curve.scalarOrder));
  if (!signals.every((signal) => signal !== undefined)) return false;

  if (typeof proof !== "object" || proof === null) return false;
  const fields = proof as Record<string, unknown>;
  // Some provers leave these two labels out.
  if ((fields.protocol ?? "groth16") !== "groth16") return false;
  if ((fields.curve ?? curve.snarkjsName) !== curve.snarkjsName) return false;
  const a = parsePoint(curve, 1, fields.pi_a);
  const b = parsePoint(curve, 2, fields.pi_b);
  const c = parsePoint(curve, 1, fields.pi_c);
  if (a === undefined || b === undefined || c === undefined || isInfinity(a) || isInfinity(c)) return false;

  const kernels = await verifierKernels(curve);
  const [statement, ...flags] = await Promise.all([
    kernels.combine(publicWires, [1n, ...signals]),
    kernels.inGroup(1, [a, c]),
    kernels.inGroup(2, [b]),
  ]);
  if (flags.flat().includes(false)) return false;
  const minusA = [a[0], curve.baseOrder - a[1]];
  return kernels.pairsToOne([minusA, key.alpha, statement, c], [b, key.beta, key.gamma, key.delta]);
}

function deeplyFrozen<T>(value: T): T {
  if (typeof value === "object" && value !== null) Object.values(value).forEach(deeplyFrozen);
  return Object.freeze(value);
}
