// Doing one job on several chains: all are checked before anything is sent, and each fails alone.

import { formatEther } from "viem";
import { connect, type Connection, explaining, type Network } from "../src/chain/connection";
import type { Step } from "../src/chain/deploy";
import { assertCanPay, canPay, type Cost, costOf } from "../src/chain/preflight";
import { LemmaError, messageOf } from "../src/support/errors";
import type { NetworkCost, RolloutOptions, RolloutResult } from "./api";
import { networkNamed } from "./networks";
import type { Project } from "./project";
import { table } from "./terminal/format";

/** Changes nothing on the chain. */
export type Planner = (connection: Connection) => Promise<readonly Step[]>;

interface Plan {
  readonly connection: Connection;
  readonly steps: readonly Step[];
  readonly cost?: Cost;
}

export function chosenNetworks(project: Project, { networks }: Pick<RolloutOptions, "networks">): Network[] {
  const names = new Set(networks ?? [project.hre.network.name]);
  if (names.size === 0) throw new LemmaError("The list of networks is empty.", "Name one, or leave it out.");
  return [...names].map((name) => networkNamed(project, name));
}

export async function rollOut(
  { reporter }: Project,
  networks: readonly Network[],
  planner: Planner,
  { dryRun = false }: RolloutOptions,
): Promise<RolloutResult> {
  const failures = new Map<string, unknown>();
  const attempt = <Result>(network: Network, work: () => Promise<Result>): Promise<Result | void> =>
    explaining(network, work).catch((error: unknown) => void failures.set(network.name, error));

  const planned = await Promise.all(
    networks.map((network) => attempt(network, () => planOn(network, planner, dryRun))),
  );
  const plans = planned.filter((plan) => plan !== undefined);

  // Two names may stand for one chain and account, and must then take turns.
  const lastOnChain = new Map<number, Promise<void>>();
  for (const { connection, steps } of dryRun ? [] : plans) {
    const { network, chainId } = connection;
    const turn = lastOnChain.get(chainId);
    const run = async (): Promise<void> => {
      await turn;
      for (const step of steps) await step.run(reporter);
      if (network.recordsFolder === undefined) {
        reporter.note(`The ${network.name} network ends with this process, so nothing is recorded for it.`);
      }
    };
    lastOnChain.set(chainId, attempt(network, run));
  }
  await Promise.all(lastOnChain.values());

  if (failures.size > 0) throw failureOn(networks, failures, dryRun);
  if (!dryRun) return {};
  return { costs: Object.fromEntries(plans.map((plan) => [plan.connection.network.name, summaryOf(plan)])) };
}

export function costLines({ costs }: RolloutResult): string[] {
  if (costs === undefined) return [];
  const rows = Object.entries(costs).map(([name, { steps, gas, cost, balance }]) => [
    name,
    gas,
    formatEther(BigInt(cost)),
    balance === undefined ? "" : formatEther(BigInt(balance)),
    steps.join(", ") || "nothing",
  ]);
  return [
    "",
    ...table(["Network", "Gas", "Cost", "Balance", "To do"], rows),
    "",
    "A dry run: nothing was sent.",
  ];
}

export function failureOf({ costs = {} }: RolloutResult): LemmaError | undefined {
  const short = Object.entries(costs).filter(([, { funded }]) => !funded);
  if (short.length === 0) return undefined;
  return new LemmaError(
    `The account cannot pay on ${short.map(([name, { from }]) => `${name} (${from})`).join(", ")}.`,
    "Fund it with the cost, and half again in case fees rise.",
  );
}

async function planOn(network: Network, planner: Planner, dryRun: boolean): Promise<Plan> {
  const connection = await connect(network);
  const steps = await planner(connection);
  const gas = steps.reduce((total, step) => total + step.gas, 0n);
  // With nothing to send, no account is needed.
  if (gas === 0n) return { connection, steps };
  const cost = await costOf(connection, gas);
  if (!dryRun) assertCanPay(connection, cost);
  return { connection, steps, cost };
}

function summaryOf({ connection: { chainId }, steps, cost }: Plan): NetworkCost {
  return {
    chainId,
    steps: steps.filter(({ gas }) => gas > 0n).map(({ purpose }) => purpose),
    gas: Number(cost?.gas ?? 0),
    cost: String(cost?.cost ?? 0),
    funded: cost === undefined || canPay(cost),
    ...(cost && { from: cost.from, balance: String(cost.balance) }),
  };
}

function failureOn(networks: readonly Network[], failures: Map<string, unknown>, dryRun: boolean): unknown {
  const names = networks.map(({ name }) => name);
  if (names.length === 1) return failures.get(names[0]);
  const [done, failed] = [false, true].map((state) => names.filter((name) => failures.has(name) === state));
  const verb = dryRun ? "ready" : "done";
  const outcome = done.length > 0 ? `It is ${verb} on ${done.join(", ")}, but not` : `It is not ${verb}`;
  const reasons = new Set(failed.map((name) => messageOf(failures.get(name))));
  return new LemmaError(
    `${outcome} on ${failed.join(", ")}. ${[...reasons].join(" ")}`,
    "Then run this again: what is done is skipped.",
    { cause: new AggregateError(failures.values()) },
  );
}
