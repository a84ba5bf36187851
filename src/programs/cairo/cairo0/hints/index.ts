// The hints of Cairo 0's common library. A file holds each as Python, which is matched by a digest and never run.

import { createHash } from "node:crypto";
import type { TextHint } from "../../hints";
import { BUILTINS } from "./builtins";
import { DICTS } from "./dicts";
import { MATHS } from "./maths";
import { MEMORY, segmentHint } from "./memory";
import { SEARCH } from "./search";
import { UINT256 } from "./uint256";

export const LIBRARY = { ...MEMORY, ...MATHS, ...DICTS, ...UINT256, ...BUILTINS, ...SEARCH };

/** With no line that is only a comment, and one space between words. */
export function normalised(text: string): string {
  const lines = text.split("\n").filter((line) => !line.trimStart().startsWith("#"));
  return lines.join(" ").replace(/\s+/g, " ").trim();
}

/** Of normalised text. Short is enough: a text made to collide gets another hint, and Cairo trusts no hint. */
export function digestOf(text: string): string {
  return `h${createHash("sha256").update(text).digest("hex").slice(0, 8)}`;
}

export function libraryHint(text: string): TextHint["run"] | undefined {
  return text === "" ? () => {} : (LIBRARY[digestOf(text)] ?? segmentHint(text));
}
