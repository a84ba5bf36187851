// A ScriptedProver and what it calls, on chains that no other test shares.
import { AbiCoder, getCreateAddress, toQuantity } from "ethers";
import hre from "hardhat";
import { resolveConfig } from "hardhat/internal/core/config/config-resolution";
import { createProvider } from "hardhat/internal/core/providers/construction";
import type { HardhatNetworkUserConfig } from "hardhat/types";
import type { Abi, Hex } from "viem";
import type { Provider } from "../../../src/chain/connection";
import { anchorOf, Chains } from "../../../src/chain/data/chains";
import { HeaderIndex } from "../../../src/chain/data/header-index";
import type { Endpoint } from "../../../src/chain/data/rpc";
import type { ChainSettings } from "../../../src/chain/data/rules";
import { runBundle, type Task } from "../../../src/programs/contract/bundle";
import type { Environment } from "../../../src/programs/contract/evm/machine";
import { gather } from "../../../src/programs/contract/preflight";
import { LemmaError } from "../../../src/support/errors";
import { silentReporter } from "../../../src/support/reporter";
import { ProbedState__factory, ScriptedProver__factory } from "../../../typechain-types";

export const HOME = 31337;
export const ABROAD = 31338;
export const coder = AbiCoder.defaultAbiCoder();
export const scripted = ScriptedProver__factory.createInterface();
export const probed = ProbedState__factory.createInterface();

const ACCOUNT = "0xf39fd6e51aad88f6f4ce6ab8827279cfffb92266";
const NOBODY = `0x${"0".repeat(40)}`;

export class TestChain {
  #nonce = 0;

  private constructor(
    readonly chainId: number,
    readonly provider: Provider,
  ) {}

  /** With a fixed clock, chains that are given the same transactions have the same blocks. */
  static async start(chainId = HOME, settings: HardhatNetworkUserConfig = {}): Promise<TestChain> {
    const networks = { hardhat: { chainId, initialDate: "2020-01-01T00:00:00Z", ...settings } };
    const provider = await createProvider(
      resolveConfig(hre.config.paths.configFile, { networks }),
      "hardhat",
    );
    return new TestChain(chainId, provider);
  }

  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- each caller knows its own method
  ask(method: string, ...params: unknown[]): Promise<any> {
    return this.provider.request({ method, params });
  }

  /** Gives the number of its block. */
  async send(to: string | undefined, data: string, value = 0): Promise<bigint> {
    await this.ask("evm_setNextBlockTimestamp", 1_700_000_000 + 12 * this.#nonce++);
    await this.ask("eth_sendTransaction", {
      from: ACCOUNT,
      to,
      data,
      value: toQuantity(value),
      gas: "0xf00000",
    });
    return BigInt(await this.ask("eth_blockNumber"));
  }

  async deploy(bytecode: string, value = 0): Promise<Hex> {
    const address = getCreateAddress({ from: ACCOUNT, nonce: this.#nonce });
    await this.send(undefined, bytecode, value);
    return address.toLowerCase() as Hex;
  }

  deployProbe = () => this.deploy(ProbedState__factory.bytecode);
  deployProver = (value = 0) => this.deploy(ScriptedProver__factory.bytecode, value);
  deployCode = (code: string) => this.deploy(initCodeOf(code));
  set = (probe: Hex, value: number, wei = 0) =>
    this.send(probe, probed.encodeFunctionData("set", [value]), wei);
}

/** `code` is in hex, with no 0x. */
export const initCodeOf = (code: string) => `0x600b380380600b3d393df3${code}`;

/**
 * The probe is deployed in block 1 and holds 10 × n as of block n, from 2 to 4. It has that many wei more too.
 * The Prover is deployed in block 5, with 5 wei. Abroad, each of those values is one more.
 */
export async function history(chainId = HOME, settings?: HardhatNetworkUserConfig) {
  const chain = await TestChain.start(chainId, settings);
  const probe = await chain.deployProbe();
  const extra = chainId === HOME ? 0 : 1;
  for (const value of [20, 30, 40]) await chain.set(probe, value + extra, value + extra);
  return { chain, probe, prover: await chain.deployProver(5) };
}

export interface Step {
  action: number;
  to: string;
  a: bigint | number;
  b: bigint | number;
  data: string;
}

const stepOf = (action: number, fields: Partial<Step>): Step => ({
  action,
  to: NOBODY,
  a: 0,
  b: 0,
  data: "0x",
  ...fields,
});

export const step = {
  setBlock: (a: bigint | number) => stepOf(0, { a }),
  setChain: (a: bigint | number, b: bigint | number) => stepOf(1, { a, b }),
  call: (to: string, data = "0x") => stepOf(2, { to, data }),
  value: (to: string) => stepOf(2, { to, data: probed.encodeFunctionData("value") }),
  attempt: (to: string, data = "0x", { wei = 0, gas = 0 } = {}) => stepOf(3, { to, data, a: wei, b: gas }),
  delegate: (to: string, data: string) => stepOf(4, { to, data }),
  account: (to: string) => stepOf(5, { to }),
  create: (data: string) => stepOf(6, { data }),
  model: (name: string, inputs: bigint[]) =>
    stepOf(7, { data: coder.encode(["string", "int256[]"], [name, inputs]) }),
};

export const playing = (...steps: Step[]) => scripted.encodeFunctionData("play", [steps]) as Hex;

/** What the steps gave, less those that gave nothing. */
export const resultsIn = (returned: string): string[] =>
  [...scripted.decodeFunctionResult("play", returned)[1]].filter((result) => result !== "0x");

type Source = { chainId: number } & ({ provider: Provider } | { url: string });

interface PartyOptions extends Partial<Omit<Environment, "rulesAt">> {
  settings?: Record<number, ChainSettings>;
}

/** A prover or an operator, with its own nodes. The first is of the settlement chain. */
export class Party {
  readonly chains: Chains;
  readonly environment: Environment;

  constructor(
    readonly sources: Source[],
    { settings = {}, services = { models: new Map() }, timeoutSeconds = 60 }: PartyOptions = {},
  ) {
    const endpointOf = (chainId: number): Endpoint => {
      const source = sources.find((each) => each.chainId === chainId);
      if (source === undefined) throw new LemmaError(`There is no node of chain ${chainId}.`, "Add one.");
      return { name: `node${chainId}`, limits: { attempts: 1 }, ...source };
    };
    this.chains = new Chains({
      endpointOf,
      settings: new Map(Object.entries(settings).map(([id, each]) => [Number(id), each])),
      index: new HeaderIndex(undefined),
      reporter: silentReporter,
    });
    this.environment = { services, timeoutSeconds, rulesAt: (block) => this.chains.rulesAt(block) };
  }

  async gather(prover: Hex, data: string, block: bigint | "latest" = "latest"): Promise<Task> {
    const { chainId } = this.sources[0];
    const settlement = { chainId, header: await (await this.chains.node(chainId)).header(block) };
    const call = { prover, data: data as Hex };
    const bundle = await gather(call, settlement, this.chains, this.environment);
    return { call, anchor: anchorOf(settlement), bundle };
  }

  check(task: Task, errors?: Abi) {
    return runBundle(task, this.chains, this.environment, errors);
  }

  async play(prover: Hex, ...steps: Step[]): Promise<string[]> {
    return resultsIn((await this.check(await this.gather(prover, playing(...steps)))).returned);
  }

  async numbers(prover: Hex, ...steps: Step[]): Promise<number[]> {
    return (await this.play(prover, ...steps)).map(Number);
  }
}
