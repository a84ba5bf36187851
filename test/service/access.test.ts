import { once } from "node:events";
import http from "node:http";
import { json } from "node:stream/consumers";
import { expect } from "chai";
import { assertServable } from "../../src/service/settings";
import { serviceAt } from "../../tasks/settings/service";
import { SECRET } from "../tasks/provers/harness";
import { bodyOf, callerOf, ORIGIN, TINY, TOKENS, withServers, withWorld } from "./world";

const LIST = bodyOf("lemma_listJobs");

describe("who may use the service", () => {
  const world = withWorld();
  const { serve } = withServers(world);

  it("would listen beyond loopback only with tokens", () => {
    const check =
      (host: string, tokens = {}) =>
      () =>
        assertServable({ ...serviceAt({ tokens }, "."), host });
    for (const host of ["0.0.0.0", "::", "192.0.2.1", "127.0.0.1.example.test", "127.0.0.999"]) {
      expect(check(host)).to.throw("has no tokens");
      expect(check(host, TOKENS)).not.to.throw();
    }
    for (const host of ["127.0.0.1", "127.8.8.8", "::1", "localhost"]) expect(check(host)).not.to.throw();
    expect(check("", TOKENS)).to.throw("host is empty");
  });

  it("answers 401 with no good token, in the shape that vlayer's SDK expects", async () => {
    for (const token of [undefined, `${TOKENS.ann}x`, "ann"]) {
      const { post, request, client } = callerOf(world.main.url, token);
      for (const body of [LIST, bodyOf("lemma_prove", TINY), bodyOf("nothing"), "{", " ".repeat(2000)]) {
        const { status, error } = await post(body);
        expect(status).to.equal(401);
        expect(error).to.include(token ? "an unknown token" : "no token");
      }
      expect((await request("/metrics")).status).to.equal(401);
      await expect(client.waitForProvingResult({ hash: SECRET as "0x" })).to.be.rejectedWith(/token/);
    }
  });

  it("shows a token only its own jobs", async () => {
    const { ann, bo } = world;
    const { hash } = (await ann.prove({ program: "scale", input: [21, SECRET] })).ticket;
    const before = await world.sent("devnet1");
    const methods = ["lemma_getJob", "v_getProofReceipt", "lemma_prepare", "lemma_submit"];
    for (const method of methods) {
      const [{ error }, unknown] = [await bo.rpc(method, { hash }), await bo.rpc(method, { hash: SECRET })];
      expect(error).to.deep.equal({ code: -32600, message: unknown.error.message.replace(SECRET, hash) });
    }
    expect(JSON.stringify(await bo.client.listJobs())).not.to.include(hash);
    expect(await world.sent("devnet1")).to.equal(before);
    for (const method of methods) expect(await ann.rpc(method, { hash })).to.have.property("result");
  });

  it("gives keys to no client", async () => {
    const { project, main } = world;
    const { provingKeyHash } = project.readJson(`keys/tiny/${main.programs[0].id}/manifest.json`);
    expect(provingKeyHash).to.match(/^[0-9a-f]{64}$/);
    for (const { request } of [world.ann, world.stranger])
      expect((await request(`/keys/${provingKeyHash}`)).status).to.equal(401);
  });

  it("lets pages of the listed origins read its replies, and no others", async () => {
    const asking = (origin: string) =>
      world.stranger.request("/", { method: "OPTIONS", headers: { origin } });
    const allowed = ({ headers }: { headers: Headers }) => headers.get("access-control-allow-origin");
    const listed = await asking(ORIGIN);
    expect([listed.status, allowed(listed)]).to.deep.equal([204, ORIGIN]);
    expect(listed.headers.get("access-control-allow-headers")).to.include("authorization");
    for (const origin of [`${ORIGIN}.evil.test`, "null"]) {
      const refused = await asking(origin);
      expect([refused.status, allowed(refused)]).to.deep.equal([403, null]);
      expect(allowed(await world.ann.post(LIST, { origin }))).to.equal(null);
    }
    // A page must be able to read a refusal too.
    for (const [{ post }, body] of [
      [world.ann, LIST],
      [world.ann, "{"],
      [world.stranger, LIST],
    ] as const)
      expect(allowed(await post(body, { origin: ORIGIN }))).to.equal(ORIGIN);
  });

  it("with no tokens, answers only to a loopback name, and to its own or a listed origin", async () => {
    const { url, client } = await serve({ service: { origins: [ORIGIN] } });
    const { host, port } = new URL(url);
    // fetch does not let its caller set Host.
    const statusWith = async (headers: http.OutgoingHttpHeaders, body = LIST) => {
      const [response] = await once(http.request(url, { method: "POST", headers }).end(body), "response");
      expect(await json(response)).to.have.any.keys("result", "error");
      return response.statusCode;
    };
    for (const headers of [{ host }, { host: `localhost:${port}` }, { origin: url }, { origin: ORIGIN }])
      expect(await statusWith(headers)).to.equal(200);
    for (const headers of [
      { host: `evil.test:${port}` },
      { host: `evil.test:${port}`, origin: `http://evil.test:${port}` },
      { host: `127.0.0.1.evil.test:${port}` },
      { origin: "https://evil.test" },
      { origin: "http://127.0.0.1:1" },
      { origin: "null" },
    ])
      expect(await statusWith(headers, bodyOf("lemma_prove", TINY))).to.equal(403);
    expect(await statusWith({ host: "a b" })).to.equal(400);
    expect((await client.listJobs()).jobs).to.deep.equal([]);
  });

  it("counts calls, refusals and jobs for Prometheus, under no label from a request", async () => {
    const { request, rpc, prove } = world.ann;
    const names = [
      'lemma_calls_total{method="lemma_prove"}',
      'lemma_refusals_total{reason="method"}',
      'lemma_jobs_ended_total{state="done"}',
    ];
    const read = async () => {
      const text = await (await request("/metrics")).text();
      for (const line of text.trimEnd().split("\n"))
        expect(line).to.match(/^(# (HELP|TYPE) \w+ .+|\w+(\{\w+="\w+"\})? [\d.]+)$/);
      expect(text).not.to.include("made_up");
      return names.map((name) => parseFloat(text.split(`\n${name} `)[1] ?? "0"));
    };
    const before = await read();
    await rpc("made_up");
    await prove(TINY);
    expect(await read()).to.deep.equal(before.map((count) => count + 1));
  });

  it("pays on a chain that is not local only if it is set to", async () => {
    const [before, networks] = [await world.sent("sepolia"), { sepolia: {} }];
    const thrifty = await serve({ networks });
    const { ticket } = await thrifty.prove(TINY);
    const { error } = await thrifty.rpc("lemma_submit", { hash: ticket.hash });
    expect(error.code).to.equal(-32004);
    await thrifty.client.prepare(ticket);
    expect([(await thrifty.client.listJobs()).canSubmit, await world.sent("sepolia")]).to.deep.equal([
      false,
      before,
    ]);

    const paying = await serve({ networks, service: { submit: true } });
    const { url, txHash } = await paying.client.submit((await paying.prove(TINY)).ticket);
    expect(url).to.match(new RegExp(`^https://.+/tx/${txHash}$`));
    expect(await world.sent("sepolia")).to.equal(before + 1);
  });
});
