import { isDeepStrictEqual } from "node:util";
import { explaining } from "../src/chain/connection";
import { operatorsAt } from "../src/chain/operators";
import { readRequest } from "../src/programs/contract/request";
import { gatherSignatures } from "../src/programs/contract/run/signing";
import { isQueryRequest, readQueryRequest } from "../src/programs/query/request";
import { byOperator, sealOf } from "../src/receipt/attestation";
import { receiptFile } from "../src/receipt/destinations";
import type { Hex } from "../src/receipt/names";
import { saveReceipt } from "../src/receipt/receipt";
import { LemmaError, quote } from "../src/support/errors";
import type { AttestOptions, AttestResult } from "./api";
import { checkCall } from "./contract/attest";
import type { Project } from "./project";
import { checkQuery } from "./query/attest";
import { readRequestFile, writeRequest } from "./sealed/by-file";
import type { Checked } from "./sealed/checked";
import { fields, outputLines, shownPath } from "./terminal/format";

interface Request {
  readonly document: object;
  readonly signatures: readonly Hex[];
  readonly check: (project: Project) => Promise<Checked>;
}

export async function perform(
  project: Project,
  { requests: files, out }: AttestOptions,
): Promise<AttestResult> {
  const request = await merged(files);
  const path = out === undefined ? undefined : await receiptFile(out, project.config.keys, files);
  const { connection, judge, claim, receiptWith } = await request.check(project);

  return explaining(connection.network, async () => {
    const operators = await operatorsAt(connection, judge);
    const earlier = await byOperator(claim, request.signatures, operators);
    const signatures = await gatherSignatures(connection, claim, operators, request.signatures);
    const seal = sealOf(signatures, operators);
    if (seal === undefined && signatures.size === earlier.size && files.length === 1) {
      throw new LemmaError(
        `No account of ${quote(connection.network.name)} is an operator who has yet to sign.`,
        "Put the operator's key among the network's `accounts`. `lemma operators` lists who can sign.",
      );
    }
    await writeRequest(files[0], { ...request.document, signatures: [...signatures.values()] });
    const receipt = receiptWith(seal ?? "0x");
    const { program, id, outputs } = receipt;
    const result = { program, id, outputs, signers: [...signatures.keys()], threshold: operators.threshold };
    if (seal === undefined) return result;
    if (path !== undefined) await saveReceipt(path, receipt);
    return { ...result, receipt, ...(path && { path }) };
  });
}

export function describe({
  program,
  id,
  outputs,
  signers,
  threshold,
  receipt,
  path,
}: AttestResult): string[] {
  return [
    ...fields({
      program,
      id,
      seal: "attested",
      signatures: `${signers.length} of ${threshold}`,
      receipt: path && shownPath(path),
    }),
    ...outputLines(outputs),
    ...(receipt ? [] : ["", "Pass the request on to another operator."]),
  ];
}

async function merged(files: readonly string[]): Promise<Request> {
  if (files.length === 0) throw new LemmaError("No request was given.", "Name its file.");
  const requests = [];
  for (const file of files) requests.push(await load(file));
  const [first] = requests;
  const unsigned = ({ document }: Request): object => ({ ...document, signatures: [] });
  const other = requests.findIndex((each) => !isDeepStrictEqual(unsigned(each), unsigned(first)));
  if (other < 0)
    return { ...first, signatures: [...new Set(requests.flatMap(({ signatures }) => signatures))] };
  throw new LemmaError(
    `${quote(files[other])} is not a copy of the request ${quote(files[0])}.`,
    "Attest each request by itself.",
  );
}

async function load(file: string): Promise<Request> {
  const document = (await readRequestFile(file)) as object;
  const subject = `The request ${quote(file)}`;
  if (Object.hasOwn(document ?? {}, "cairo")) {
    const request = (await import("../src/programs/cairo/settle/request")).readCairoRequest(
      document,
      subject,
    );
    const { attest } = await import("./cairo/settle");
    return { document, signatures: request.signatures, check: (project) => attest(project, request) };
  }
  if (isQueryRequest(document)) {
    const request = await readQueryRequest(document, subject);
    return { document, signatures: request.signatures, check: (project) => checkQuery(project, request) };
  }
  const request = readRequest(document, subject);
  return { document, signatures: request.signatures, check: (project) => checkCall(project, request) };
}
