import { generateKeyPairSync } from "node:crypto";
import path from "node:path";
import v8 from "node:v8";
import vm from "node:vm";
import { expect } from "chai";
import { build } from "esbuild";
import { dkimSign } from "mailauth";
import { toHex, zeroHash } from "viem";
import { createClient, preverifyEmail, ServiceError } from "../../src/sdk";
import { REPOSITORY } from "../tasks/plugin";
import { messageOf } from "../tasks/provers/harness";
import { TINY, TOKENS, withServers, withWorld } from "./world";

const TICKET = { hash: zeroHash };

describe("the SDK", () => {
  const world = withWorld();
  const { serve, mock } = withServers(world);
  const queued = () => mock((_, response) => response.end(JSON.stringify({ result: { state: "queued" } })));
  const silent = () => mock(() => {});

  it("ends a wait with its signal's reason, between polls or within one", async () => {
    for (const url of [await queued(), await silent()]) {
      const [client, stopping, reason] = [createClient({ url }), new AbortController(), new Error("enough")];
      setTimeout(() => stopping.abort(reason), 80);
      for (let i = 0; i < 2; i++)
        await expect(client.waitForProvingResult(TICKET, stopping)).to.be.rejectedWith(reason);
    }
  });

  it("ends a wait at its time-out, even if garbage is collected meanwhile", async () => {
    v8.setFlagsFromString("--expose-gc");
    const collect = vm.runInNewContext("gc");
    const away = await mock((_, response) => response.writeHead(503).end("<h1>Away</h1>"));
    for (const [url, hint] of [
      [await queued(), /wait for it again/],
      [await mock(() => collect()), /has not ended in 400 ms/],
      [away, /has not ended in 400 ms/],
    ] as const) {
      const error = await createClient({ url })
        .waitForProvingResult(TICKET, { timeoutMs: 400 })
        .catch((e) => e);
      expect(error.name).to.equal("TimeoutError");
      expect(error.message).to.match(hint);
    }
  });

  it("waits through a server that is away for a while, but not through a refusal", async () => {
    const { ticket, receipt } = await world.ann.prove(TINY);
    const result = await world.ann.job(ticket.hash);
    const faults = [0, 502, 503, 429];
    const url = await mock((_, response) => {
      const status = faults.shift() ?? 200;
      if (status === 0) response.destroy();
      else response.writeHead(status).end(status === 200 ? JSON.stringify({ result }) : "Away");
    });
    expect((await createClient({ url }).waitForProvingResult(ticket)).receipt).to.deep.equal(receipt);
    const refusal = await world.bo.client.waitForProvingResult(ticket).catch((error) => error);
    expect(refusal).to.be.instanceOf(ServiceError).and.to.include({ code: -32600, isPassing: false });
  });

  it("follows no redirect with an input, and repeats no secret of its options", async () => {
    let asked = 0;
    const location = await mock((_, response) => response.end(String(asked++)));
    const url = await mock((_, response) => response.writeHead(307, { location }).end());
    await expect(createClient({ url }).prove(TINY)).to.be.rejectedWith("gave no reply");
    expect(asked).to.equal(0);
    await expect(createClient({ url: location }).prove(TINY)).to.be.rejectedWith("Check the URL");
    for (const options of [
      { url: "127.0.0.1:1" },
      { url: "http://a:hush@127.0.0.1:1" },
      { url, token: "hush\n" },
    ])
      expect(await messageOf((async () => createClient(options))()))
        .to.match(/url|token/)
        .and.not.to.include("hush");
  });

  it("gets an email's DNS record from the service's notary, with a token", async () => {
    const { publicKey, privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
    const name = "mail._domainkey.example.test";
    const data = `v=DKIM1; k=rsa; p=${publicKey.export({ type: "spki", format: "der" }).toString("base64")}`;
    const resolver = () =>
      mock((_, response) =>
        response.end(JSON.stringify({ Status: 0, Answer: [{ name, type: 16, TTL: 300, data }] })),
      );
    const notary = { dns: { resolvers: [await resolver(), await resolver()] } };
    const { url, publicKeys } = await serve({ programs: {}, notary, service: { tokens: TOKENS } });
    const message = "From: ann@example.test\r\nTo: bo@example.test\r\nSubject: Hi\r\n\r\nHello.\r\n";
    const signer = {
      signingDomain: "example.test",
      selector: "mail",
      privateKey: privateKey.export({ type: "pkcs8", format: "pem" }),
    };
    const eml = (await dkimSign(message, { ...signer, signatureData: [signer] })).signatures + message;

    const { email, dnsRecord, verificationData } = await preverifyEmail(eml, { url, token: TOKENS.ann });
    expect(email).to.equal(eml);
    expect(dnsRecord).to.include({ data, recordType: 16 });
    const der = Buffer.from(publicKeys.dns!.replace(/-.*-|\s/g, ""), "base64");
    expect(verificationData.pubKey).to.equal(toHex(der));
    await expect(preverifyEmail(eml, { url })).to.be.rejectedWith(/no token/);
  });

  it("bundles for a browser, and proves from there with none of Node's globals", async () => {
    const { outputFiles } = await build({
      entryPoints: [path.join(REPOSITORY, "src/sdk/index.ts")],
      ...{ bundle: true, platform: "browser", globalName: "sdk", write: false, logLevel: "silent" },
    });
    const web = { fetch, crypto, URL, TextEncoder, TextDecoder, AbortController, DOMException };
    const page = { ...web, setTimeout, clearTimeout, location: { href: `${world.main.url}/` } };
    const sdk = vm.runInNewContext(`${outputFiles[0].text}; sdk`, page);
    const client = sdk.createClient({ url: "/", token: TOKENS.ann });
    const { opening } = await client.waitForProvingResult(await client.prove({ ...TINY, program: "sealed" }));
    expect([...opening.inputs.x.values]).to.deep.equal(TINY.input.x);
  });
});
