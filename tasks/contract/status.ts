// What `status` checks of a Prover, its Verifier and their operators, beyond their code being there.

import type { Connection } from "../../src/chain/connection";
import { isSameBuild } from "../../src/chain/deploy";
import { bindingOf } from "../../src/chain/gateway";
import { isSameSet, operatorsAt } from "../../src/chain/operators";
import type { DeploymentRecord } from "../../src/chain/records";
import { programIdOf, termsOf } from "../../src/programs/contract/identity";
import type { StatusEntry } from "../api";
import type { Project } from "../project";
import { statedOperators } from "../sealed/seal-contract";
import { buildPair } from "./build";
import { configuredContract } from "./choice";
import { boundOf, callableOf } from "./find";
import { servicesOf } from "./services";

type Finding = Pick<StatusEntry, "state" | "detail">;

export async function checkPart(
  project: Project,
  connection: Connection,
  record: DeploymentRecord,
): Promise<Finding> {
  const { lemma, address, bytecode } = record;
  if (lemma.role === "seal" && lemma.seal === "attested") {
    const stated = statedOperators(project, connection.chainId);
    if (stated && !isSameSet(stated, await operatorsAt(connection, address)))
      return {
        state: "outdated",
        detail: "Its operators are not those of the config. See `lemma operators`.",
      };
  }
  const callable = callableOf(record);
  if (callable !== undefined) {
    const bound = await boundOf(connection, callable);
    if (bound === undefined)
      return { state: "pending", detail: "The gateway has not bound its function. Deploy it again." };
    if ((await bindingOf(connection, bound.gateway, bound.id)).stopped)
      return { state: "stopped", detail: "The gateway's owner has stopped it. Deploy a changed one." };
  }
  const program = "program" in lemma ? configuredContract(project, lemma.program) : undefined;
  if (program === undefined) return { state: "ok" };
  const { prover, verifier } = await buildPair(project, program);
  const terms = termsOf(program.settings.seal, await servicesOf(project, program));
  const isCurrent = callable
    ? isSameBuild(prover.bytecode, bytecode) && programIdOf(terms, callable.call) === callable.id
    : verifier === undefined || isSameBuild(verifier.bytecode, bytecode);
  if (isCurrent) return { state: "ok" };
  return {
    state: "outdated",
    detail: `${program.name} has changed since this was deployed. Deploy it again.`,
  };
}
