// What hardhat-lemma/testing does on the current network.

import { isDeepStrictEqual } from "node:util";
import type { Abi, AbiFunction } from "viem";
import { isLocalChain } from "../../src/chain/chains";
import { type Connection, withConnection } from "../../src/chain/connection";
import { programOfCall } from "../../src/chain/gateway";
import { allOf, openRecords } from "../../src/chain/records";
import { passBlock } from "../../src/chain/settlement";
import type { ProverCall } from "../../src/programs/contract/evm/machine";
import { programIdOf, termsOf } from "../../src/programs/contract/identity";
import { assertLocal, boundOf, type Callable, callableOf } from "../../src/programs/contract/run/bound";
import { prepareReads } from "../../src/programs/contract/run/groth16-reads";
import { prove } from "../../src/programs/contract/run/prove";
import { parseContext } from "../../src/receipt/context";
import type { Hex } from "../../src/receipt/names";
import { encodeClaim } from "../../src/receipt/sealed";
import { LemmaError, quote } from "../../src/support/errors";
import type { DeployOptions, ProveOptions } from "../api";
import { planGateway } from "../gateway-plan";
import { networkNamed } from "../networks";
import type { Project } from "../project";
import { byFile } from "../sealed/by-file";
import { planSeal, readSeal } from "../sealed/seal-contract";
import { buildGateway } from "../verifier-build";
import { buildPair, settingsOn } from "./build";
import { configuredContract, contractNamed } from "./choice";
import { deployPair, planBinding } from "./deploy";
import { describedProvers, programNamed } from "./find";
import { withRunner } from "./runner";

interface Named {
  readonly name: string;
  readonly address: Hex;
}

/** No program can have this name, so none lends its models to a Prover that a test deployed. */
const UNCONFIGURED = "the Prover";

export async function deployHere(
  project: Project,
  options: DeployOptions,
): Promise<{ prover: Named; verifier?: Named; gateway: Hex }> {
  const program = contractNamed(project, options);
  if (program === undefined)
    throw new LemmaError(
      `${quote(options.program)} is not a Prover.`,
      "Give the name of a program that has a `contract`.",
    );
  const { prover, verifier, gateway } = (await deployPair(project, program, options)).pairs![
    project.hre.network.name
  ];
  const sources = await buildPair(project, program);
  return {
    prover: { name: sources.prover.qualifiedName, address: prover },
    verifier: verifier && { name: sources.verifier!.qualifiedName, address: verifier },
    gateway,
  };
}

export function gatewayHere(project: Project): Promise<Hex> {
  return here(project, async (connection) => {
    const { address, steps } = await planGateway(connection, await buildGateway(project));
    for (const step of steps) await step.run(project.reporter);
    return address;
  });
}

/** The claim, ABI-encoded. */
export async function proveHere(
  project: Project,
  { prover, data }: ProverCall,
  fragment: object,
  { context, block }: Pick<ProveOptions, "context" | "block">,
): Promise<Hex> {
  const call = { prover, selector: data.slice(0, 10) as Hex };
  const callable = await here(project, async (connection) => {
    const adopted =
      (await deployed(project, connection, call)) ??
      (await adopt(project, connection, call, fragment as AbiFunction));
    // A test's hardhat_setBalance and the like are in no state root until a block is mined.
    if (isLocalChain(connection.chainId)) await connection.network.provider.request({ method: "evm_mine" });
    return (await boundOf(connection, adopted))!;
  });
  return withRunner(
    project,
    programNamed(project, callable.program),
    async (runner) => {
      const { receipt } = await prove(runner, data, {
        context: parseContext(context),
        block,
        askOthers: byFile(runner.site.connection, undefined),
      });
      await passBlock(runner.site.connection, BigInt(receipt.block.number), project.reporter);
      await prepareReads(runner.site, callable, receipt);
      return encodeClaim(receipt);
    },
    () => Promise.resolve(callable),
  );
}

/** The program that `deploy` has bound this function to, whoever deployed its contract. */
async function deployed(
  project: Project,
  connection: Connection,
  call: Callable["call"],
): Promise<Callable | undefined> {
  const candidates = (await allOf(await openRecords(connection))).map(callableOf);
  for (const name of project.config.programs.keys()) {
    const program = configuredContract(project, name);
    if (program && settingsOn(program, connection.network.name).address === call.prover)
      candidates.push(...(await describedProvers(project, name)));
  }
  for (const each of candidates) {
    if (each && isDeepStrictEqual(each.call, call) && (await boundOf(connection, each))) return each;
  }
  return undefined;
}

/** Binds a Prover that Lemma did not deploy to the dev seal. */
async function adopt(
  project: Project,
  connection: Connection,
  call: Callable["call"],
  wanted: AbiFunction,
): Promise<Callable> {
  // Before the gateway is paid for.
  assertLocal(connection.chainId);
  const id = programIdOf(termsOf("dev", { models: new Map() }), call);
  const callable = {
    program: UNCONFIGURED,
    id,
    seal: "dev",
    call,
    function: wanted,
    abi: await errorsOf(project),
  } as const;
  const gateway = await gatewayHere(project);
  if ((await programOfCall(connection, gateway, call)) === id) return callable;
  const { address, steps } = await planSeal(project, connection, await readSeal(project, "dev"), gateway);
  for (const step of [...steps, await planBinding(connection, gateway, callable, address)])
    await step.run(project.reporter);
  return callable;
}

/** Nothing says which contract the Prover is, so a revert may be any of the project's errors. */
async function errorsOf({ hre: { artifacts } }: Project): Promise<Abi> {
  const built = await Promise.all(
    (await artifacts.getAllFullyQualifiedNames()).map((name) => artifacts.readArtifact(name)),
  );
  return built.flatMap(({ abi }) => (abi as Abi).filter((item) => item.type === "error"));
}

function here<Result>(project: Project, work: (connection: Connection) => Promise<Result>): Promise<Result> {
  return withConnection(networkNamed(project, project.hre.network.name), work);
}
