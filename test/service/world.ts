// One project, deployed once on loopback chains, and one `hardhat lemma serve` for it. Tests that need other settings
// start a standalone server in this process.

import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import type { AddressInfo } from "node:net";
import os from "node:os";
import path from "node:path";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "chai";
import { JsonRpcProvider } from "ethers";
import hre from "hardhat";
import type { HardhatUserConfig } from "hardhat/types";
import type { Hex } from "viem";
import { type Client, createClient, type Job } from "../../src/sdk";
import type { ServeResult } from "../../tasks/api";
import { serveChain } from "../../tasks/devnet";
import { builtPlugin, REPOSITORY } from "../tasks/plugin";
import { INPUT, Project } from "../tasks/project";
import { operator, SEPOLIA } from "../tasks/provers/harness";
import { PROGRAMS, writeSources } from "./sources";

export const TOKENS = { ann: "ann-0123456789abcdefghij", bo: "bo-0123456789abcdefghijk" };
export const ORIGIN = "https://app.example.test";
export const OPERATORS = [0, 1, 2].map(operator);
export const TINY = { program: "tiny", input: INPUT };
export const TELL = { program: "tell", input: [0, 0, ""] };
/** It runs until it is stopped. */
export const ENDLESS = { program: "tell", input: [5, 0, ""] };

/** `guarded` takes two of the three `OPERATORS`. `twin` has its id and its contracts, in other blocks. */
const CHAIN_IDS = { devnet1: 31337, guarded: 31338, twin: 31338, sepolia: SEPOLIA };
type Name = keyof typeof CHAIN_IDS;

export interface Standalone {
  networks?: Partial<Record<Name, { accounts?: string[]; url?: string }>>;
  programs?: Record<string, object>;
  notary?: object;
  service?: object;
}

export type World = Awaited<ReturnType<typeof build>>;

const endings: (() => unknown)[] = [];
let built: Promise<World> | undefined;
let configs = 0;

after(async () => {
  for (const end of endings.reverse()) await end();
});

/** Call it in a `describe`. What it gives is filled in before the first test. */
export function withWorld(): World {
  const world = {} as World;
  before(async function () {
    this.timeout(600_000);
    Object.assign(world, await (built ??= build()));
  });
  return world;
}

/** Call it in a `describe`. Each server is stopped after the `describe`'s last test, if not before. */
export function withServers(world: World) {
  const stops: (() => unknown)[] = [];
  after(() => Promise.all(stops.map((stop) => stop())));
  const serve = async (config: Standalone) => {
    // From the built plugin, whose workers' processes start much sooner.
    const standalone: typeof import("../../tasks/standalone") = await import(
      `${builtPlugin()}/tasks/standalone`
    );
    const events: string[] = [];
    const server = await standalone.serve(world.configFile(config), { log: (event) => events.push(event) });
    stops.push(server.stop);
    return { ...server, ...callerOf(server.url, TOKENS.ann), events };
  };
  const mock = async (answer: http.RequestListener) => {
    const server = http.createServer(answer);
    await once(server.listen(0, "127.0.0.1"), "listening");
    stops.push(() => server.close().closeAllConnections());
    return urlOf(server);
  };
  /** Its node answers nothing until `release`, so a Prover's job stays running for as long as a test needs. */
  const serveHeld = async (service: object) => {
    let [held, release] = [Promise.resolve(), () => {}];
    const url = await mock(async (request, response) => {
      const body = await text(request);
      await held;
      response.end(await (await fetch(world.networks.devnet1.url, { method: "POST", body })).text());
    });
    const server = await serve({ networks: { devnet1: { url } }, programs: { tiny: {}, tell: {} }, service });
    held = new Promise((resolve) => (release = resolve));
    return { ...server, release };
  };
  return { serve, mock, serveHeld };
}

export function callerOf(url: string, token?: string) {
  const client = createClient({ url, token });
  const request = async (route: string, { headers, ...init }: RequestInit = {}) =>
    fetch(url + route, {
      ...init,
      headers: { ...(token && { authorization: `Bearer ${token}` }), ...headers },
    });
  /** It fails unless the reply is JSON. */
  const post = async (body: string | Buffer<ArrayBuffer>, headers?: Record<string, string>) => {
    const response = await request("/", { method: "POST", body, headers });
    expect(response.headers.get("content-type")).to.match(/^application\/json/);
    return { status: response.status, headers: response.headers, ...JSON.parse(await response.text()) };
  };
  const rpc = (method: string, params?: unknown) => post(bodyOf(method, params));
  const job = async (hash: Hex): Promise<Job> => (await rpc("lemma_getJob", { hash })).result;
  const reach = (hash: Hex, state: RegExp) =>
    until(async () => {
      const found = await job(hash);
      return state.test(found.state) && found;
    });
  const prove = async (order: Parameters<Client["prove"]>[0]) => {
    const ticket = await client.prove(order);
    return { ticket, ...(await client.waitForProvingResult(ticket)) };
  };
  return { client, request, post, rpc, job, reach, prove };
}

