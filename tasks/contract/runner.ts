// One checked run of a Prover's function.

import { concat, encodeAbiParameters } from "viem";
import { type Connection, withConnection } from "../../src/chain/connection";
import { anchorOf, type Chains } from "../../src/chain/data/chains";
import { argumentsFrom } from "../../src/programs/contract/arguments";
import { runBundle, type Task } from "../../src/programs/contract/bundle";
import type { Environment } from "../../src/programs/contract/evm/machine";
import type { Services } from "../../src/programs/contract/host";
import { checkCalldata } from "../../src/programs/contract/limits";
import { gather } from "../../src/programs/contract/preflight";
import type { Hex } from "../../src/receipt/names";
import { type Claim, valuesIn } from "../../src/receipt/sealed";
import { LemmaError } from "../../src/support/errors";
import type { BlockChoice, ProgramOptions } from "../api";
import { networkNamed } from "../networks";
import type { Project } from "../project";
import { blockOf, chainsOf } from "../sealed/view";
import { type Callable, jsonFrom } from "./build";
import type { ContractProgram } from "./choice";
import { type Bound, currentProver } from "./find";
import { servicesOf } from "./services";
import { trustOf } from "./trust";

/** A Prover on the current network, and what its runs may use. */
export class Runner {
  readonly chains: Chains;
  readonly services: Services;
  readonly #environment: Environment;

  constructor(
    readonly project: Project,
    readonly connection: Connection,
    readonly prover: Bound,
    limits: Pick<Environment, "services" | "timeoutSeconds">,
  ) {
    this.chains = chainsOf(project, connection);
    this.services = limits.services;
    this.#environment = {
      ...limits,
      rulesAt: (block) => this.chains.rulesAt(block),
      trust: trustOf(connection, prover.gateway),
    };
  }

  /** The preflight. */
  async prepare(data: Hex, block?: BlockChoice): Promise<Task> {
    checkCalldata(data);
    const settlement = await blockOf(this.chains, this.connection.chainId, block);
    const call = { prover: this.prover.call.prover, data };
    return {
      call,
      anchor: anchorOf(settlement),
      bundle: await gather(call, settlement, this.chains, this.#environment),
    };
  }

  /** The run that counts. */
  async check(task: Task, context: Hex): Promise<Claim> {
    const { id, call, abi } = this.prover;
    const { returned } = await runBundle(task, this.chains, this.#environment, abi);
    return {
      id,
      context,
      call,
      block: { ...task.anchor, number: Number(task.anchor.number) },
      encoded: valuesIn(returned),
    };
  }
}

export async function withRunner<Result>(
  project: Project,
  program: ContractProgram,
  work: (runner: Runner) => Promise<Result>,
  find = (connection: Connection, services: Services): Promise<Bound> =>
    currentProver(project, connection, program, services),
): Promise<Result> {
  const services = await servicesOf(project, program);
  const limits = { services, timeoutSeconds: program.settings.timeout };
  return withConnection(networkNamed(project, project.hre.network.name), async (connection) =>
    work(new Runner(project, connection, await find(connection, services), limits)),
  );
}

export function calldataOf({ call, function: { inputs } }: Callable, json: unknown): Hex {
  return concat([call.selector, encodeAbiParameters(inputs, argumentsFrom(inputs, json, "The input"))]);
}

/** The function's arguments, as JSON. */
export function inputOf({ input = [], args }: ProgramOptions): Promise<unknown> {
  if (args === undefined) return jsonFrom(input, "input");
  throw new LemmaError(
    "--args is for a Prover's constructor, and this uses the Prover as deployed.",
    "Give the function's arguments as --input.",
  );
}
