import { existsSync, realpathSync } from "node:fs";
import path from "node:path";
import { MANIFEST_FILE } from "./manifest";
import { VERIFYING_KEY_FILE } from "./key";
import { LemmaError, quote } from "../support/errors";

/** Whether `file` is `folder` or lies under it, once links are followed. Neither need exist. */
export function isWithin(folder: string, file: string): boolean {
  const relative = path.relative(realPath(folder), realPath(file));
  return relative.split(path.sep)[0] !== ".." && !path.isAbsolute(relative);
}

/** The path of `file` from `folder`, spelt alike on every system, since it may be stored or compared. */
export function pathFrom(folder: string, file: string): string {
  return path.relative(folder, file).split(path.sep).join("/");
}

export function isKeyFolder(folder: string): boolean {
  return [MANIFEST_FILE, VERIFYING_KEY_FILE].every((name) => existsSync(path.join(folder, name)));
}

/** Refuses to write where a key could be overwritten. */
export function assertHoldsNoKey(folder: string, keysRoot: string): void {
  if (!isWithin(keysRoot, folder) && !isKeyFolder(folder)) return;
  throw new LemmaError(`${quote(folder)} is for keys, and Lemma overwrites none.`, "Give another --out.");
}

function realPath(file: string): string {
  const absolute = path.resolve(file);
  const parent = path.dirname(absolute);
  if (existsSync(absolute)) return realpathSync.native(absolute);
  return parent === absolute ? absolute : path.join(realPath(parent), path.basename(absolute));
}
