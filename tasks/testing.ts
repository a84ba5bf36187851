// hardhat-lemma/testing: Provers in tests, with the types that TypeChain gives their contracts.

import type { Hex } from "../src/receipt/names";
import { LemmaError } from "../src/support/errors";
import { silentReporter } from "../src/support/reporter";
import type { DeployOptions, ProveOptions } from "./api";
import { resolveConfig } from "./config";
import type { Project } from "./project";

/** What is needed of a function of an ethers contract. */
interface Method {
  readonly fragment: { format(format: "json"): string };
  populateTransaction(...args: never): Promise<{ to: string; data: string }>;
  staticCall(...args: never): Promise<unknown>;
}

interface Ethers {
  getContractAt(name: string, address: string): Promise<unknown>;
  AbiCoder: { defaultAbiCoder(): { decode(types: unknown, data: string): unknown } };
}

export interface Pair<Prover, Verifier> {
  prover: Prover;
  /** Undefined if the program names none. */
  verifier: Verifier;
  gateway: Hex;
}

/**
 * Deploys a program on the current network, and gives its contracts.
 *
 * @example
 * const { prover, verifier } = await deployPair<AverageBalance, Badge>("badge", { args: [token] });
 * const [proof, owner, average] = await prove(prover.averageBalanceOf, [alice]);
 * await verifier.claim(proof, owner, average);
 */
export async function deployPair<Prover, Verifier = undefined>(
  program: string,
  options: Pick<DeployOptions, "args" | "verifierArgs"> = {},
): Promise<Pair<Prover, Verifier>> {
  const { project, ethers } = await current();
  const { deployHere } = await import("./contract/in-test");
  const { prover, verifier, gateway } = await deployHere(project, { ...options, program });
  const attach = (each?: { name: string; address: Hex }): unknown =>
    each && ethers.getContractAt(each.name, each.address);
  return {
    prover: (await attach(prover)) as Prover,
    verifier: (await attach(verifier)) as Verifier,
    gateway,
  };
}

/**
 * What a Prover's function returns, with a proof in its first place. A Prover that the test deployed itself gets a
 * dev seal.
 */
export async function prove<Function extends Method>(
  method: Function,
  args: Parameters<Function["staticCall"]>,
  options: Pick<ProveOptions, "context" | "block"> = {},
): Promise<Awaited<ReturnType<Function["staticCall"]>>> {
  const { project, ethers } = await current();
  const { proveHere } = await import("./contract/in-test");
  const { to, data } = await method.populateTransaction(...(args as never));
  const fragment = JSON.parse(method.fragment.format("json")) as { outputs: unknown[] };
  const claim = await proveHere(
    project,
    { prover: to.toLowerCase() as Hex, data: data as Hex },
    fragment,
    options,
  );
  const values = thawed(ethers.AbiCoder.defaultAbiCoder().decode(fragment.outputs, claim)) as unknown[];
  return (values.length === 1 ? values[0] : values) as Awaited<ReturnType<Function["staticCall"]>>;
}

/** The gateway's address, for a Verifier that the test deploys itself. */
export async function deployGateway(): Promise<Hex> {
  const { gatewayHere } = await import("./contract/in-test");
  return gatewayHere((await current()).project);
}

async function current(): Promise<{ project: Project; ethers: Ethers }> {
  const hre = (await import("hardhat")).default;
  const { ethers } = hre as unknown as { ethers?: Ethers };
  if (ethers === undefined) {
    throw new LemmaError(
      "hardhat-lemma/testing needs hardhat-ethers.",
      "Import @nomicfoundation/hardhat-toolbox in the Hardhat config, or use hre.lemma.",
    );
  }
  return {
    project: { hre, config: resolveConfig(hre.userConfig.lemma, hre.config), reporter: silentReporter },
    ethers,
  };
}

/** ethers freezes what it decodes, and then cannot encode it again. The copy keeps the members' names. */
function thawed(value: unknown): unknown {
  if (!Array.isArray(value)) return value;
  const copy = Array.from(value, thawed);
  return new Proxy(copy, {
    get: (target, name): unknown =>
      name in target ? Reflect.get(target, name) : thawed(Reflect.get(value, name)),
  });
}
