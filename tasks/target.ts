// From a task's `<program>` argument to a program with a circuit, or straight to a key.

import { LemmaError, quote } from "../src/support/errors";
import type { ProgramOptions } from "./api";
import { cairoNamed } from "./cairo/choice";
import { contractNamed } from "./contract/choice";
import { resolveFiles, type Target } from "./file-target";
import type { Project } from "./project";
import { queryNamed } from "./query/choice";

export async function resolveTarget(project: Project, options: ProgramOptions): Promise<Target> {
  const kind = cairoNamed(project, options) ? "a Cairo program" : queryNamed(project, options) && "a query";
  if (kind)
    throw new LemmaError(
      `${quote(options.program)} is ${kind}, so it has no key.`,
      "Its tasks are inspect, run, deploy, gateway, prove, attest, verify, submit and export.",
    );
  const contract = contractNamed(project, options);
  if (contract === undefined) return resolveFiles(project, options);
  if (contract.settings.seal === "groth16")
    return (await import("./contract/circuit")).circuitHere(project, contract, options);
  throw new LemmaError(
    `${quote(options.program)} is a Prover with no circuit, so it has no key.`,
    'Its tasks are inspect, run, deploy, gateway, prove, attest, verify and submit. The seal "groth16" gives it one.',
  );
}
