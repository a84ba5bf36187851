// Checks the annotations of a compiled Cairo 0 program against its instructions.

import { LemmaError, quote } from "../../../support/errors";
import type { Reporter } from "../../../support/reporter";
import { readCairo0File } from "../cairo0/file";
import { Fault } from "../vm/values";
import { Code } from "./code";
import type { Counterexample } from "./confirm";
import { functionsOf } from "./debug";
import { Unmodelled } from "./polynomial";
import { type Proof, prove } from "./prove";
import { refute } from "./refute";
import type { Spec } from "./specs";
import { startZ3, type Z3 } from "./z3";

export type { Counterexample };
export type Verdict = "Verified" | "False" | "Unknown" | "Contradictory premises";

export interface FunctionVerdict {
  /** With its namespaces, and with its module unless that is the main one. */
  name: string;
  verdict: Verdict;
  /** Unless it is Verified. */
  reason?: string;
  /** If it is False: a run that the VM has made. */
  counterexample?: Counterexample;
}

export interface CheckSettings {
  /** Where the sources are looked for. */
  readonly folders: readonly string[];
  /** By default, each one that has an annotation. */
  readonly function?: string;
  /** For each function, in seconds. */
  readonly timeout: number;
}

/** A verdict that holds if the callees that it relies on are Verified. */
type Finding = Omit<FunctionVerdict, "name"> & { readonly callees?: ReadonlySet<Spec> };

/** `subject` starts each message, as in `The program "fib.json"`. */
export async function checkCairo0(
  json: unknown,
  subject: string,
  settings: CheckSettings,
  reporter: Reporter,
): Promise<FunctionVerdict[]> {
  const file = readCairo0File(json, subject);
  const main = `${file.main_scope ?? "__main__"}.`;
  const short = (name: string): string => (name.startsWith(main) ? name.slice(main.length) : name);
  const found = await functionsOf(file, json, subject, settings.folders);
  const chosen = found.filter(({ name, written, instructions }) => {
    if (settings.function !== undefined) return [name, short(name)].includes(settings.function);
    if (written.annotations.length === 0) return false;
    if (instructions.length > 0 || name.startsWith(main)) return true;
    reporter.note(`${quote(name)} is not checked: the program does not use it, so it was not compiled.`);
    return false;
  });
  if (chosen.length === 0)
    throw settings.function === undefined
      ? new LemmaError(
          `${subject} has no annotations.`,
          "Write one above a function, as in `// @post $Return.res == x + 1`, and compile it again.",
        )
      : new LemmaError(
          `${subject} has no function ${quote(settings.function)} of its own.`,
          "Give its name with its namespace, as in Stack.push.",
        );

  let z3: Z3 | undefined;
  try {
    const code = new Code(file, found);
    z3 = await startZ3();
    const findings = new Map<Spec, Finding>();
    const verdicts: FunctionVerdict[] = [];
    for (const [i, { name, instructions }] of chosen.entries()) {
      reporter.progress("Checking", i / chosen.length);
      if (instructions.length === 0) {
        const reason =
          "it is not in the compiled file: compile again, with --no_opt_unused_functions if nothing calls it";
        verdicts.push({ name: short(name), verdict: "Unknown", reason });
        continue;
      }
      const spec = code.specAt(file.identifiers[name].pc!)!;
      let verdict: Omit<FunctionVerdict, "name"> | undefined;
      // The set grows as it is walked, to all that the proof leans on.
      const needed = new Set([spec]);
      for (const each of needed) {
        if (!findings.has(each)) findings.set(each, await examine(code, each, z3, settings.timeout));
        const { callees = [], ...own } = findings.get(each)!;
        verdict ??= own;
        if (each !== spec && own.verdict !== "Verified") {
          verdict = {
            verdict: "Unknown",
            reason: `it relies on ${quote(short(each.name))}, whose verdict is ${own.verdict}: ${own.reason}`,
          };
          break;
        }
        for (const callee of callees) needed.add(callee);
      }
      verdicts.push({ name: short(name), ...verdict! });
    }
    return verdicts;
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    throw new LemmaError(
      `${subject} is malformed: ${error.message}.`,
      "Compile it again with cairo-compile.",
    );
  } finally {
    z3?.close();
  }
}

async function examine(code: Code, spec: Spec, z3: Z3, seconds: number): Promise<Finding> {
  if (spec.unmodelled) return { verdict: "Unknown", reason: spec.unmodelled };
  const deadline = { seconds, at: Date.now() + seconds * 1000 };
  const excuse = (error: unknown): string => {
    if (error instanceof Unmodelled) return error.message;
    throw error;
  };
  const proof: Proof | string = await prove(code, spec, z3, deadline).catch(excuse);
  const open = typeof proof === "string" || proof.kind === "open" ? proof : undefined;
  if (open === undefined) {
    const { callees, isVacuous } = proof as Extract<Proof, { kind: "proved" }>;
    if (callees && !isVacuous) return { verdict: "Verified", callees };
    return {
      verdict: "Contradictory premises",
      reason: callees ? "no run that meets its @pre returns" : "no arguments meet its @pre",
      callees,
    };
  }
  let rejection: string | undefined;
  for (const pinned of typeof open === "object" && open.model ? [open.model, undefined] : [undefined]) {
    const outcome = await refute(code, spec, z3, deadline, pinned).catch(excuse);
    if (typeof outcome === "object")
      return {
        verdict: "False",
        reason: `a run breaks ${quote(outcome.annotation)}, at ${quote(outcome.place)}`,
        counterexample: outcome,
      };
    rejection = outcome ?? rejection;
  }
  if (typeof open === "string") return { verdict: "Unknown", reason: open };
  const { kind, file, line } = open.claim.annotation;
  const claim = `the @${kind} at ${quote(`${file}:${line}`)}`;
  if (!open.model) return { verdict: "Unknown", reason: `Z3 could not decide ${claim} within its limit` };
  const why =
    rejection ?? "an @invariant or a callee's @post may say too little, or a range check may not count";
  return {
    verdict: "Unknown",
    reason: `${claim} is not proved, and the VM confirms no counterexample: ${why}`,
  };
}
