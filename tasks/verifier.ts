import { verifierNameOf } from "../src/groth16/solidity/names";
import type { ProgramOptions, VerifierResult } from "./api";
import { keyForSample, optionalInput } from "./keys";
import type { Project } from "./project";
import { resolveTarget } from "./target";
import { fields, shownPath } from "./terminal/format";
import { writeVerifier } from "./verifier-source";

export async function perform(project: Project, options: ProgramOptions): Promise<VerifierResult> {
  const target = await resolveTarget(project, options);
  const { key } = await keyForSample(project, target, await optionalInput(options));
  const { program, id } = key;
  return { program, id, contract: verifierNameOf(key), path: await writeVerifier(project, key) };
}

export function describe({ program, id, contract, path }: VerifierResult): string[] {
  return fields({ program, id, contract, file: shownPath(path) });
}
