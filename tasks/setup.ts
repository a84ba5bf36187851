import { isOneParty } from "../src/receipt/provenance";
import type { ProgramOptions, SetupResult } from "./api";
import { keyForSample, optionalInput } from "./keys";
import type { Project } from "./project";
import { resolveTarget } from "./target";
import { fields, shownPath } from "./terminal/format";

export async function perform(project: Project, options: ProgramOptions): Promise<SetupResult> {
  const target = await resolveTarget(project, options);
  const { key, created } = await keyForSample(project, target, await optionalInput(options));
  const { program, id, curve, constraints, setup, folder, weightsCommitment } = key;
  if (!created) project.reporter.note(`${program} has its key already.`);
  return {
    program,
    id,
    curve,
    constraints,
    setup,
    oneParty: isOneParty(key),
    ...(weightsCommitment && { weightsCommitment }),
    path: folder,
    created,
  };
}

export function describe({
  program,
  id,
  curve,
  constraints,
  weightsCommitment,
  path,
}: SetupResult): string[] {
  return fields({ program, id, curve, constraints, weights: weightsCommitment, folder: shownPath(path) });
}
