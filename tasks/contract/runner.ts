// A configured Prover on the current network, ready to run.

import { type Connection, withConnection } from "../../src/chain/connection";
import type { Services } from "../../src/programs/contract/host";
import type { Bound } from "../../src/programs/contract/run/bound";
import { Runner } from "../../src/programs/contract/run/runner";
import { LemmaError } from "../../src/support/errors";
import type { ProgramOptions } from "../api";
import { jsonFrom } from "../json-option";
import { networkNamed } from "../networks";
import type { Project } from "../project";
import { siteOf } from "../sealed/view";
import type { ContractProgram } from "./choice";
import { currentProver } from "./find";
import { servicesOf } from "./services";

export async function withRunner<Result>(
  project: Project,
  program: ContractProgram,
  work: (runner: Runner) => Promise<Result>,
  find = (connection: Connection, services: Services): Promise<Bound> =>
    currentProver(project, connection, program, services),
): Promise<Result> {
  const services = await servicesOf(project, program);
  const limits = { services, timeoutSeconds: program.settings.timeout };
  return withConnection(networkNamed(project, project.hre.network.name), async (connection) =>
    work(new Runner(siteOf(project, connection), await find(connection, services), limits)),
  );
}

/** The function's arguments, as JSON. */
export function inputOf({ input = [], args }: ProgramOptions): Promise<unknown> {
  if (args === undefined) return jsonFrom(input, "input");
  throw new LemmaError(
    "--args is for a Prover's constructor, and this uses the Prover as deployed.",
    "Give the function's arguments as --input.",
  );
}