export function bodyOf(method: string, params?: unknown): string {
  return JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
}

/** Mocha's time-out ends the test, and this one the polling. */
export async function until<Found>(look: () => Found | false | Promise<Found | false>): Promise<Found> {
  for (const deadline = Date.now() + 120_000; Date.now() < deadline; await sleep(25)) {
    const found = await look();
    if (found) return found;
  }
  return expect.fail("It never came.");
}

/** For a process that was started with --json. */
export async function whenServing(child: ChildProcess) {
  const said = { stdout: "", stderr: "" };
  child.stdout!.on("data", (chunk) => (said.stdout += chunk));
  child.stderr!.on("data", (chunk) => (said.stderr += chunk));
  const closed = once(child, "close");
  const stop = () => (child.kill("SIGTERM"), closed);
  endings.push(stop);
  await until(() => /\}\n$/.test(said.stdout) || child.exitCode !== null);
  const { url, programs } = JSON.parse(said.stdout || "{}") as ServeResult;
  expect(url, said.stdout + said.stderr).to.be.a("string");
  return { url, programs, said, stop };
}

function urlOf(server: http.Server): string {
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

async function build() {
  const parent = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "lemma-service-")));
  endings.push(() => fs.rmSync(parent, { recursive: true, force: true }));
  fs.mkdirSync(path.join(parent, "node_modules"));
  fs.symlinkSync(REPOSITORY, path.join(parent, "node_modules/hardhat-lemma"), "junction");

  const networks = {} as Record<Name, { url: string; chainId: number }>;
  const chains = {} as Record<Name, JsonRpcProvider>;
  for (const [name, chainId] of Object.entries(CHAIN_IDS) as [Name, number][]) {
    const server = await serveChain(hre, chainId, 0);
    networks[name] = { url: urlOf(server), chainId };
    chains[name] = new JsonRpcProvider(urlOf(server), chainId, { staticNetwork: true, cacheTimeout: -1 });
    endings.push(() => (chains[name].destroy(), server.close().closeAllConnections()));
  }
  await chains.twin.send("evm_mine", []);

  const lemma = {
    programs: PROGRAMS,
    chains: { 31338: { operators: { threshold: 2, members: OPERATORS.map(({ address }) => address) } } },
    service: { port: 0, tokens: TOKENS, origins: [ORIGIN], limits: { requestsPerMinute: 1e6 } },
  };
  const project = new Project(path.join(parent, "project"), {
    lemma,
    networks: { devnet1: networks.devnet1 },
  } as HardhatUserConfig);
  await writeSources(project);
  const { reporter } = project;
  const tasksOn = (name: Name) => project.runtime({ networks: { [name]: networks[name] } }, name).lemma;

  const deployments: [Name, string[]][] = [
    ["devnet1", Object.keys(PROGRAMS)],
    ["guarded", ["scale", "score", "rings", "heard"]],
    ["twin", ["scale"]],
    ["sepolia", ["tiny"]],
  ];
  /** Of each program's verifier, as in "devnet1 tiny". */
  const verifiers: Record<string, Hex> = {};
  // Hardhat refuses to import from the package of the working folder.
  process.chdir(project.root);
  try {
    for (const [name, programs] of deployments) {
      const tasks = tasksOn(name);
      for (const program of programs)
        verifiers[`${name} ${program}`] = (await tasks.deploy({ program, reporter })).addresses[name] as Hex;
    }
  } finally {
    process.chdir(REPOSITORY);
  }

  const main = await whenServing(project.start(["lemma", "serve", "--network", "devnet1", "--json"]));
  const configFile = ({
    networks: chosen = { devnet1: {} },
    programs = { tiny: {} },
    notary,
    service,
  }: Standalone) => {
    const name = `standalone-${configs++}`;
    const entries = Object.entries(chosen).map(([each, rest]) => [
      each,
      { ...networks[each as Name], ...rest },
    ]);
    const paths = { headers: `${name}/headers` };
    return project.write(
      `${name}.json`,
      JSON.stringify({
        networks: Object.fromEntries(entries),
        lemma: { programs, paths, notary, service: { port: 0, folder: name, ...service } },
      }),
    );
  };
  return {
    project,
    networks,
    chains,
    verifiers,
    tasks: tasksOn("devnet1"),
    main,
    ann: callerOf(main.url, TOKENS.ann),
    bo: callerOf(main.url, TOKENS.bo),
    stranger: callerOf(main.url),
    addressOf: (program: string) => main.programs.find(({ name }) => name === program)!.address!,
    abiOf: (file: string, name: string) =>
      project.readJson(`artifacts/contracts/${file}.sol/${name}.json`).abi,
    /** How many transactions the node's first account has sent. */
    sent: async (name: Name) => chains[name].getTransactionCount(await chains[name].getSigner()),
    configFile,
  };
}
