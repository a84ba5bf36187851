// Projects that share three local chains, which this process serves.

import fs from "node:fs";
import path from "node:path";
import { JsonRpcProvider } from "ethers";
import hre from "hardhat";
import type { HardhatUserConfig } from "hardhat/types";
import type { DevnetResult } from "../../tasks";
import { scratchFolders } from "../receipt/harness";
import { REPOSITORY } from "./plugin";
import { INPUT, Project } from "./project";

export const NETWORKS = ["devnet1", "devnet2", "devnet3"];

/** Call it in a `describe`. Each test gets new chains. */
export function withDevnet() {
  const scratch = scratchFolders();
  let devnet: DevnetResult;
  let chains: JsonRpcProvider[];
  beforeEach(async () => {
    devnet = await hre.lemma.devnet({ port: 0 });
    chains = Object.values(devnet.networks).map(
      ({ url, chainId }) => new JsonRpcProvider(url, chainId, { staticNetwork: true, cacheTimeout: -1 }),
    );
  });
  afterEach(async () => {
    process.chdir(REPOSITORY);
    for (const chain of chains) chain.destroy();
    await devnet.stop();
  });

  return (configure: (networks: DevnetResult["networks"]) => HardhatUserConfig = () => ({})) => {
    // Where Hardhat will look for the contracts that the project imports.
    const parent = scratch();
    fs.mkdirSync(path.join(parent, "node_modules"));
    fs.symlinkSync(REPOSITORY, path.join(parent, "node_modules/hardhat-lemma"), "junction");
    const project = new Project(path.join(parent, "project"), {
      networks: devnet.networks,
      ...configure(devnet.networks),
    });
    // Hardhat refuses to import from the package of the working folder.
    process.chdir(project.root);
    const { reporter } = project;
    const tiny = { program: "tiny", input: INPUT, reporter };
    /** How many transactions the first account has sent on each chain. */
    const sent = () =>
      Promise.all(chains.map(async (chain) => chain.getTransactionCount(await chain.getSigner(), "pending")));
    return { project, lemma: project.runtime().lemma, reporter, tiny, chains, sent };
  };
}
