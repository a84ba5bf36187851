import { LemmaError } from "../src/support/errors";
import type { StatusResult } from "./api";

export function perform(): Promise<StatusResult> {
  return Promise.reject(new LemmaError("This build cannot compare records.", "Run `lemma deploy`."));
}

export function describe({ ok }: StatusResult): string[] {
  return [String(ok)];
}
