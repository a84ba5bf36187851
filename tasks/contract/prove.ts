// From a Prover's run to its receipt, or to a request for the signatures that it lacks.

import { saveRequest } from "../../src/programs/contract/request";
import { type Order, prove } from "../../src/programs/contract/run/prove";
import { calldataOf, type Runner } from "../../src/programs/contract/run/runner";
import type { Hex } from "../../src/receipt/names";
import { saveReceipt } from "../../src/receipt/receipt";
import { LemmaError } from "../../src/support/errors";
import type { ProveOptions, ProveResult } from "../api";
import type { Project } from "../project";
import { shownPath } from "../terminal/format";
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
    prove(runner, calldataOf(runner.prover, json), { ...options, askOthers: byFile(runner, out) }),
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

/** It always throws: the other operators are asked by hand. */
export function byFile({ site }: Runner, out: string | undefined): Order["askOthers"] {
  return async (request, _, { threshold }) => {
    const lack = `The accounts of ${site.connection.network.name} gave ${request.signatures.length} of the ${threshold} signatures that it takes.`;
    if (out === undefined)
      throw new LemmaError(
        lack,
        "Give `out`, the receipt's file. A request for the other operators is written beside it.",
      );
    const file = `${out.replace(/\.json$/i, "")}.request.json`;
    await saveRequest(file, request);
    throw new LemmaError(
      lack,
      `Send ${shownPath(file)}, which holds the arguments, to other operators. They run \`lemma attest\` on it, and the last gets the receipt.`,
    );
  };
}
