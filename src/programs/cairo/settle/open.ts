// From a program's settings to all that a run of it needs.

import { existsSync } from "node:fs";
import { keccak256, toBytes } from "viem";
import type { Hex } from "../../../receipt/names";
import { LemmaError, messageOf, quote } from "../../../support/errors";
import type { Reporter } from "../../../support/reporter";
import type { Registrant } from "../../registered";
import { defineHint, type TextHint, type UserHint } from "../hints";
import { loadCairo } from "../load";
import type { CairoProgram } from "../program";
import { type CairoType, parseType } from "../serde";
import type { Members } from "../serde/types";
import { STATE_HINTS } from "../state";
import { type FactTerms, factTermsOf, idOfFacts } from "./fact";
import type { CairoSettings } from "./settings";

export interface NamedCairo extends Registrant {
  readonly compiled: CairoProgram;
  /** Without them, the arguments are a list of felts. */
  readonly inputs?: Members;
  readonly output?: CairoType;
  readonly maxSteps?: number;
  /** Under the seal `fact`. */
  readonly terms?: FactTerms;
}

export async function openCairo(
  program: string,
  settings: CairoSettings,
  reporter: Reporter,
): Promise<NamedCairo> {
  const { seal, inputs, output, types, maxSteps } = settings;
  const hints = [...STATE_HINTS, ...(settings.hints === undefined ? [] : await hintsIn(settings.hints))];
  const compiled = await loadCairo(settings.cairo, { ...settings, hints }, reporter);
  const terms = seal === "fact" ? factTermsOf(program, compiled, settings.bootloader) : undefined;
  return {
    ...{ noun: "program", program, seal, compiled, maxSteps, terms },
    id: terms ? idOfFacts(terms) : idOf(compiled, seal),
    inputs: inputs
      ? Object.entries(inputs).map(([name, type]) => [name, parseType(type, types)])
      : compiled.types?.inputs,
    output: output === undefined ? compiled.types?.output : parseType(output, types),
  };
}

/** It covers the hints too: operators run them, and those for injected state decide what is read. */
function idOf({ format, code, entry, builtins, advice }: CairoProgram, seal: string): Hex {
  const words = code.map((word) => word.toString(16));
  return keccak256(toBytes(JSON.stringify(["lemma.cairo", 1, seal, format, entry, builtins, words, advice])));
}

async function hintsIn(file: string): Promise<UserHint[]> {
  const subject = `The module of hints ${quote(file)}`;
  if (!existsSync(file)) throw new LemmaError(`${subject} does not exist.`, "Check the path.");
  let hints: unknown;
  try {
    hints = ((await import(file)) as { default?: unknown }).default;
  } catch (cause) {
    const remedy = "Mend it. A TypeScript file needs a project whose Hardhat config is TypeScript.";
    throw new LemmaError(`${subject} cannot be loaded: ${quote(messageOf(cause))}.`, remedy, { cause });
  }
  if (Array.isArray(hints)) return hints.map((hint) => defineHint(hint as TextHint));
  throw new LemmaError(`${subject} exports no list.`, "Write `export default [defineHint({ … })]`.");
}
