// Whether a task's `<program>` is in Cairo. Every task asks, so this loads nothing heavy.

import { existsSync, readFileSync, statSync } from "node:fs";
import path from "node:path";
import type { CairoSettings } from "../../src/programs/cairo/settle/settings";
import type { ProgramOptions } from "../api";
import { nameForPath } from "../program-name";
import type { Project } from "../project";
import { MODEL_OPTIONS, refuseOptions } from "../stray-options";

const MANIFEST = "Scarb.toml";
/** An executable, a CASM class or Cairo 0, and Sierra, which the loader explains. No verifying key has one. */
const MARKS = ['"entrypoints"', '"prime"', '"sierra_program"', '"type_declarations"'];
const MAX_KEY_BYTES = 2 ** 26;
const OWN_OPTIONS = ["entry", "roots"];
const OTHER_OPTIONS = [...MODEL_OPTIONS, "args", "verifierArgs"];

export interface CairoChoice {
  readonly name: string;
  readonly settings: CairoSettings;
}

/** Fails for an option that the program's kind would ignore. */
export function cairoNamed(
  { config }: Pick<Project, "config">,
  options: ProgramOptions,
): CairoChoice | undefined {
  const { program, entry } = options;
  const configured = config.programs.get(program);
  const isCairo = configured ? "cairo" in configured : isCairoPath(program);
  refuseOptions(options, isCairo ? OTHER_OPTIONS : OWN_OPTIONS, `${isCairo ? "a" : "not a"} Cairo program`);
  if (!isCairo) return undefined;
  const cairo = path.resolve(program);
  const settings = (configured as CairoSettings | undefined) ?? { cairo, seal: "attested" };
  const stem =
    path.basename(cairo) === MANIFEST ? path.dirname(cairo) : cairo.replace(/(\.\w+)?\.json$/i, ".json");
  const name = configured ? program : nameForPath(stem, [...config.programs.keys()]);
  return { name, settings: entry === undefined ? settings : { ...settings, entry } };
}

function isCairoPath(file: string): boolean {
  if (
    /\.(cairo|casm)$/i.test(file) ||
    path.basename(file) === MANIFEST ||
    existsSync(path.join(file, MANIFEST))
  )
    return true;
  if (!/(?<!\.query)\.json$/i.test(file)) return false;
  try {
    if (statSync(file).size > MAX_KEY_BYTES) return true;
    const bytes = readFileSync(file);
    return MARKS.some((mark) => bytes.includes(mark));
  } catch {
    // The reader of keys says what is wrong with the file.
    return false;
  }
}
