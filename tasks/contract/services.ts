import type { Services } from "../../src/programs/contract/host";
import { type Model, modelOf } from "../../src/programs/contract/models";
import type { Plan } from "../../src/programs/query/plan";
import { keyForRun } from "../keys";
import type { Project } from "../project";
import { resolveFiles } from "../file-target";
import { queryNamed } from "../query/choice";
import type { ContractProgram } from "./choice";

/** A model's key is made if it has none: the key's circuit is what the Prover runs. */
export async function servicesOf(project: Project, { settings }: ContractProgram): Promise<Services> {
  const models = new Map<string, Model>();
  for (const program of settings.models)
    models.set(
      program,
      modelOf(await keyForRun(project, await resolveFiles(project, { program }), undefined)),
    );
  const queries = new Map<string, Plan>();
  for (const program of settings.queries) {
    const { loadQuery } = await import("../query/load");
    queries.set(program, (await loadQuery(queryNamed(project, { program })!)).plan);
  }
  return { models, queries };
}
