// Whether a task's `<program>` is a query. Every task asks, so this loads nothing heavy.

import path from "node:path";
import type { ProgramOptions } from "../api";
import { nameForPath } from "../program-name";
import type { Project } from "../project";
import type { QuerySettings } from "../settings/query";
import { MODEL_OPTIONS, refuseOptions } from "../stray-options";

const QUERY_FILE = /\.query(\.c?[jt]s|\.json)$/i;
const OTHER_OPTIONS = [...MODEL_OPTIONS, "verifierArgs"];

export interface QueryProgram {
  readonly name: string;
  readonly settings: QuerySettings;
}

/** Fails for an option that a query would ignore. */
export function queryNamed(
  { config }: Pick<Project, "config">,
  options: ProgramOptions,
): QueryProgram | undefined {
  const { program } = options;
  const configured = config.programs.get(program);
  if (configured ? !("query" in configured) : !QUERY_FILE.test(program)) return undefined;
  refuseOptions(options, OTHER_OPTIONS, "a query");
  if (configured) return { name: program, settings: configured as QuerySettings };
  const name = nameForPath(program.replace(QUERY_FILE, "$1"), [...config.programs.keys()]);
  return { name, settings: { query: path.resolve(program), seal: "attested" } };
}
