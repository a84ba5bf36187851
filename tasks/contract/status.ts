// What `status` checks of a Prover, its Verifier and their operators, beyond their code being there.

import { type Hex, isAddressEqual, toFunctionSelector, zeroAddress } from "viem";
import type { Connection } from "../../src/chain/connection";
import { addressFor, isSameBuild } from "../../src/chain/deploy";
import { findGateway } from "../../src/chain/gateway";
import { isSameSet, operatorsAt } from "../../src/chain/operators";
import type { DeploymentRecord } from "../../src/chain/records";
import type { ProverCode } from "../../src/programs/contract/circuit/ground";
import { programIdOf, termsOf } from "../../src/programs/contract/identity";
import { boundOf, type Callable, callableOf } from "../../src/programs/contract/run/bound";
import type { StatusEntry } from "../api";
import { findKey } from "../keys";
import type { Project } from "../project";
import { statedOperators } from "../sealed/seal-contract";
import type { Built } from "../verifier-build";
import { buildPair, placeProver, placeVerifier, settingsOn } from "./build";
import { configuredContract } from "./choice";
import { circuitOn } from "./circuit";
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
  const unbound = callable && (await checkBinding(connection, callable));
  if (unbound !== undefined) return unbound;
  const program = "program" in lemma ? configuredContract(project, lemma.program) : undefined;
  if (program === undefined) return { state: "ok" };
  const settings = settingsOn(program, connection.network.name);
  // The config has since dropped the Verifier, or named a Prover that the user deploys.
  if (callable ? settings.address !== undefined : program.settings.verifier === undefined)
    return { state: "ok" };
  const sources = await buildPair(project, program);
  const { seal } = program.settings;
  // What the config would make today of the deployed code, and under groth16 of the storage that it relies on.
  const termsNow = async (code: ProverCode): Promise<Hex | undefined> =>
    seal === "groth16"
      ? (await findKey(project, await circuitOn(project, connection, program, sources, code)))?.id
      : termsOf(seal, await servicesOf(project, program));
  const idNow = async (call: Callable["call"]): Promise<Hex | undefined> => {
    const terms = await termsNow({ like: call.prover });
    return seal === "groth16" ? terms : programIdOf(terms!, call);
  };
  // Arguments that only a flag gave are not known here.
  const hasArguments = (stated: unknown, place: () => Built): boolean =>
    stated === undefined || addressFor({ ...place(), bytecode }) === address;
  if (callable !== undefined) {
    const selector = toFunctionSelector(sources.function);
    const isCurrent =
      isSameBuild(sources.prover.bytecode, bytecode) &&
      (await idNow({ ...callable.call, selector })) === callable.id &&
      hasArguments(settings.args, () => placeProver(program, sources, lemma.salt!, settings).contract!);
    if (isCurrent) return { state: "ok" };
  } else if (lemma.role === "consumer") {
    const gateway = (await findGateway(connection))?.address ?? zeroAddress;
    const given = { gateway, prover: settings.address ?? lemma.prover };
    const isCurrent =
      isSameBuild(sources.verifier!.bytecode, bytecode) &&
      isAddressEqual(given.prover, lemma.prover) &&
      hasArguments(settings.verifierArgs, () => placeVerifier(program, sources.verifier!, given, settings));
    // A Prover that the user deployed has no record to be checked by.
    if (isCurrent && settings.address === undefined) return { state: "ok" };
    const terms = isCurrent && (await termsNow({ address: settings.address! }));
    if (terms) {
      const own = placeProver(program, sources, terms, settings).callable;
      return (await checkBinding(connection, own)) ?? { state: "ok" };
    }
  }
  return {
    state: "outdated",
    detail: `${program.name}${seal === "groth16" ? ", or a value that its key fixes," : ""} has changed since this was deployed. Deploy it again.`,
  };
}

async function checkBinding(connection: Connection, callable: Callable): Promise<Finding | undefined> {
  const bound = await boundOf(connection, callable);
  if (bound === undefined)
    return { state: "pending", detail: "The gateway has not bound its function. Deploy it again." };
  if (!bound.stopped) return undefined;
  return { state: "stopped", detail: "The gateway's owner has stopped it. Deploy a changed one." };
}
