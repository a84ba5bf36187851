import { existsSync } from "node:fs";
import { planOf } from "../../src/programs/query/plan";
import type { NamedQuery } from "../../src/programs/query/receipt";
import { readJson } from "../../src/receipt/json-file";
import { LemmaError, messageOf, quote } from "../../src/support/errors";
import type { ProgramOptions } from "../api";
import { jsonFrom } from "../json-option";
import type { QueryProgram } from "./choice";

export async function loadQuery(
  { name, settings }: QueryProgram,
  { args }: Pick<ProgramOptions, "args"> = {},
): Promise<NamedQuery> {
  const { query, seal } = settings;
  const subject = `The query ${typeof query === "string" ? quote(query) : name}`;
  const given = args === undefined ? settings.args : await jsonFrom(args, "list of arguments");
  const source = await failing(subject, () => (typeof query === "string" ? exportOf(query, subject) : query));
  if (typeof source !== "function" && given !== undefined)
    throw new LemmaError(`${subject} is not a function, so it has no use for \`args\`.`, "Leave them out.");
  if (typeof source === "function" && source.length > 0 && given === undefined)
    throw new LemmaError(
      `${subject} takes \`args\`, and has none.`,
      "Set them in its config, or give --args.",
    );
  const data =
    typeof source === "function"
      ? await failing(subject, () => (source as (args: unknown) => unknown)(given))
      : source;
  return { program: name, seal, plan: planOf(data, subject) };
}

async function exportOf(file: string, subject: string): Promise<unknown> {
  if (/\.json$/i.test(file)) return readJson(file, "query");
  if (!existsSync(file)) throw new LemmaError(`${subject} does not exist.`, "Check the path.");
  return ((await import(file)) as { default?: unknown }).default;
}

async function failing(subject: string, work: () => unknown): Promise<unknown> {
  try {
    return await work();
  } catch (cause) {
    // The file may have loaded another copy of Lemma.
    if (cause instanceof Error && cause.name === "LemmaError") {
      const { problem, remedy } = cause as LemmaError;
      throw new LemmaError(problem.startsWith(subject) ? problem : `${subject} fails. ${problem}`, remedy, {
        cause,
      });
    }
    const remedy = "Mend it. A TypeScript file needs a project whose Hardhat config is TypeScript.";
    throw new LemmaError(`${subject} cannot be loaded: ${quote(messageOf(cause))}.`, remedy, { cause });
  }
}
