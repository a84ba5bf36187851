import type { Connection } from "../../src/chain/connection";
import type { AskOthers } from "../../src/programs/contract/run/signing";
import { readJson } from "../../src/receipt/json-file";
import { writeSecret } from "../../src/receipt/secret-file";
import { LemmaError } from "../../src/support/errors";
import { shownPath } from "../terminal/format";

export function readRequestFile(file: string): Promise<unknown> {
  return readJson(file, "request", { secret: true });
}

export function writeRequest(file: string, request: object): Promise<void> {
  return writeSecret(file, `${JSON.stringify(request)}\n`, { replace: true });
}

/** It always throws: the other operators are asked by hand. */
export function byFile({ network }: Connection, out: string | undefined): AskOthers {
  return async (request, _, { threshold }) => {
    const lack = `The accounts of ${network.name} gave ${request.signatures.length} of the ${threshold} signatures that it takes.`;
    if (out === undefined)
      throw new LemmaError(
        lack,
        "Give `out`, the receipt's file. A request for the other operators is written beside it.",
      );
    const file = `${out.replace(/\.json$/i, "")}.request.json`;
    await writeRequest(file, request);
    throw new LemmaError(
      lack,
      `Send ${shownPath(file)}${"query" in request ? "" : ", which holds the arguments,"} to other operators. They run \`lemma attest\` on it, and the last gets the receipt.`,
    );
  };
}
