// The task `verify`, for a query's receipt.

import { answerIn } from "../../src/programs/query/receipt";
import { asClaimed } from "../../src/programs/registered";
import { InvalidReceiptError } from "../../src/receipt/outputs";
import type { Receipt } from "../../src/receipt/receipt";
import { LemmaError, quote } from "../../src/support/errors";
import type { VerifyResult } from "../api";
import type { Project } from "../project";
import { checkKeylessSeal, recordsFor } from "../sealed/verify";
import { queryNamed } from "./choice";
import { loadQuery } from "./load";

/** Against the project's own query, or the one that `key` names. */
export async function verifyQuery(
  project: Project,
  given: Receipt,
  { key, args, opening }: { key?: string; args?: string | object; opening?: string },
): Promise<VerifyResult> {
  const options = { program: key ?? given.program, args, opening };
  const named = queryNamed(project, options);
  if (named === undefined)
    throw new LemmaError(
      `The receipt is a query's, and this project has no query ${quote(options.program)}.`,
      "Give the query's name or its file as --key.",
    );
  const query = await loadQuery(named, options);
  try {
    const receipt = asClaimed(given);
    const { id, outputs, context, block } = receipt;
    answerIn(query, receipt);
    const forgeable = await checkKeylessSeal(
      project,
      receipt,
      (await recordsFor(project, block.chainId)).records,
    );
    // No seal covers the name in the receipt.
    return { valid: true, seal: query.seal, program: query.program, id, outputs, context, block, forgeable };
  } catch (error) {
    if (!(error instanceof InvalidReceiptError)) throw error;
    return { valid: false, seal: given.seal.type, reason: error.reason };
  }
}
