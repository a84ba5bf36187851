import { createHash } from "node:crypto";
import fs from "node:fs/promises";
import path from "node:path";
import type { HardhatRuntimeEnvironment } from "hardhat/types";
import { LemmaError, messageOf, quote } from "../src/support/errors";
import { writeFile } from "../src/support/files";
import { silentReporter } from "../src/support/reporter";
import type { TypesResult } from "./api";
import { findKey } from "./keys";
import type { Project } from "./project";
import type { Source } from "./file-target";
import { resolveTarget } from "./target";
import { fields, oneLine, shownPath } from "./terminal/format";
import { declarationOf } from "./typing/declaration";
import { TYPES_FILE, TYPES_MARK, typesFile } from "./typing/file";

/** Raise it when a declaration's text changes. */
const CACHE_VERSION = 1;

export async function perform(project: Project): Promise<TypesResult> {
  const file = path.join(project.hre.config.paths.root, TYPES_FILE);
  const before = await textOf(file);
  if (before !== undefined && !before.startsWith(TYPES_MARK)) {
    throw new LemmaError(`${quote(file)} is not a file that Lemma wrote.`, "Move it away.");
  }
  const declared = new Map<string, string>();
  const untyped = new Map<string, string>();
  for (const [name, settings] of project.config.programs) {
    // TypeChain types a Prover, and the builder a query. Cairo's types are checked when it runs.
    if ("contract" in settings || "query" in settings || "cairo" in settings) continue;
    if ("key" in settings) {
      untyped.set(name, "Another tool's key does not name its inputs.");
      continue;
    }
    try {
      declared.set(name, await declare(project, name));
    } catch (error) {
      // One program that is not ready must not cost the others their types.
      if (!(error instanceof LemmaError)) throw error;
      untyped.set(name, error.message);
    }
  }
  const text = typesFile([...declared.values()]);
  // An untouched file wakes no watcher.
  if (text !== before) await writeFile(file, text);
  return { path: file, programs: [...declared.keys()], untyped: Object.fromEntries(untyped) };
}

export function describe({ path, programs, untyped }: TypesResult): string[] {
  return [
    ...fields({ types: shownPath(path), programs: programs.join(", ") || "none" }),
    ...Object.entries(untyped).map(([name, reason]) => `${name} stays untyped. ${oneLine(reason)}`),
  ];
}

/** After a compilation, which must not fail for the sake of types. */
export async function refresh(hre: HardhatRuntimeEnvironment): Promise<void> {
  await hre.lemma.types({ reporter: silentReporter }).catch((error: unknown) => {
    console.error(`Warning: ${TYPES_FILE} was not refreshed. ${oneLine(messageOf(error))}`);
  });
}

async function declare(project: Project, program: string): Promise<string> {
  const target = await resolveTarget(project, { program });
  const key = await findKey(project, target);
  return key ? declarationOf(program, key.signature) : declareUnkeyed(project, target as Source);
}

/** Cached, because compiling a model takes seconds. */
async function declareUnkeyed({ hre, reporter }: Project, { program }: Source): Promise<string> {
  const identity = JSON.stringify([CACHE_VERSION, program.name, await program.identify()]);
  const file = path.join(
    hre.config.paths.cache,
    "lemma-types",
    createHash("sha256").update(identity).digest("hex"),
  );
  const cached = await textOf(file);
  if (cached !== undefined) return cached;
  const text = declarationOf(program.name, (await program.compile(undefined, reporter)).signature);
  await writeFile(file, text);
  return text;
}

function textOf(file: string): Promise<string | undefined> {
  return fs.readFile(file, "utf8").catch((cause: NodeJS.ErrnoException) => {
    if (cause.code === "ENOENT") return undefined;
    throw new LemmaError(`Cannot read ${quote(file)}: ${messageOf(cause)}.`, "Check the path.", { cause });
  });
}
