import fs from "node:fs";
import { expect } from "chai";
import { Contract } from "ethers";
import { loadConfig } from "../../tasks/standalone/config";
import { scratchFolders } from "../receipt/harness";
import { builtPlugin } from "../tasks/plugin";
import { expectFailure, outcomeOf, Project } from "../tasks/project";
import { messageOf, SECRET } from "../tasks/provers/harness";
import { callerOf, OPERATORS, TINY, TOKENS, whenServing, withServers, withWorld } from "./world";

const NO_HARDHAT = `const Module = require("node:module");
const resolve = Module._resolveFilename;
Module._resolveFilename = (name, ...rest) => {
  if (/^hardhat($|\\/)/.test(name)) throw new Error("Hardhat was loaded.");
  return resolve(name, ...rest);
};`;

describe("the service's commands", () => {
  const world = withWorld();
  const { serve } = withServers(world);
  const scratch = scratchFolders();
  const bin = (project: Project, args: string[], variables = {}) =>
    project.node([`${builtPlugin()}/tasks/bin.js`, ...args], variables);

  it("serve with no Hardhat, from keys, records and a config, and sign with their own keys", async () => {
    const site = new Project(scratch());
    for (const name of ["hardhat.config.js", "tiny.onnx"]) fs.rmSync(site.path(name));
    for (const name of ["keys/tiny", "deployments/guarded"])
      fs.cpSync(world.project.path(name), site.path(name), { recursive: true });
    const config = {
      networks: { guarded: { ...world.networks.guarded, accounts: ["${FIRST}", "${SECOND}"] } },
      lemma: { programs: { tiny: {}, scale: {} }, service: { port: "${PORT}", tokens: { ann: "${TOKEN}" } } },
    };
    site.write("lemma.json", JSON.stringify(config));
    const [first, second] = OPERATORS;
    const chain = world.chains.guarded;
    await (await chain.getSigner()).sendTransaction({ to: first.address, value: 10n ** 18n });
    const { url, said, stop } = await whenServing(
      bin(site, ["serve", "--json"], {
        PORT: "0",
        ...{ FIRST: first.privateKey, SECOND: second.privateKey.slice(2), TOKEN: TOKENS.ann },
        NODE_OPTIONS: `--require ${JSON.stringify(site.write("no-hardhat.js", NO_HARDHAT))}`,
      }),
    );

    const { prove, client } = callerOf(url, TOKENS.ann);
    const { txHash } = await client.submit((await prove({ program: "scale", input: [33, SECRET] })).ticket);
    expect((await chain.getTransaction(txHash))!.from.toLowerCase()).to.equal(first.address);
    const board = new Contract(world.verifiers["guarded scale"], world.abiOf("Pair", "Board"), chain);
    expect(await board.last()).to.equal(66);
    await expect(client.submit((await prove(TINY)).ticket)).to.be.rejectedWith("tiny is not deployed");

    expect(await stop()).to.deep.equal([0, null]);
    const events = said.stderr
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line).event);
    expect(events).to.include("job done");
    expect(events.at(-1)).to.equal("stopped");
    expect(said.stdout + said.stderr).not.to.include(first.privateKey.slice(2));
  });

  it("serve on Hardhat's own network, leave out what is not ready, and stop on SIGTERM", async () => {
    const programs = {
      tiny: { model: "tiny.onnx", range: [-1, 1] },
      lost: { model: "lost.onnx", range: [0, 1] },
    };
    const project = new Project(scratch(), { lemma: { programs } } as object);
    fs.cpSync(world.project.path("keys/tiny"), project.path("keys/tiny"), { recursive: true });
    const { url, said, stop } = await whenServing(project.start(["lemma", "serve", "--port", "0", "--json"]));
    const { prove, client } = callerOf(url);
    expect((await client.submit((await prove(TINY)).ticket)).chainId).to.equal(31337);
    expect(said.stderr).to.include("Not serving lost");
    expect(await stop()).to.deep.equal([0, null]);
    expect(said.stderr).to.match(/"stopped"\}\n$/);
  });

  it("end with one line that says what is wrong", async () => {
    const config = ["--config", world.configFile({})];
    const cases = [
      [["serve"], "lemma.json"],
      [["serve", ...config, "--port", "http"], "port is not valid"],
      [["serve", ...config, "--port", new URL(world.main.url).port], "Cannot listen"],
      [["worker", ...config], "Set lemma.service.redis"],
      [["worker", "--port", "1"], "worker has no --port"],
    ] as const;
    for (const [args, message] of cases)
      expectFailure(await outcomeOf(bin(world.project, [...args])), message);
  });

  it("refuse to serve what the folders do not hold", async () => {
    const cases: [Parameters<typeof serve>[0], RegExp][] = [
      [{ programs: {} }, /no program to serve/],
      [{ programs: { lost: {} } }, /neither a key.*nor a Prover's record/],
      [{ programs: { tiny: { id: SECRET } } }, /5ec2e7ab/],
      [{ programs: { above: {} }, networks: {} }, /no network has its record/],
      [{ networks: { devnet1: { url: world.networks.guarded.url } } }, /should be chain 31337/],
      [{ service: { workers: 0 } }, /nothing would take the jobs/],
    ];
    for (const [config, message] of cases) await expect(serve(config)).to.be.rejectedWith(message);
  });

  it("say which chain a Prover is on, if it is not the first", async () => {
    const { client, prove } = await serve({ networks: { sepolia: {}, devnet1: {} }, programs: { tell: {} } });
    const order = { program: "tell", input: [0, 0, ""] };
    await expect(client.prove(order)).to.be.rejectedWith("as `chainId`: 31337");
    expect((await prove({ ...order, chainId: 31337 })).receipt.block!.chainId).to.equal(31337);
  });

  it("name the setting at fault and its file, and repeat no secret", async () => {
    const hush = "c0ffee42".repeat(8);
    const network = { url: `http://127.0.0.1:1/${hush}`, chainId: 1 };
    const withService = (service: object) => ({ lemma: { service } });
    const cases: [unknown, RegExp][] = [
      [[], /config is not an object/],
      [`{ "lemma": { "service": { "redis": "${hush}", } } }`, /no comma before a closing bracket/],
      [{ solidity: "0.8.30" }, /solidity is not a setting/],
      [{ networks: { a: { url: network.url } } }, /networks\.a\.chainId/],
      [{ networks: { a: network, b: network } }, /second network of chain 1/],
      [{ networks: { "../a": network } }, /Rename it/],
      [{ networks: { a: { ...network, accounts: [`${hush}0`] } } }, /accounts\[0\] is not a private key/],
      [
        { networks: { a: { ...network, accounts: [`${"f".repeat(31)}e${hush.slice(32)}`] } } },
        /not a private key/,
      ],
      [{ networks: { a: { ...network, accounts: ["${LEMMA_TEST_UNSET}"] } } }, /variable LEMMA_TEST_UNSET/],
      [{ lemma: { programs: { tiny: { model: "tiny.onnx" } } } }, /tiny\.model is not a setting/],
      [withService({ token: hush }), /token is not a setting.*tokens/],
      [withService({ tokens: { ann: "short" } }), /tokens\.ann is not a token/],
      [withService({ tokens: { [hush]: "ann" } }), /is not a token/],
      [withService({ tokens: { ann: hush, bo: hush } }), /also the token of "ann"/],
      [withService({ origins: ["https://*.example.test"] }), /not one origin/],
      [withService({ peers: [{ url: `http://a:${hush}@127.0.0.1:1` }] }), /a user or a password/],
      [withService({ redis: `http://:${hush}@127.0.0.1:1` }), /not a Redis URL/],
      [withService({ limits: { queue: 0 } }), /limits\.queue/],
    ];
    for (const [json, message] of cases) {
      const file = world.project.write(
        "out/bad.json",
        typeof json === "string" ? json : JSON.stringify(json),
      );
      expect(await messageOf(loadConfig(file)))
        .to.match(message)
        .and.to.include("bad.json")
        .and.not.to.include(hush.slice(0, 8));
    }
  });
});
