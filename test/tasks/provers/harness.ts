// One project of Provers, compiled once for all the tests. Each test has its own chains, records and config.

import fs from "node:fs";
import type { AddressInfo } from "node:net";
import os from "node:os";
import path from "node:path";
import { expect } from "chai";
import { Contract, ContractFactory, HDNodeWallet, JsonRpcProvider } from "ethers";
import hre from "hardhat";
import type { HardhatUserConfig, NetworksUserConfig } from "hardhat/types";
import type { Lemma, LemmaUserConfig } from "../../../tasks";
import { serveChain } from "../../../tasks/devnet";
import { REPOSITORY } from "../plugin";
import { Project } from "../project";
import { SOURCES } from "./sources";

export const SECRET = `0x${"5ec2e7ab".repeat(8)}`;
export const PAIR = {
  contract: "Scaler",
  function: "scale",
  args: [2],
  verifier: "Board",
  verifierArgs: [10],
};
export const SEPOLIA = 11155111;
/** The program `p`, with arguments that make it return 42. */
export const RUN = { program: "p", input: [21, SECRET] };

const CHAIN_IDS = { devnet1: 31337, devnet2: 31338, devnet3: 31339, sepolia: SEPOLIA, mainnet: 1 };
type Name = keyof typeof CHAIN_IDS;

type Sources = Record<string, string>;

const projects = new Map<Sources, Project>();

function sharedProject(sources: Sources): Project {
  if (projects.has(sources)) return projects.get(sources)!;
  const parent = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "lemma-provers-")));
  process.once("exit", () => fs.rmSync(parent, { recursive: true, force: true }));
  fs.mkdirSync(path.join(parent, "node_modules"));
  fs.symlinkSync(REPOSITORY, path.join(parent, "node_modules/hardhat-lemma"), "junction");
  const shared = new Project(path.join(parent, "project"));
  projects.set(sources, shared);
  for (const [name, source] of Object.entries(sources)) shared.write(name, source);
  return shared;
}

/** A key that holds no coin, and that no node has. */
export function operator(index: number) {
  const { address, privateKey } = HDNodeWallet.fromSeed(new Uint8Array(32).fill(index + 1));
  return { address: address.toLowerCase(), privateKey };
}

export async function messageOf(failing: Promise<unknown>): Promise<string> {
  return failing.then(
    () => expect.fail("It did not fail."),
    (error: Error) => error.message,
  );
}

/** Call it in a `describe`. Every chain is a loopback one, whatever its id. */
export function withProvers(sources: Sources = SOURCES) {
  const stops: (() => void)[] = [];
  afterEach(() => {
    process.chdir(REPOSITORY);
    for (const stop of stops.splice(0)) stop();
    for (const name of ["deployments", "headers", "out"])
      fs.rmSync(sharedProject(sources).path(name), { recursive: true, force: true });
  });

  return async (...names: Name[]) => {
    const project = sharedProject(sources);
    project.notes.length = 0;
    // Hardhat refuses to import from the package of the working folder.
    process.chdir(project.root);
    const networks: NetworksUserConfig = {};
    const chains: JsonRpcProvider[] = [];
    for (const name of names) {
      const chainId = CHAIN_IDS[name];
      const server = await serveChain(hre, chainId, 0);
      const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
      const chain = new JsonRpcProvider(url, chainId, { staticNetwork: true, cacheTimeout: -1 });
      stops.push(() => (chain.destroy(), server.close().closeAllConnections()));
      networks[name] = { url, chainId };
      chains.push(chain);
    }

    /** `network: null` is a command with no --network. */
    const runtime = (
      lemma: LemmaUserConfig,
      { network = names[0], accounts }: { network?: Name | null; accounts?: string[] } = {},
    ) => {
      const own = network && accounts && { [network]: { ...networks[network], accounts } };
      const config = { lemma, networks: { ...networks, ...own } } as HardhatUserConfig;
      return project.runtime(config, network ?? undefined);
    };
    const using = (...args: Parameters<typeof runtime>): Lemma => {
      const tasks = Object.entries(runtime(...args).lemma).map(([name, task]) => [
        name,
        (options: object) => task({ reporter: project.reporter, ...options }),
      ]);
      return Object.fromEntries(tasks);
    };
    const artifact = (name: string) => project.readJson(`artifacts/contracts/Pair.sol/${name}.json`);
    return {
      project,
      chains,
      runtime,
      using,
      /** The tasks, with the program `p` as `PAIR` and these changes. */
      withPair: (changes: object = {}, rest: LemmaUserConfig = {}, options?: Parameters<typeof runtime>[1]) =>
        using({ ...rest, programs: { p: { ...PAIR, ...changes }, ...rest.programs } }, options),
      at: (name: string, address: string, chain = chains[0]) =>
        new Contract(address, artifact(name).abi, chain),
      byHand: async (name: string, ...args: unknown[]) => {
        await runtime({}).run("compile", { quiet: true });
        const { abi, bytecode } = artifact(name);
        return (await new ContractFactory(abi, bytecode, await chains[0].getSigner()).deploy(
          ...args,
        )) as Contract;
      },
      /** How many transactions the first account has sent on each chain. */
      sent: () =>
        Promise.all(chains.map(async (chain) => chain.getTransactionCount(await chain.getSigner()))),
    };
  };
}
