// The tasks `inspect` and `export`, for a query.

import path from "node:path";
import { whyNotCombinable } from "../../src/programs/query/plan";
import { formatJson } from "../../src/receipt/json-file";
import { writeFile } from "../../src/support/files";
import type { ExportResult, InspectResult, ProgramOptions } from "../api";
import type { Project } from "../project";
import { SAVING_GAS, sealedGas } from "../sealed/gas";
import type { QueryProgram } from "./choice";
import { loadQuery } from "./load";

export async function inspectQuery(
  project: Project,
  program: QueryProgram,
  options: ProgramOptions,
): Promise<InspectResult> {
  const { plan, seal } = await loadQuery(program, options);
  const { hash, pipeline, reducer } = plan;
  const columns = new Map(pipeline.columns.map(({ name, type }) => [name, { name, type }]));
  return {
    ...{ program: program.name, id: hash, seal, inputs: [], outputs: [], layers: [], constraints: 0 },
    query: {
      columns: [...columns.values()],
      value: reducer.keyType ? `(${reducer.keyType}[], ${reducer.type}[])` : reducer.type,
      combinable: whyNotCombinable(plan) === undefined,
    },
    verifyGas: sealedGas(project, seal) + SAVING_GAS,
  };
}

export async function exportQuery(
  program: QueryProgram,
  options: ProgramOptions,
  out: string,
): Promise<ExportResult> {
  const { plan } = await loadQuery(program, options);
  const file = path.join(out, `${program.name}.query.json`);
  await writeFile(file, formatJson(plan.data));
  return { program: program.name, id: plan.hash, files: [file] };
}
