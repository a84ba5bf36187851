import { pedersen } from "./builtins/pedersen";
import type { CairoProgram } from "./program";
import type { Felt } from "./vm/values";

const BOOTLOADER_VERSION = 0n;

/** What a bootloader, and so a fact, calls the program: the Pedersen form. It does not cover the hints. */
export function programHashOf({
  code,
  entry,
  builtins,
}: Pick<CairoProgram, "code" | "entry" | "builtins">): Felt {
  const names = builtins.map((name) => BigInt(`0x${Buffer.from(name).toString("hex")}`));
  const words = [BOOTLOADER_VERSION, BigInt(entry), BigInt(names.length), ...names, ...code];
  return [BigInt(words.length), ...words].reduceRight((hash, word) => pedersen(word, hash));
}
