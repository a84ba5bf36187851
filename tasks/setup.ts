import { attached } from "../src/receipt/imported";
import { constraintsOf } from "../src/receipt/imported-run";
import type { Key } from "../src/receipt/key";
import { isOneParty } from "../src/receipt/provenance";
import { LemmaError } from "../src/support/errors";
import type { SetupOptions, SetupResult } from "./api";
import { keyForSample, optionalInput } from "./keys";
import type { Project } from "./project";
import { resolveTarget } from "./target";
import { fields, shownPath } from "./terminal/format";

export async function perform(project: Project, options: SetupOptions): Promise<SetupResult> {
  const { key, created } = await keyFor(project, options);
  const { program, id, curve, constraints, setup, folder, weightsCommitment } = key;
  if (!created && setup !== "imported") project.reporter.note(`${program} has its key already.`);
  return {
    program,
    id,
    curve,
    constraints: constraints ?? (await importedConstraints(key)),
    setup,
    oneParty: isOneParty(key),
    ...(weightsCommitment && { weightsCommitment }),
    path: folder,
    created,
  };
}

export function describe(result: SetupResult): string[] {
  const { program, id, curve, constraints, setup, weightsCommitment, path } = result;
  return fields({
    program,
    id,
    curve,
    constraints: constraints || undefined,
    setup,
    weights: weightsCommitment,
    folder: shownPath(path),
  });
}

async function importedConstraints(key: Key): Promise<number> {
  const zkey = await attached(key, "zkey");
  return zkey === undefined ? 0 : constraintsOf(zkey);
}

async function keyFor(project: Project, options: SetupOptions): Promise<{ key: Key; created: boolean }> {
  const { ptau, name, development } = options;
  if (ptau !== undefined && development) {
    throw new LemmaError("--ptau and --development ask for different keys.", "Leave out one of them.");
  }
  if (ptau === undefined && name !== undefined) {
    throw new LemmaError(
      "--name is for the first contribution to a ceremony.",
      "Add --ptau, or leave it out.",
    );
  }
  const target = await resolveTarget(project, options);
  const sample = await optionalInput(options);
  if (ptau === undefined) return keyForSample(project, target, sample, { development });
  const { keyFromPtau } = await import("./ceremony-setup");
  return keyFromPtau(project, target, sample, { ptau, name });
}
