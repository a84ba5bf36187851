// From a Prover's run to its receipt, or to a request for the signatures that it lacks.

import { prove } from "../../src/programs/contract/run/prove";
import { calldataOf } from "../../src/programs/contract/run/runner";
import type { Hex } from "../../src/receipt/names";
import { saveReceipt } from "../../src/receipt/receipt";
import type { ProveOptions, ProveResult } from "../api";
import type { Project } from "../project";
import { byFile } from "../sealed/by-file";
import type { ContractProgram } from "./choice";
import { inputOf, withRunner } from "./runner";

export async function proveCall(
  project: Project,
  program: ContractProgram,
  options: ProveOptions & { context: Hex },
): Promise<ProveResult> {
  const { out } = options;
  const json = await inputOf(options);
  const { receipt, constraints } = await withRunner(project, program, (runner) =>
    prove(runner, calldataOf(runner.prover, json), {
      ...options,
      askOthers: byFile(runner.site.connection, out),
    }),
  );
  if (out !== undefined) await saveReceipt(out, receipt);
  return {
    program: receipt.program,
    id: receipt.id,
    outputs: receipt.outputs,
    constraints,
    receipt,
    ...(out && { path: out }),
  };
}
