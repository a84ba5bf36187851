import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "chai";
import hre from "hardhat";
import solc from "solc";
import { serveChain } from "../../tasks/devnet";
import { ILemmaVerifier__factory } from "../../typechain-types";
import { tinyModel } from "../helpers/onnx";
import { editFile } from "../receipt/harness";
import { NETWORKS as networks, withDevnet } from "./chains";
import { builtPlugin } from "./plugin";
import { expectFailure, outcomeOf } from "./project";

describe("deploying to several chains", () => {
  const open = withDevnet();

  it("gives one address on all, once, after a dry run that sends nothing", async () => {
    const { project, lemma, tiny, chains, sent } = open();
    const dry = await lemma.deploy({ ...tiny, networks, dryRun: true });
    expect([await sent(), fs.existsSync(project.path("deployments"))]).to.deep.equal([[0, 0, 0], false]);

    const { id, addresses, costs } = await lemma.deploy({ ...tiny, networks });
    expect([addresses, costs]).to.deep.equal([dry.addresses, undefined]);
    for (const [i, chain] of chains.entries()) {
      expect(await ILemmaVerifier__factory.connect(addresses.devnet1, chain).programId()).to.equal(id);
      const { gasUsed } = project.readJson(`deployments/${networks[i]}/TinyVerifier.json`).receipt;
      expect(dry.costs![networks[i]]).to.deep.include({ steps: ["deploy TinyVerifier"], funded: true });
      expect(dry.costs![networks[i]].gas).to.be.within(Number(gasUsed), 1.05 * gasUsed);
    }
    await lemma.deploy({ ...tiny, networks });
    expect(await sent()).to.deep.equal([1, 1, 1]);
    expect((await lemma.deploy({ ...tiny, networks, dryRun: true })).costs!.devnet2).to.include({ gas: 0 });
  });

  it("finishes the chains that it can, and names those that it cannot", async () => {
    const { project, lemma, tiny, chains, sent } = open((all) => ({
      networks: { ...all, wrong: { ...all.devnet3, chainId: 1337 }, alias: all.devnet1 },
    }));
    const { address } = await chains[1].getSigner();
    await chains[1].send("hardhat_setBalance", [address, "0x1"]);
    const dry = await project.lemma("deploy tiny --networks devnet1,devnet2 --dry-run");
    expectFailure(dry, `cannot pay on devnet2 (${address})`);
    expect(dry.stdout).to.match(/devnet1 +[\d,]+ +0\.\d+ +10000 +deploy TinyVerifier/);

    const deploying = lemma.deploy({ ...tiny, networks: ["wrong", "devnet1", "devnet2", "alias"] });
    const { message } = await deploying.then(
      () => expect.fail(),
      (error: Error) => error,
    );
    expect(message).to.match(/done on devnet1, alias, but not on wrong, devnet2.*chain id 1337.*Fund that/);
    expect(await sent()).to.deep.equal([1, 0, 0]);
    expect(fs.readdirSync(project.path("deployments"))).to.have.members(["alias", "devnet1"]);
  });

  it("puts a one-party key on a chain that may hold value only when told to", async () => {
    const node = await serveChain(hre, 1, 0);
    try {
      const url = `http://127.0.0.1:${(node.address() as AddressInfo).port}`;
      const { project, lemma, tiny } = open(() => ({ networks: { mainnet: { url } } }));
      const mainnet = { ...tiny, networks: ["mainnet"] };
      await expect(lemma.deploy(mainnet)).to.be.rejectedWith("one party made the key");
      await expect(lemma.gateway(mainnet)).to.be.rejectedWith("one party made the key");
      expect(fs.existsSync(project.path("deployments"))).to.equal(false);
      await lemma.deploy({ ...mainnet, allowOnePartyKey: true });
      expect(project.read("deployments/mainnet/.chainId")).to.equal("1");
    } finally {
      node.close().closeAllConnections();
    }
  });

  it("writes records that hardhat-deploy reads", async () => {
    const { project, lemma, tiny } = open();
    const { addresses } = await lemma.deploy({ ...tiny, networks });
    await lemma.deploy({ ...tiny, networks: ["devnet3"], range: [-2, 2] });
    editFile(project.path("hardhat.config.js"), (config) => `require("hardhat-deploy");\n${config}`);
    const { status, stderr } = await outcomeOf(project.start(["export", "--export-all", "all.json"]));
    expect(status, stderr).to.equal(0);
    const all = project.readJson("all.json");
    expect(all).to.have.all.keys("31337", "31338", "31339");
    expect(all[31338][0].contracts.TinyVerifier).to.include({ address: addresses.devnet2 });
    expect(all[31339][0].contracts).to.have.all.keys("TinyVerifier");
  });

  it("finishes scripts/deploy.ts on a second run, with no duplicate, after the first was killed", async () => {
    const { project, lemma, reporter, chains, sent } = open();
    await chains[1].send("evm_setAutomine", [false]);
    const start = () => project.node([`${builtPlugin()}/scripts/deploy.js`], { LEMMA_PROGRAM: "tiny" });
    const first = start();
    const killed = outcomeOf(first);
    const isHalfway = async () => String(await sent()) === "3,1,3";
    while (first.exitCode === null && !(await isHalfway())) await sleep(50);
    first.kill("SIGKILL");
    expect(await killed).to.include({ signal: "SIGKILL" });
    const states = (await lemma.status({ reporter })).entries.filter(({ network }) => network === "devnet2");
    expect(states.map(({ state }) => state)).to.deep.equal(["pending"]);

    const second = start();
    // The first run's transaction stays in the pool until the second has met it there.
    second.stderr!.on("data", (chunk) => {
      if (/on devnet2: taking that up/.test(String(chunk)))
        void chains[1].send("evm_setIntervalMining", [50]);
    });
    const { status, stdout, stderr } = await outcomeOf(second);
    await chains[1].send("evm_setIntervalMining", [0]);
    expect(status, stderr).to.equal(0);
    const lines = stdout.trim().split("\n");
    expect(lines.map((line) => line.split(":")[0])).to.deep.equal(networks);
    expect(new Set(lines.map((line) => line.split(":")[1])).size).to.equal(1);
    expect(await sent()).to.deep.equal([3, 3, 3]);
    expect(await lemma.status({ reporter })).to.include({ ok: true });
  });

  describe("status", () => {
    it("notices each way in which records, keys and chains can part", async () => {
      const { project, lemma, tiny, reporter, chains } = open();
      const states = async () => (await lemma.status({ reporter })).entries.map(({ state }) => state).join();
      expect(await lemma.status({ reporter })).to.deep.equal({ ok: true, entries: [] });
      const { id, addresses } = await lemma.deploy({ ...tiny, networks });
      expect(await states()).to.equal("ok,ok,ok");

      project.write("tiny.onnx", tinyModel(3));
      expect(await states()).to.equal("outdated,outdated,outdated");
      const newer = await lemma.deploy({ ...tiny, networks: ["devnet1"] });
      await chains[1].send("hardhat_setCode", [addresses.devnet2, "0x"]);
      expect(await states()).to.equal("ok,absent,outdated");

      // A record that passes the old key's verifier off as the new key's.
      editFile(project.path("deployments/devnet3/TinyVerifier.json"), (record) =>
        record.replace(id, newer.id),
      );
      project.write("deployments/devnet2/.chainId", "5");
      expect(await states()).to.equal("ok,error,other-code");
      fs.renameSync(project.path("keys/tiny", newer.id), project.path("moved"));
      const outcome = await project.lemma("status --networks devnet1");
      expectFailure(outcome, "do not agree");
      expect(outcome.stdout).to.include(`${newer.addresses.devnet1}  no-key`);
    });
  });

  describe("with --verify", () => {
    const API_KEY = "explorer-key-123";
    let explorer: http.Server;
    let requests: URLSearchParams[];
    let isDown: boolean;

    // Answers as Etherscan's API does.
    before(async () => {
      explorer = http.createServer(async (request, response) => {
        const query = new URLSearchParams(request.url!.split("?")[1] || (await text(request)));
        const action = query.get("action");
        if (action === "verifysourcecode") requests.push(query);
        const result = action === "getsourcecode" ? [{ SourceCode: "" }] : "Pass - Verified";
        response.writeHead(isDown ? 503 : 200).end(JSON.stringify({ status: "1", message: "OK", result }));
      });
      await once(explorer.listen(0, "127.0.0.1"), "listening");
    });
    after(() => explorer.close().closeAllConnections());

    it("hands hardhat-verify a source that compiles to the deployed code, on each chain", async () => {
      const apiURL = `http://127.0.0.1:${(explorer.address() as AddressInfo).port}/api`;
      const { project, lemma, tiny, chains, sent } = open((all) => ({
        etherscan: {
          apiKey: { devnet1: API_KEY, devnet2: API_KEY },
          customChains: Object.entries(all).map(([network, { chainId }]) => ({
            ...{ network, chainId },
            urls: { apiURL, browserURL: apiURL },
          })),
        },
      }));
      const command = "gateway tiny --networks devnet1,devnet2 --verify";
      expectFailure(await project.lemma(command), "needs hardhat-verify");
      editFile(
        project.path("hardhat.config.js"),
        (config) => `require("@nomicfoundation/hardhat-verify");\n${config}`,
      );

      [requests, isDown] = [[], true];
      const failed = await project.lemma(command);
      expectFailure(failed, "its source was not published");
      expect(failed.stderr).not.to.include(API_KEY);

      isDown = false;
      const { status, stderr } = await project.lemma(command);
      expect(status, stderr).to.equal(0);
      expect(await sent()).to.deep.equal([3, 3, 0]);
      const { addresses, verifiers } = await lemma.gateway({ ...tiny, networks: ["devnet1"] });
      const published = requests.map((query) => query.get("contractaddress"));
      expect(published).to.have.members(
        [addresses, verifiers, addresses, verifiers].map((each) => each.devnet1),
      );
      for (const address of new Set(published)) {
        const query = requests[published.indexOf(address)];
        const [source, name] = query.get("contractname")!.split(":");
        const { evm } = JSON.parse(solc.compile(query.get("sourceCode")!)).contracts[source][name];
        expect(`0x${evm.deployedBytecode.object}`).to.equal(await chains[1].getCode(address!));
      }
    });
  });
});
