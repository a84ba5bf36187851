// The tasks `deploy` and `gateway`, for a query.

import type { Connection } from "../../src/chain/connection";
import type { BoundQuery } from "../../src/programs/query/prove";
import { type NamedQuery, registrantOf } from "../../src/programs/query/receipt";
import type { DeployOptions, DeployResult, GatewayOptions, GatewayResult } from "../api";
import type { Project } from "../project";
import * as sealed from "../sealed/register";
import type { QueryProgram } from "./choice";
import { loadQuery } from "./load";

export async function deployQuery(
  project: Project,
  program: QueryProgram,
  options: DeployOptions,
): Promise<DeployResult> {
  return sealed.deploy(project, registrantOf(await loadQuery(program, options)), options);
}

export function registerOrStop(
  project: Project,
  program: QueryProgram,
  options: GatewayOptions,
): Promise<GatewayResult> {
  const named = { noun: "query", program: program.name } as const;
  return sealed.registerOrStop(project, named, () => loadQuery(program, options).then(registrantOf), options);
}

export async function deployedQuery(
  project: Project,
  connection: Connection,
  query: NamedQuery,
): Promise<BoundQuery> {
  return { ...query, ...(await sealed.deployed(project, connection, registrantOf(query))) };
}
