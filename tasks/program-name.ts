import path from "node:path";
import { MAX_NAME_LENGTH } from "../src/receipt/names";
import { namesClash } from "./config";

const GENERIC = /^(model|network|circuit|circuit_final|index|verification_key|vk)$/i;
/** Leaves room for the suffix that sets a name apart. */
const MAX_STEM_LENGTH = MAX_NAME_LENGTH - 12;

/** The name of a program that is given by its path. It shares no key, verifier or record with `configured`. */
export function nameForPath(file: string, configured: readonly string[]): string {
  const base = safe(path.parse(file).name);
  const stem =
    (GENERIC.test(base) || base === "" ? safe(path.basename(path.dirname(file))) : base) || "model";
  const isTaken = (name: string): boolean => configured.some((other) => namesClash(name, other));
  let name = stem;
  for (let attempt = 1; isTaken(name); attempt++) name = `${stem}-file${attempt === 1 ? "" : attempt}`;
  return name;
}

function safe(text: string): string {
  return text
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .replace(/[^\w-]+/g, "-")
    .replace(/^[_-]+|-+$/g, "")
    .slice(0, MAX_STEM_LENGTH);
}
