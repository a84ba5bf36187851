// Each folder of examples/ that has a template.json is a template.

import fs from "node:fs";
import path from "node:path";
import { LemmaError, quote } from "../../src/support/errors";
import { suggest } from "../suggest";

export const DEFAULT_TEMPLATE = "mnist";
const MANIFEST = "template.json";

/** One level further up once this file is built. */
export const PACKAGE_ROOT = ["../..", "../../.."]
  .map((up) => path.resolve(__dirname, up))
  .find((folder) => fs.existsSync(path.join(folder, "package.json")))!;

export interface Template {
  readonly name: string;
  /** Its entry in `lemma.programs`, if it has one. The first setting is its source file, or its contract. */
  readonly program?: Readonly<Record<string, unknown>>;
  /** Further entries, by name. */
  readonly others?: Readonly<Record<string, Readonly<Record<string, unknown>>>>;
  /** The file of a sample input for that program. */
  readonly input?: string;
  /** Commands to try, in place of proving and submitting that input. */
  readonly next?: readonly string[];
  /** What a project gets. */
  readonly files: readonly string[];
  /** The versions of the packages that only this template needs. */
  readonly packages?: Readonly<Record<string, string>>;
}

export function examplePath(...names: string[]): string {
  return path.join(PACKAGE_ROOT, "examples", ...names);
}

export function templateNames(): string[] {
  return fs.readdirSync(examplePath()).filter((name) => fs.existsSync(examplePath(name, MANIFEST)));
}

export function loadTemplate(name: string): Template {
  const names = templateNames();
  if (!names.includes(name))
    throw new LemmaError(`There is no template ${quote(name)}.`, suggest(name, names));
  return { ...(JSON.parse(fs.readFileSync(examplePath(name, MANIFEST), "utf8")) as Template), name };
}
