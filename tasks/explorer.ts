// Publishing a deployed contract's source on a block explorer, through the project's hardhat-verify.

import { HardhatContext } from "hardhat/internal/context";
import { Environment } from "hardhat/internal/core/runtime-environment";
import type { Connection, Network } from "../src/chain/connection";
import { addressFor, type Step } from "../src/chain/deploy";
import { redact } from "../src/chain/redact";
import { LemmaError, messageOf, quote } from "../src/support/errors";
import type { DeployOptions } from "./api";
import type { Project } from "./project";
import type { Built } from "./verifier-build";

const VERIFY_TASK = "verify:verify";

/** Hardhat swaps global variables while a task runs, so two must not overlap. */
let lastRun: Promise<unknown> = Promise.resolve();

/** None unless the user asked for them. */
export function explorerSteps(
  project: Project,
  { network }: Connection,
  contracts: readonly Built[],
  { verify }: Pick<DeployOptions, "verify">,
): Step[] {
  if (verify !== true) return [];
  if (!Object.hasOwn(project.hre.tasks, VERIFY_TASK)) {
    throw new LemmaError(
      "--verify needs hardhat-verify, which the Hardhat config does not load.",
      "Run `npm install --save-dev @nomicfoundation/hardhat-verify@2`, and import it in the config.",
    );
  }
  return contracts.map((contract) => ({
    purpose: `publish the source of ${contract.name}`,
    gas: 0n,
    run: () => {
      const publishing = lastRun.then(() => publish(project, network, contract));
      lastRun = publishing.catch(() => {});
      return publishing;
    },
  }));
}

async function publish({ hre }: Project, network: Network, contract: Built): Promise<void> {
  // hardhat-verify works on a runtime's own network, and Hardhat 2 has no public way to get a second runtime.
  const { environmentExtenders, providerExtenders } = HardhatContext.getHardhatContext();
  const runtime = new Environment(
    hre.config,
    { ...hre.hardhatArguments, network: network.name },
    hre.tasks,
    hre.scopes,
    environmentExtenders,
    hre.userConfig,
    providerExtenders,
  );
  const address = addressFor(contract);
  try {
    await runtime.run(VERIFY_TASK, {
      address,
      contract: contract.qualifiedName,
      constructorArguments: contract.args,
    });
  } catch (error) {
    // Its errors repeat the request, and with it the explorer's key.
    const { apiKey = {} } = (hre.config as { etherscan?: { apiKey?: string | object } }).etherscan ?? {};
    const keys = typeof apiKey === "string" ? [apiKey] : (Object.values(apiKey) as string[]);
    const reason = redact(messageOf(error), [...keys, ...(network.secrets ?? [])]);
    throw new LemmaError(
      `${contract.name} is on ${quote(network.name)} at ${address}, but its source was not published: ${quote(reason)}.`,
      "Check `etherscan` in the config. An explorer may also need a minute to see a new contract.",
    );
  }
}
