// Which deployed Prover a task is about. The project's own records and config say so, never a receipt alone.

import { type Abi, type AbiFunction, toFunctionSignature } from "viem";
import type { Connection } from "../../src/chain/connection";
import { holds } from "../../src/chain/deploy";
import { allOf, currentOf, type DeploymentRecord, openRecords } from "../../src/chain/records";
import { provableFunctions } from "../../src/programs/contract/functions";
import type { Services } from "../../src/programs/contract/host";
import { programIdOf, termsOf } from "../../src/programs/contract/identity";
import { type Bound, boundOf, type Callable, callableOf } from "../../src/programs/contract/run/bound";
import { fixesAddress } from "../../src/receipt/call-manifest";
import { KeyStore } from "../../src/receipt/key-store";
import type { Hex } from "../../src/receipt/names";
import { PROOF_TYPE } from "../../src/receipt/sealed";
import { LemmaError, quote } from "../../src/support/errors";
import type { Project } from "../project";
import { contractAt, type PairSettings } from "../settings/contract";
import { compile } from "../verifier-build";
import { buildPair, placeProver, settingsOn } from "./build";
import { configuredContract, type ContractProgram, nameForSource } from "./choice";
import { deployPair } from "./deploy";
import { servicesOf } from "./services";

/** The one that the config now means. On the in-process network it is deployed if it is missing. */
export async function currentProver(
  project: Project,
  connection: Connection,
  program: ContractProgram,
  services: Services,
): Promise<Bound> {
  const { name, recordsFolder } = connection.network;
  const { seal } = program.settings;
  const isCurrent = ({ id, call, ...recorded }: Callable): boolean =>
    seal === "groth16" ? recorded.seal === seal : id === programIdOf(termsOf(seal, services), call);
  const find = async (): Promise<Bound | undefined> => {
    const settings = settingsOn(program, name);
    if (settings.address === undefined) {
      const callable = await recordedProver(connection, program);
      return callable && isCurrent(callable) ? boundOf(connection, callable) : undefined;
    }
    const sources = await buildPair(project, program);
    for (const terms of await possibleTerms(project, program, services, settings)) {
      const bound = await boundOf(connection, placeProver(program, sources, terms, settings).callable);
      if (bound !== undefined) return bound;
    }
    return undefined;
  };
  const found = await find();
  if (found !== undefined) return found;
  if (recordsFolder !== undefined) {
    throw new LemmaError(
      `${program.name} is not deployed on ${quote(name)} with its present function, seal and models.`,
      `Run \`lemma deploy\` for it with --networks ${name}.`,
    );
  }
  project.reporter.note(`${program.name} is not on the in-process network: deploying it.`);
  await deployPair(project, program, { networks: [name] });
  return (await find())!;
}

/** The Prover with this id among the records, or else among those that the config describes. */
export async function knownProver(
  project: Project,
  records: readonly DeploymentRecord[],
  { program: name, id, call }: { program: string; id: Hex; call?: { prover: Hex } },
): Promise<Callable> {
  const withId = (all: (Callable | undefined)[]): Callable[] =>
    all.filter((each): each is Callable => each?.id === id && each.program === name);
  // Under groth16 the id is a key's, and one key can serve several Provers.
  const isMeant = (each: Callable): boolean => each.seal !== "groth16" || each.call.prover === call?.prover;
  const known = withId(records.map(callableOf));
  if (!known.some(isMeant)) known.push(...withId(await describedProvers(project, name)));
  const found = known.find(isMeant) ?? known.at(0);
  if (found !== undefined) return found;
  throw new LemmaError(
    `This project has no Prover ${quote(name)} with the id ${id}.`,
    "Use the project that deployed it, with its deployments folder.",
  );
}

/** For a receipt's or a request's name. One that is not configured has the default seal, models and limits. */
export function programNamed(project: Project, name: string): ContractProgram {
  return configuredContract(project, name) ?? { name, settings: contractAt(name, { contract: name }) };
}

async function recordedProver(
  connection: Connection,
  { name, settings }: ContractProgram,
): Promise<Callable | undefined> {
  // A test may have gone back to a snapshot, where an earlier record is the one that holds.
  const listed = connection.network.recordsFolder === undefined ? allOf : currentOf;
  for (const record of await listed(await openRecords(connection))) {
    const callable = callableOf(record);
    if (callable?.program !== name || !(await holds(connection, record))) continue;
    return namesOf(callable.function).includes(settings.function) ? callable : undefined;
  }
  return undefined;
}

/** The ways to name a function, of which one is to leave it out. */
function namesOf(item: AbiFunction): (string | undefined)[] {
  return [undefined, item.name, toFunctionSignature(item).replace(PROOF_TYPE, "Proof")];
}

/** Its address follows from the code and the arguments, so no record is needed. */
export async function describedProvers(project: Project, name: string): Promise<Callable[]> {
  await compile(project);
  const configured = configuredContract(project, name);
  const unknown = (error: unknown): undefined => {
    if (!(error instanceof LemmaError)) throw error;
  };
  const found: Callable[] = [];
  for (const program of configured ? [configured] : await programsAtPaths(project, name)) {
    const services = await servicesOf(project, program);
    const sources = await buildPair(project, program).catch(unknown);
    for (const network of sources ? ["", ...program.settings.networks.keys()] : []) {
      const settings = settingsOn(program, network);
      const terms = await possibleTerms(project, program, services, settings);
      try {
        found.push(...terms.map((each) => placeProver(program, sources!, each, settings).callable));
      } catch (error) {
        unknown(error);
      }
    }
  }
  return found;
}

/** Under groth16, any of the program's keys. One that holds for any address says nothing of the code at a stated one. */
export async function possibleTerms(
  { config }: Project,
  { name, settings }: ContractProgram,
  services: Services,
  { address }: PairSettings,
): Promise<Hex[]> {
  if (settings.seal !== "groth16") return [termsOf(settings.seal, services)];
  return (await new KeyStore(config.keys).list(name)).flatMap(({ id, call }) =>
    call && fixesAddress(call) === (address !== undefined) ? id : [],
  );
}

/** Those that get this name when they are given by path. It need not be their contract's. */
async function programsAtPaths({ config, hre }: Project, name: string): Promise<ContractProgram[]> {
  const found: ContractProgram[] = [];
  for (const contract of await hre.artifacts.getAllFullyQualifiedNames()) {
    const { abi, sourceName } = await hre.artifacts.readArtifact(contract);
    for (const wanted of new Set(provableFunctions(abi as Abi).flatMap(namesOf))) {
      if (nameForSource(config, sourceName, wanted) === name)
        found.push({ name, settings: contractAt(name, { contract, function: wanted }) });
    }
  }
  return found;
}
