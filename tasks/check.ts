import path from "node:path";
import { checkCairo0, type Counterexample } from "../src/programs/cairo/check";
import { PRIME } from "../src/programs/cairo/vm/values";
import { readJson } from "../src/receipt/json-file";
import { LemmaError, quote } from "../src/support/errors";
import type { CheckOptions, CheckResult } from "./api";
import { cairoNamed } from "./cairo/choice";
import type { Project } from "./project";
import { oneLine, shown } from "./terminal/format";

const DEFAULT_TIMEOUT = 60;
const MAX_TIMEOUT = 86_400;

export async function perform(project: Project, options: CheckOptions): Promise<CheckResult> {
  const { program, timeout = DEFAULT_TIMEOUT } = options;
  if (!(timeout > 0 && timeout <= MAX_TIMEOUT))
    throw new LemmaError(
      "The time-out is not a number of seconds.",
      `Give one above 0, and at most ${MAX_TIMEOUT}.`,
    );
  const choice = cairoNamed(project, { program });
  const file = choice?.settings.cairo ?? program;
  const json = /\.json$/i.test(file) ? await readJson(file, "program", { exact: true }) : undefined;
  if (!choice || !(json instanceof Object && "identifiers" in json))
    throw new LemmaError(
      `${quote(program)} is not a compiled Cairo 0 program, and only those have annotations.`,
      "Give the .json file that cairo-compile wrote, or its configured name.",
    );
  const folders = [path.dirname(file), project.hre.config.paths.root, process.cwd()];
  const settings = { folders, function: options.function, timeout };
  const functions = await checkCairo0(json, `The program ${quote(file)}`, settings, project.reporter);
  return {
    program: choice.name,
    verified: functions.every(({ verdict }) => verdict === "Verified"),
    functions,
  };
}

export function describe({ functions }: CheckResult): string[] {
  return functions.flatMap(({ name, verdict, reason, counterexample }) => [
    `${shown(name)}: ${verdict}`,
    ...[...(reason ? [reason] : []), ...(counterexample ? linesOf(counterexample) : [])].map(
      (line) => `  ${oneLine(line)}`,
    ),
  ]);
}

function linesOf({ arguments: given, memory, returns }: Counterexample): string[] {
  const felt = (text: string): string =>
    /^\d+$/.test(text) && PRIME - BigInt(text) < 2n ** 130n ? `P − ${PRIME - BigInt(text)}` : text;
  return [
    ...Object.entries(given).map(([name, value]) => `${name} = ${felt(value)}`),
    ...memory.map(
      ({ address, value, place }) =>
        `[${address}] = ${felt(value)}${place ? `, the prover's choice, first read at ${place}` : ""}`,
    ),
    ...Object.entries(returns ?? {}).map(([name, value]) => `${name} = ${felt(value)}`),
  ];
}

export function failureOf({ functions }: CheckResult): Error | undefined {
  const count = functions.filter(({ verdict }) => verdict !== "Verified").length;
  if (count === 0) return undefined;
  return new LemmaError(
    `${count} of ${functions.length} functions ${count === 1 ? "is" : "are"} not Verified.`,
    "Each has its reason above.",
  );
}
