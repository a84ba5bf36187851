import { LemmaError } from "../src/support/errors";
import type { CeremonyResult } from "./api";
import { fields } from "./terminal/format";

export function perform(): Promise<CeremonyResult> {
  throw new LemmaError("This program has no ceremony.", "Begin one with setup --ptau.");
}

export function describe({ program, id }: CeremonyResult): string[] {
  return fields({ program, id });
}
