// Which deployed Prover a task is about. The project's own records and config say so, never a receipt alone.

import { type Abi, type Address, toFunctionSelector } from "viem";
import type { Connection } from "../../src/chain/connection";
import { holds } from "../../src/chain/deploy";
import { bindingOf, findGateway, programOfCall } from "../../src/chain/gateway";
import { allOf, type DeploymentRecord, openRecords } from "../../src/chain/records";
import { provableFunctions } from "../../src/programs/contract/functions";
import type { Services } from "../../src/programs/contract/host";
import { programIdOf, termsOf } from "../../src/programs/contract/identity";
import type { Hex } from "../../src/receipt/names";
import type { SealName } from "../../src/receipt/receipt";
import { LemmaError, quote } from "../../src/support/errors";
import type { Project } from "../project";
import { contractAt } from "../settings/contract";
import { buildPair, type Callable, placeProver } from "./build";
import { configuredContract, type ContractProgram } from "./choice";
import { deployPair, settingsOn } from "./deploy";
import { servicesOf } from "./services";

/** A Prover's function that a gateway has bound. */
export interface Bound extends Callable {
  readonly gateway: Address;
  /** The contract that judges its seal. */
  readonly judge: Address;
}

/** The one that the config now means. On the in-process network it is deployed if it is missing. */
export async function currentProver(
  project: Project,
  connection: Connection,
  program: ContractProgram,
  services: Services,
): Promise<Bound> {
  const { name, recordsFolder } = connection.network;
  const terms = termsOf(program.settings.seal, services);
  const find = async (): Promise<Bound | undefined> => {
    const settings = settingsOn(program, name);
    const callable = settings.address
      ? placeProver(program, await buildPair(project, program), terms, settings).callable
      : await recordedProver(connection, program);
    return callable && callable.id === programIdOf(terms, callable.call)
      ? boundOf(connection, callable)
      : undefined;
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
  await deployPair(project, program, {});
  return (await find())!;
}

/** Undefined unless the recorded gateway has bound it. */
export async function boundOf(connection: Connection, callable: Callable): Promise<Bound | undefined> {
  const gateway = (await findGateway(connection))?.address;
  if (gateway === undefined || (await programOfCall(connection, gateway, callable.call)) !== callable.id)
    return undefined;
  return { ...callable, gateway, judge: (await bindingOf(connection, gateway, callable.id)).verifier! };
}

/** The Prover with this id among the records, or else among those that the config describes. */
export async function knownProver(
  project: Project,
  records: readonly DeploymentRecord[],
  { program: name, id }: { program: string; id: Hex },
): Promise<Callable> {
  const recorded = records.map(callableOf).find((each) => each?.id === id && each.program === name);
  const found = recorded ?? (await describedProvers(project, name)).find((each) => each.id === id);
  if (found !== undefined) return found;
  throw new LemmaError(
    `This project has no Prover ${quote(name)} with the id ${id}.`,
    "Use the project that deployed it, with its deployments folder.",
  );
}

/** For a receipt's or a request's name: the configured program, or the one that a source's path would be. */
export function programNamed(project: Project, name: string): ContractProgram {
  const [contract, wanted] = name.split("-");
  return (
    configuredContract(project, name) ?? { name, settings: contractAt(name, { contract, function: wanted }) }
  );
}

export function callableOf({ lemma, address, abi }: DeploymentRecord): Callable | undefined {
  if (lemma.role !== "prover") return undefined;
  const { program, programId: id, selector } = lemma;
  const found = provableFunctions(abi as Abi).find((each) => toFunctionSelector(each) === selector);
  const call = { prover: address.toLowerCase() as Hex, selector };
  return found && { program, id, seal: lemma.seal as SealName, call, function: found, abi: abi as Abi };
}

async function recordedProver(
  connection: Connection,
  { name, settings }: ContractProgram,
): Promise<Callable | undefined> {
  const records = await allOf(await openRecords(connection));
  const record = records.find(({ lemma }) => lemma.role === "prover" && lemma.program === name);
  const callable = record && (await holds(connection, record)) ? callableOf(record) : undefined;
  const wanted = settings.function?.split("(")[0];
  return wanted === undefined || callable?.function.name === wanted ? callable : undefined;
}

/** Its address follows from the code and the arguments, so no record is needed. */
async function describedProvers(project: Project, name: string): Promise<Callable[]> {
  const program = programNamed(project, name);
  const terms = termsOf(program.settings.seal, await servicesOf(project, program));
  const unknown = (error: unknown): undefined => {
    if (!(error instanceof LemmaError)) throw error;
  };
  const sources = await buildPair(project, program).catch(unknown);
  if (sources === undefined) return [];
  return ["", ...program.settings.networks.keys()].flatMap((network) => {
    try {
      return placeProver(program, sources, terms, settingsOn(program, network)).callable;
    } catch (error) {
      return unknown(error) ?? [];
    }
  });
}
