// From a path to a program. A file's content says what it is, and its name does not.

import fs from "node:fs/promises";
import path from "node:path";
import { readJson } from "../../receipt/json-file";
import { LemmaError, quote } from "../../support/errors";
import type { Reporter } from "../../support/reporter";
import { loadCairo0 } from "./cairo0";
import { loadClass } from "./cairo2/class";
import { loadExecutable } from "./cairo2/executable";
import type { UserHint } from "./hints";
import type { CairoProgram } from "./program";
import { isRecord } from "./serde/types";

export interface LoadOptions {
  /** A function's name or, in a class, its selector. */
  readonly entry?: string;
  /** Of a Scarb workspace. */
  readonly package?: string;
  /** A target or a contract of a Scarb package. */
  readonly target?: string;
  readonly hints?: readonly UserHint[];
}

const ROLE = "Cairo program";
const CLASS_ENDING = /\.(compiled_contract_class\.json|casm\.json|casm)$/;

/** Takes a compiled file, a Scarb.toml, or the folder of one. */
export async function loadCairo(
  source: string,
  options: LoadOptions,
  reporter: Reporter,
): Promise<CairoProgram> {
  const file = await compiledFileOf(source, options, reporter);
  const subject = `The ${ROLE} ${quote(file)}`;
  const json = await readJson(file, ROLE, { exact: true });
  const has = (key: string): boolean => isRecord(json) && key in json;
  if (has("sierra_program") || has("libfunc_declarations"))
    throw new LemmaError(
      `${subject} is Sierra, which must be compiled to CASM before it runs.`,
      "Set `casm = true` on the contract's target in Scarb.toml and give its *.compiled_contract_class.json, or build an executable target.",
    );
  if (has("entrypoints")) return loadExecutable(json, options, subject);
  if (has("bytecode") && has("entry_points_by_type"))
    return loadClass(json, options, subject, await abiBeside(file));
  if (has("data") || has("program")) return loadCairo0(json, options, subject);
  throw new LemmaError(
    `${subject} is not an executable, a CASM class or a compiled Cairo 0 program.`,
    "Give an *.executable.json or a *.compiled_contract_class.json from Scarb, or what cairo-compile writes.",
  );
}

async function compiledFileOf(source: string, options: LoadOptions, reporter: Reporter): Promise<string> {
  const isFolder = (await fs.stat(source).catch(() => undefined))?.isDirectory();
  if (isFolder || source.endsWith(".toml")) {
    const { builtByScarb } = await import("./scarb");
    return builtByScarb(path.resolve(source, isFolder ? "Scarb.toml" : ""), options, reporter);
  }
  if (/\.(cairo|sierra)$/.test(source))
    throw new LemmaError(
      `${quote(source)} is source code, and Lemma has no Cairo compiler.`,
      "Give its package's Scarb.toml, or the JSON file that Scarb or cairo-compile makes of it.",
    );
  if ((options.package ?? options.target) !== undefined)
    throw new LemmaError(
      `\`package\` and \`target\` choose within a Scarb.toml, and ${quote(source)} is not one.`,
      "Leave them out.",
    );
  return source;
}

/** A CASM class has none of its own. It is in the Sierra class that it was compiled from. */
async function abiBeside(file: string): Promise<unknown> {
  if (!CLASS_ENDING.test(file)) return undefined;
  for (const ending of [".contract_class.json", ".sierra.json"]) {
    const sibling = file.replace(CLASS_ENDING, ending);
    if (await fs.stat(sibling).catch(() => undefined))
      return ((await readJson(sibling, "contract class")) as { abi?: unknown } | null)?.abi;
  }
  return undefined;
}
