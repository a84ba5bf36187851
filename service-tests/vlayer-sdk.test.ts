// vlayer's own SDK, unchanged, against Lemma's server.

import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import type { AddressInfo } from "node:net";
import path from "node:path";
import { expect } from "chai";
import { type Hex, encodeFunctionData } from "viem";
import { DOMAIN, startWorld, type World } from "../examples/email/world";
import type { ServeResult } from "../tasks";
import { REPOSITORY } from "../test/tasks/plugin";
import { withProvers } from "../test/tasks/provers/harness";

// eslint-disable-next-line @typescript-eslint/no-require-imports
const { loadSdk } = require("./vlayer-sdk.js");

const CONTRACTS = path.join(REPOSITORY, "examples/email/contracts");
const SOURCES = Object.fromEntries(
  fs
    .readdirSync(CONTRACTS)
    .map((name) => [`contracts/${name}`, fs.readFileSync(path.join(CONTRACTS, name), "utf8")]),
);
const [TOKEN, OTHER_TOKEN] = ["ann", "bob"].map((name) => `the-token-that-belongs-to-${name}`);
const WALLET = `0x${"a1".repeat(20)}`;
const SUBJECT = `Mint my domain token to ${WALLET}`;
const POLLING = { numberOfRetries: 1000, sleepDuration: 50 };

describe("@vlayer/sdk 1.3.0", () => {
  const chainsOf = withProvers(SOURCES);
  let world: World;
  let service: ServeResult | undefined;
  before(async () => (world = await startWorld()));
  after(() => world.stop());
  afterEach(() => service?.stop());

  async function serve() {
    const { project, using, chains } = await chainsOf("devnet1");
    const lemma = using({
      programs: { email: { contract: "EmailDomain", verifier: "DomainToken", verifierArgs: [DOMAIN] } },
      notary: { dns: { resolvers: world.resolvers } },
      service: { folder: project.path("out"), tokens: { ann: TOKEN, bob: OTHER_TOKEN } },
    });
    const { addresses } = await lemma.deploy({ program: "email" });
    const { url, programs, publicKeys } = (service = await lemma.serve({ port: 0, log: () => {} }));
    await lemma.notaries({ trust: publicKeys.dns });
    const abiOf = (name: string) => project.readJson(`artifacts/contracts/${name}.sol/${name}.json`).abi;
    const sdk = await loadSdk();
    const emailWith = async (subject: string, token: string | undefined) =>
      sdk.preverifyEmail({ mimeEmail: await world.send(subject), dnsResolverUrl: `${url}/dns-query`, token });
    const callWith = async (subject: string) => ({
      ...{ address: programs[0].address, proverAbi: abiOf("EmailDomain"), functionName: "sender" },
      ...{ args: [await emailWith(subject, TOKEN)], chainId: 31337 },
    });
    const token = { to: addresses.devnet1 as Hex, abi: abiOf("DomainToken") };
    return { sdk, url, emailWith, callWith, token, signer: await chains[0].getSigner() };
  }

  it("preverifies an email and proves it, and the result passes the Verifier", async () => {
    const { sdk, url, callWith, token, signer } = await serve();
    const client = sdk.createVlayerClient({ url, token: TOKEN });
    const hash = await client.prove(await callWith(SUBJECT));
    const [proof, senderHash, domain, wallet] = await client.waitForProvingResult({ hash, ...POLLING });
    expect([domain, wallet.toLowerCase()]).to.deep.equal([DOMAIN, WALLET]);

    const call = (functionName: string, ...args: unknown[]) => ({
      to: token.to,
      data: encodeFunctionData({ abi: token.abi, functionName, args }),
    });
    await expect(signer.call(call("mint", proof, senderHash, domain, signer.address))).to.be.rejectedWith(
      /revert/,
    );
    await (await signer.sendTransaction(call("mint", proof, senderHash, domain, wallet))).wait();
    expect(BigInt(await signer.call(call("ownerOf", BigInt(senderHash))))).to.equal(BigInt(WALLET));
  });

  it("reports a Prover that reverts, and a call that the service does not have", async () => {
    const { sdk, url, callWith } = await serve();
    const client = sdk.createVlayerClient({ url, token: TOKEN });
    const call = await callWith(`Re: ${SUBJECT}`);
    await expect(
      client.waitForProvingResult({ hash: await client.prove(call), ...POLLING }),
    ).to.be.rejectedWith(/^Proving failed with error: .*does not match/);
    await expect(client.prove({ ...call, address: WALLET })).to.be.rejectedWith(
      /^Error response: .*no Prover/,
    );
    await expect(client.prove({ ...call, chainId: 5 })).to.be.rejectedWith(/no network for chain 5/);
  });

  it("is refused without a good token, and sees only its token's jobs", async () => {
    const { sdk, url, callWith, emailWith } = await serve();
    const call = await callWith(SUBJECT);
    for (const token of [undefined, "a-token-that-nobody-was-given"]) {
      const refused = sdk.createVlayerClient({ url, token }).prove(call);
      expect((await expect(refused).to.be.rejectedWith(/(no|unknown) token/)).name).to.equal(
        "HttpAuthorizationError",
      );
      await expect(emailWith(SUBJECT, token)).to.be.rejected;
    }
    const hash = await sdk.createVlayerClient({ url, token: TOKEN }).prove(call);
    expect((await sdk.low.getProofReceipt(hash, url, TOKEN)).status).to.equal(1);
    await expect(sdk.low.getProofReceipt(hash, url, OTHER_TOKEN)).to.be.rejectedWith(/There is no job/);
  });

  it("accepts the service's version, which it asks for with no token, and would refuse another major", async () => {
    const { sdk, url, callWith } = await serve();
    const { address, proverAbi, functionName, args, chainId } = await callWith(SUBJECT);
    const proveAt = (url: string) =>
      sdk.low.prove(address, proverAbi, functionName, args, chainId, url, 60, TOKEN, {
        preverifyVersions: true,
      });
    expect((await proveAt(url)).hash).to.match(/^0x[0-9a-f]{64}$/);

    // This shows that the check above ran.
    const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method: "v_versions", params: [] });
    const reply = await (await fetch(url, { method: "POST", body })).json();
    reply.result.api_version = "2.0.0";
    const newer = http.createServer((_, response) => response.end(JSON.stringify(reply)));
    await once(newer.listen(0, "127.0.0.1"), "listening");
    const refused = proveAt(`http://127.0.0.1:${(newer.address() as AddressInfo).port}`);
    await expect(refused.finally(() => newer.close().closeAllConnections())).to.be.rejectedWith(/version/i);
  });
});
