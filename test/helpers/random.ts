import { seededRandom } from "../../src/support/random";

/** `count` float32 values between −scale and scale. */
export function randomValues(count: number, seed: number, scale = 1): number[] {
  const random = seededRandom(seed);
  return Array.from({ length: count }, () => Math.fround((2 * random() - 1) * scale));
}
