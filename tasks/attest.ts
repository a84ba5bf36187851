import { isDeepStrictEqual } from "node:util";
import type { Connection } from "../src/chain/connection";
import { operatorsAt } from "../src/chain/operators";
import { allOf, openRecords } from "../src/chain/records";
import { outputsOf } from "../src/programs/contract/functions";
import type { Services } from "../src/programs/contract/host";
import { programIdOf, termsOf } from "../src/programs/contract/identity";
import { type AttestationRequest, loadRequest, saveRequest } from "../src/programs/contract/request";
import { assertRunning, type Bound, boundOf } from "../src/programs/contract/run/bound";
import { receiptOf } from "../src/programs/contract/run/receipt";
import type { Runner } from "../src/programs/contract/run/runner";
import { gatherSignatures } from "../src/programs/contract/run/signing";
import { byOperator, sealOf } from "../src/receipt/attestation";
import { receiptFile } from "../src/receipt/destinations";
import { saveReceipt } from "../src/receipt/receipt";
import { LemmaError, quote } from "../src/support/errors";
import type { AttestOptions, AttestResult } from "./api";
import { knownProver, programNamed } from "./contract/find";
import { withRunner } from "./contract/runner";
import type { Project } from "./project";
import { fields, outputLines, shownPath } from "./terminal/format";

export async function perform(
  project: Project,
  { requests: files, out }: AttestOptions,
): Promise<AttestResult> {
  const request = await merged(files);
  const path = out === undefined ? undefined : await receiptFile(out, project.config.keys, files);

  const attest = async (runner: Runner): Promise<AttestResult> => {
    const { prover } = runner;
    const { connection } = runner.site;
    assertRunning(connection, prover);
    const claim = await runner.check(request, request.context);
    const operators = await operatorsAt(connection, prover.judge);
    const { threshold } = operators;
    const earlier = await byOperator(claim, request.signatures, operators);
    const signatures = await gatherSignatures(connection, claim, operators, request.signatures);
    const seal = sealOf(signatures, operators);
    if (seal === undefined && signatures.size === earlier.size && files.length === 1) {
      throw new LemmaError(
        `No account of ${quote(connection.network.name)} is an operator who has yet to sign.`,
        "Put the operator's key among the network's `accounts`. `lemma operators` lists who can sign.",
      );
    }
    await saveRequest(files[0], { ...request, signatures: [...signatures.values()] });
    const outputs = outputsOf(prover.function, claim.encoded);
    const result = {
      program: prover.program,
      id: prover.id,
      outputs,
      signers: [...signatures.keys()],
      threshold,
    };
    if (seal === undefined) return result;
    const receipt = receiptOf(prover, claim, seal);
    if (path !== undefined) await saveReceipt(path, receipt);
    return { ...result, receipt, ...(path && { path }) };
  };
  return withRunner(project, programNamed(project, request.program), attest, (connection, services) =>
    proverOf(project, connection, services, request),
  );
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

async function merged(files: readonly string[]): Promise<AttestationRequest> {
  if (files.length === 0) throw new LemmaError("No request was given.", "Name its file.");
  const requests = [];
  for (const file of files) requests.push(await loadRequest(file));
  const [first] = requests;
  const other = requests.findIndex(
    (each) => !isDeepStrictEqual({ ...each, signatures: [] }, { ...first, signatures: [] }),
  );
  if (other < 0)
    return { ...first, signatures: [...new Set(requests.flatMap(({ signatures }) => signatures))] };
  throw new LemmaError(
    `${quote(files[other])} is not a copy of the request ${quote(files[0])}.`,
    "Attest each request by itself.",
  );
}

/** The id says which models the run used, so an operator signs only one that its own models give. */
async function proverOf(
  project: Project,
  connection: Connection,
  services: Services,
  request: AttestationRequest,
): Promise<Bound> {
  const { chainId, network } = connection;
  const { id, call, anchor } = request;
  if (anchor.chainId !== chainId) {
    throw new LemmaError(
      `The request is for chain ${anchor.chainId}, and ${quote(network.name)} is chain ${chainId}.`,
      "Give --network with your own node of that chain.",
    );
  }
  const prover = await knownProver(project, await allOf(await openRecords(connection)), request);
  const asked = { prover: call.prover, selector: call.data.slice(0, 10) as `0x${string}` };
  if (programIdOf(termsOf("attested", services), asked) !== id) {
    throw new LemmaError(
      `The request's call is not that of ${prover.program} under an attested seal and this project's models.`,
      "Check that your config and models are those that it was deployed with.",
    );
  }
  const bound = await boundOf(connection, prover);
  if (bound !== undefined) return bound;
  throw new LemmaError(
    `On ${quote(network.name)}, the recorded gateway does not have ${prover.program}.`,
    "Use the project that deployed it, with its deployments folder.",
  );
}
