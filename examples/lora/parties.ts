// What the demo and the test share: the two owners' adapters, and what a base model would send them.

import fs from "node:fs";
import os from "node:os";
import path from "node:path";

export const MODULE = "attention.query";

/** PEFT's folders, by their owners' names. */
export const ADAPTERS = { ann: path.join(__dirname, "ann"), bo: path.join(__dirname, "bo") };

/** The module's input, one row for each token. */
export function activationsOf(tokens: number): number[][] {
  return Array.from({ length: tokens }, (_, token) =>
    Array.from({ length: 32 }, (_, i) => Math.sin((token + 1) * (i + 1))),
  );
}

/** A budget lasts as long as its keys, so each run keeps its own in a folder that is then removed. */
export async function inScratchFolder(work: (folder: string) => Promise<void>): Promise<void> {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "lemma-lora-"));
  try {
    await work(folder);
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}
