// A Prover under the groth16 seal, as a program whose keys are made like any other's.

import { existsSync } from "node:fs";
import path from "node:path";
import { type Abi, encodeDeployData } from "viem";
import { type Connection, withConnection } from "../../src/chain/connection";
import { l1Of } from "../../src/chain/reads/l1";
import { callProgram } from "../../src/programs/contract/circuit";
import { groundOf, type ProverCode } from "../../src/programs/contract/circuit/ground";
import type { SourceMap } from "../../src/programs/contract/circuit/lines";
import { toBytes32 } from "../../src/receipt/names";
import { isWithin } from "../../src/receipt/paths";
import { LemmaError } from "../../src/support/errors";
import type { ProgramOptions } from "../api";
import { networkNamed } from "../networks";
import { jsonFrom } from "../json-option";
import type { Project } from "../project";
import { PACKAGE_ROOT } from "../scaffold/templates";
import { chainsOf } from "../sealed/view";
import type { PairSettings } from "../settings/contract";
import type { Source } from "../file-target";
import { buildPair, placeProver, settingsOn, type Sources } from "./build";
import type { ContractProgram } from "./choice";
import { servicesOf } from "./services";

/** For the tasks that work on keys. What the circuit fixes is read from the current network. */
export async function circuitHere(
  project: Project,
  program: ContractProgram,
  { input, args }: ProgramOptions,
): Promise<Source> {
  if (input !== undefined)
    throw new LemmaError("A Prover's circuit does not depend on an input.", "Leave out --input here.");
  const { name } = project.hre.network;
  const settings = {
    ...settingsOn(program, name),
    ...(args !== undefined && { args: await jsonFrom(args, "list of arguments") }),
  };
  const sources = await buildPair(project, program);
  return withConnection(networkNamed(project, name), (connection) =>
    circuitOn(project, connection, program, sources, codeOf(program, sources, settings)),
  );
}

export async function circuitOn(
  project: Project,
  connection: Connection,
  program: ContractProgram,
  sources: Sources,
  code: ProverCode,
): Promise<Source> {
  const { chainId } = connection;
  const { curve, maxLoops, maxLengths } = program.settings;
  const ground = await groundOf(chainsOf(project, connection), chainId, l1On(project, chainId), code);
  const isBuiltHere = ground.code.length === (sources.prover.deployedBytecode.length - 2) / 2;
  const sourceMap = isBuiltHere
    ? await sourceMapOf(project, sources.prover.qualifiedName)
    : { map: "", files: new Map() };
  const settings = {
    function: sources.function,
    curve,
    maxLoops,
    maxLengths,
    sourceMap,
    services: await servicesOf(project, program),
  };
  return {
    program: callProgram(program.name, settings, ground),
    curve,
    origin: sources.prover.qualifiedName,
  };
}

export function codeOf(program: ContractProgram, sources: Sources, settings: PairSettings): ProverCode {
  if (settings.address !== undefined) return { address: settings.address };
  const { abi, bytecode, args } = placeProver(program, sources, toBytes32(0n), settings).contract!;
  return { creationCode: encodeDeployData({ abi: abi as Abi, bytecode, args }) };
}

export function l1On({ config }: Project, chainId: number): number | undefined {
  return l1Of(chainId, config.chains.get(chainId)?.l1);
}

async function sourceMapOf({ hre }: Project, qualifiedName: string): Promise<SourceMap> {
  const { input, output } = (await hre.artifacts.getBuildInfo(qualifiedName))!;
  const [source, contract] = qualifiedName.split(/:(?=[^:]*$)/);
  const isOwn = (name: string): boolean => {
    const file = path.join(hre.config.paths.root, name);
    return name === source || (existsSync(file) && !isWithin(path.join(PACKAGE_ROOT, "contracts"), file));
  };
  const own = Object.entries(output.sources).filter(([name]) => isOwn(name));
  return {
    map: output.contracts[source][contract].evm.deployedBytecode.sourceMap,
    files: new Map(own.map(([name, { id }]) => [id, { name, text: input.sources[name].content }])),
  };
}
