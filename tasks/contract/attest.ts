import type { Connection } from "../../src/chain/connection";
import { allOf, openRecords } from "../../src/chain/records";
import type { Services } from "../../src/programs/contract/host";
import { programIdOf, termsOf } from "../../src/programs/contract/identity";
import type { AttestationRequest } from "../../src/programs/contract/request";
import { assertRunning, type Bound, boundOf } from "../../src/programs/contract/run/bound";
import { receiptOf } from "../../src/programs/contract/run/receipt";
import type { Runner } from "../../src/programs/contract/run/runner";
import { LemmaError, quote } from "../../src/support/errors";
import type { Project } from "../project";
import { assertOnChain, type Checked } from "../sealed/checked";
import { knownProver, programNamed } from "./find";
import { withRunner } from "./runner";

export function checkCall(project: Project, request: AttestationRequest): Promise<Checked> {
  const check = async (runner: Runner): Promise<Checked> => {
    const { prover } = runner;
    const { connection } = runner.site;
    assertRunning(connection, prover);
    const claim = await runner.check(request, request.context);
    return { connection, judge: prover.judge, claim, receiptWith: (seal) => receiptOf(prover, claim, seal) };
  };
  return withRunner(project, programNamed(project, request.program), check, (connection, services) =>
    proverOf(project, connection, services, request),
  );
}

/** The id says which models the run used, so an operator signs only one that its own models give. */
async function proverOf(
  project: Project,
  connection: Connection,
  services: Services,
  request: AttestationRequest,
): Promise<Bound> {
  const { network } = connection;
  const { id, call, anchor } = request;
  assertOnChain(connection, anchor.chainId);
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
