// The tasks `run` and `prove`, for a query.

import { withConnection } from "../../src/chain/connection";
import { blockOf, type Site } from "../../src/programs/contract/run/runner";
import { outputsOfAnswer } from "../../src/programs/query/answer";
import { type QueryInput, readInput } from "../../src/programs/query/input";
import { answerTo, proveQuery } from "../../src/programs/query/prove";
import type { Hex } from "../../src/receipt/names";
import { saveReceipt } from "../../src/receipt/receipt";
import type { ProgramOptions, ProveOptions, ProveResult, RunOptions, RunResult } from "../api";
import { jsonFrom } from "../json-option";
import { networkNamed } from "../networks";
import type { Project } from "../project";
import { byFile } from "../sealed/by-file";
import { siteOf } from "../sealed/view";
import type { QueryProgram } from "./choice";
import { deployedQuery } from "./deploy";
import { loadQuery } from "./load";

/** To read a range, it need not be deployed. */
export async function run(project: Project, program: QueryProgram, options: RunOptions): Promise<RunResult> {
  const [query, input] = [await loadQuery(program, options), await inputOf(options)];
  return here(project, async (site) => {
    const { connection, chains } = site;
    const known = "combine" in input ? await deployedQuery(project, connection, query) : query;
    const answer = await answerTo(
      site,
      known,
      input,
      await blockOf(chains, connection.chainId, options.block),
    );
    return { program: program.name, id: query.plan.hash, outputs: outputsOfAnswer(query.plan, answer) };
  });
}

export async function prove(
  project: Project,
  program: QueryProgram,
  options: ProveOptions & { context: Hex },
): Promise<ProveResult> {
  const { out } = options;
  const [query, input] = [await loadQuery(program, options), await inputOf(options)];
  const receipt = await here(project, async (site) => {
    const bound = await deployedQuery(project, site.connection, query);
    return proveQuery(site, bound, input, { ...options, askOthers: byFile(site.connection, out) });
  });
  if (out !== undefined) await saveReceipt(out, receipt);
  return {
    program: program.name,
    id: receipt.id,
    outputs: receipt.outputs,
    constraints: 0,
    receipt,
    ...(out && { path: out }),
  };
}

async function inputOf({ input = {} }: ProgramOptions): Promise<QueryInput> {
  return readInput(await jsonFrom(input, "input"), { paths: true });
}

function here<Result>(project: Project, work: (site: Site) => Promise<Result>): Promise<Result> {
  return withConnection(networkNamed(project, project.hre.network.name), (connection) =>
    work(siteOf(project, connection)),
  );
}
