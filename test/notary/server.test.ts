import { once } from "node:events";
import http, { type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { expect } from "chai";
import { concat, keccak256, pad, recoverAddress } from "viem";
import { readPublicKey } from "../../src/notary/keys";
import { notaryRoutes, type RunningNotary, serveNotary } from "../../src/notary/server";
import { notarize } from "../../src/notary/web/notarize";
import { verifyWebProof } from "../../src/notary/web/verify";
import { refusal, site, trusting } from "./web/harness";

describe("a notary's server", () => {
  const api = site();
  const context = "0xa11ce0";
  let notary: RunningNotary;
  let notaryUrl: string;
  const request = (path = "/me", name?: string) =>
    JSON.stringify({ manifest: { url: api.url(path, name) }, context });
  const post = async (body: string, type = "application/json") => {
    const response = await fetch(notaryUrl, { method: "POST", headers: { "content-type": type }, body });
    return `${response.status} ${await response.text()}`;
  };
  beforeEach(async () => {
    api.routes["/me"] = (response) => response.end('{"login":"ann","id":1}');
    notary = await serveNotary({ port: 0, web: { ...api.options, allow: [api.host()] } });
    notaryUrl = `${notary.url}/notarize`;
  });
  afterEach(() => notary.stop());

  it("gives notarize a proof that verifies, and NotaryVerifier's arguments", async () => {
    const made = await notarize({ url: api.url("/me"), reveal: ["login"] }, { context, notaryUrl });
    const trust = trusting(readPublicKey(notary.publicKeys.web!)!);
    const web = await verifyWebProof(made.webProof.webProofJson, api.url("/me"), trust);
    expect(web).to.include({ body: '{"login":"ann"}', context: pad(context), time: BigInt(made.time) });
    const [hash, v, r, s, signer, manifest, value] = made.signature;
    expect(hash).to.equal(keccak256(concat([value, manifest])));
    expect(await recoverAddress({ hash, signature: { r, s, v: BigInt(v) } })).to.equal(signer);
  });

  it("has only the routes of the notaries that it runs, on loopback", async () => {
    expect(notary.url).to.match(/^http:\/\/127\.0\.0\.1:\d+$/);
    expect(notary.publicKeys).to.have.keys("web");
    for (const path of ["/", "/dns-query", "/notarize"])
      expect((await fetch(notary.url + path)).status).to.equal(404);

    const { routes, publicKeys } = notaryRoutes({
      dns: { resolvers: [notary.url, notary.url.replace("127.0.0.1", "localhost")] },
    });
    expect(publicKeys).to.have.keys("dns");
    expect((await routes.request("/dns-query?name=api.test&type=A")).status).to.equal(400);
    expect((await routes.request("/notarize", { method: "POST" })).status).to.equal(404);
  });

  it("says whose fault a refusal is", async () => {
    for (const body of ["{", "null", "{}", '{"context":1}'])
      expect(await post(body)).to.match(/^400 .*not JSON with/);
    expect(await post(request(), "text/plain")).to.match(/^400 /);
    expect(await post('{"context":"1"}')).to.match(/^400 .*manifest is malformed/);
    expect(await post(request("/me", "off.test"))).to.match(/^400 .*allow-list/);
    expect(await post(request("/missing"))).to.match(/^502 .*status 404/);
    expect(await post(request().padEnd(2 ** 17 + 1))).to.match(/^413 /);
  });

  it("takes 32 requests at once", async () => {
    const waiting: ServerResponse[] = [];
    const full = new Promise(
      (resolve) => (api.routes["/slow"] = (response) => waiting.push(response) === 32 && resolve(0)),
    );
    const slow = Array.from({ length: 32 }, () => post(request("/slow")));
    await full;
    expect(await post(request())).to.match(/^429 /);
    for (const response of waiting) response.end("1");
    for (const reply of [...(await Promise.all(slow)), await post(request())])
      expect(reply).to.match(/^200 /);
  });

  it("refuses a port that is taken or is not one", async () => {
    expect(await refusal(serveNotary({ port: Number(new URL(notary.url).port) }))).to.include(
      "Cannot listen",
    );
    expect(await refusal(serveNotary({ port: 1.5 }))).to.include("not valid");
  });

  describe("notarize", () => {
    it("needs a context, and passes on a refusal", async () => {
      expect(await refusal(notarize({ url: api.url("/me") }, { notaryUrl } as never))).to.include(
        "needs a context",
      );
      expect(await refusal(notarize({ url: api.url("/me", "off.test") }, { context, notaryUrl }))).to.include(
        "allow-list",
      );
    });

    it("sends no header to another machine unencrypted", async () => {
      const real = globalThis.fetch;
      globalThis.fetch = () => Promise.reject(new Error("stubbed"));
      try {
        const manifest = { url: api.url("/me"), headers: { cookie: "a" } };
        expect(await refusal(notarize(manifest, { context, notaryUrl: "http://notary.test/" }))).to.include(
          "unencrypted",
        );
      } finally {
        globalThis.fetch = real;
      }
    });

    it("refuses a reply for another context, or with no signature", async () => {
      const { lemmaNotary } = JSON.parse((await post(request())).slice(4));
      for (const changes of [{ context: pad("0x01") }, { signature: "0x" }, { body: null }]) {
        const liar = http.createServer((_, response) =>
          response.end(JSON.stringify({ lemmaNotary: { ...lemmaNotary, ...changes } })),
        );
        await once(liar.listen(0, "127.0.0.1"), "listening");
        const options = { context, notaryUrl: `http://127.0.0.1:${(liar.address() as AddressInfo).port}` };
        const made = notarize({ url: api.url("/me") }, options).finally(() => liar.close());
        expect(await refusal(made)).to.include("not a proof for this context");
      }
    });
  });
});
