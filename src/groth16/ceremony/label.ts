import { LemmaError, quote } from "../../support/errors";
import type { Label } from "../formats/transcript";

/** snarkjs would cut a longer name short, perhaps in the middle of a character. */
const MAX_NAME_LENGTH = 64;
const MIN_ITERATIONS = 10;
/** Everyone who checks the key repeats the hashing, and each step up doubles it. */
const MAX_ITERATIONS = 31;

export function secretLabel(name = ""): Label {
  if (name.length <= MAX_NAME_LENGTH && !/[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}\ufeff]/u.test(name))
    return { name };
  throw new LemmaError(
    `The name ${quote(name)} is not one line of at most ${MAX_NAME_LENGTH} characters.`,
    "Give a shorter one, with no control characters.",
  );
}

export function beaconLabel(
  name: string | undefined,
  hex: string | undefined,
  iterations = MIN_ITERATIONS,
): Label {
  const value = hex?.replace(/^0x/i, "").toLowerCase();
  if (value === undefined || !/^([0-9a-f]{2}){16,255}$/.test(value)) {
    throw new LemmaError(
      hex === undefined ? "No beacon was given." : `The beacon ${quote(hex)} is not 16 to 255 bytes of hex.`,
      "Pass --beacon with public randomness that you named in advance, such as the hash of a future block.",
    );
  }
  if (!Number.isInteger(iterations) || iterations < MIN_ITERATIONS || iterations > MAX_ITERATIONS) {
    throw new LemmaError(
      `--iterations is not a whole number from ${MIN_ITERATIONS} to ${MAX_ITERATIONS}.`,
      "It is an exponent: 10 hashes the beacon 1,024 times.",
    );
  }
  return { ...secretLabel(name), beacon: { value, iterations } };
}
