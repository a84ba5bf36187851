// The `.zkey` files that pass between the parties to a ceremony.

import { lstatSync } from "node:fs";
import path from "node:path";
import { contribute } from "../src/groth16/ceremony/phase2";
import type { Label } from "../src/groth16/formats/transcript";
import { withZkey } from "../src/groth16/formats/zkey-reader";
import { transcriptOf } from "../src/receipt/ceremony";
import { publishFile, withScratch } from "../src/receipt/draft";
import { isZkey } from "../src/receipt/foreign-files";
import { assertHoldsNoKey } from "../src/receipt/paths";
import { LemmaError, quote } from "../src/support/errors";
import type { Project } from "./project";

/** The absolute path, once it is known to be free. */
export function newZkeyFile({ config }: Project, out: string | undefined): string {
  if (out === undefined || !isZkey(out)) {
    throw new LemmaError("No .zkey file to write was given.", "Pass --out, as in --out next.zkey.");
  }
  const file = path.resolve(out);
  assertHoldsNoKey(path.dirname(file), config.keys);
  if (lstatSync(file, { throwIfNoEntry: false }) === undefined) return file;
  throw new LemmaError(`${quote(file)} exists, and Lemma overwrites no key.`, "Give another --out.");
}

export function writeZkey(file: string, write: (draft: string) => Promise<void>): Promise<void> {
  return withScratch(path.dirname(file), async (scratch) => {
    const draft = path.join(scratch, path.basename(file));
    await write(draft);
    await publishFile(draft, file);
  });
}

/** The contributor's side: it needs the file that was handed over, and nothing else. */
export async function contributeToFile(
  { reporter }: Project,
  from: string,
  to: string,
  label: Label,
): Promise<void> {
  if (label.beacon && (await transcriptOf(from)).every(({ beacon }) => beacon !== undefined)) {
    throw new LemmaError(
      `${quote(from)} has no secret contribution, and a beacon is public, so anyone could forge proofs.`,
      "Run `ceremony contribute` on it first.",
    );
  }
  const curve = await withZkey(from, (zkey) => Promise.resolve(zkey.curve));
  await writeZkey(to, (draft) => contribute(curve, from, draft, label, reporter));
}
