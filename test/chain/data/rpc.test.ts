import { inspect } from "node:util";
import { expect } from "chai";
import { type Endpoint, Rpc, RpcError, type RpcLimits } from "../../../src/chain/data/rpc";
import { faultOf } from "../../../src/chain/data/rpc-errors";
import { limitsFor } from "../../../src/chain/data/rpc-limits";
import { failureOf, servers } from "./harness";
import type { Handle, RawReply, ServerOptions } from "./server";

const echo: Handle = (_, [value]) => value;
const upTo = (count: number) => Array.from({ length: count }, (_, index) => index);
const ask = (rpc: Rpc, count: number) =>
  Promise.all(upTo(count).map((index) => rpc.request("echo", [index])));
const errorOf = (rpc: Rpc) => failureOf<RpcError>(rpc.request("eth_getProof", [0]));
const errorBody = (message: string) => ({ jsonrpc: "2.0", id: null, error: { code: -32000, message } });
const once = (reply: RawReply | "hang" | "drop"): ServerOptions => ({
  intercept: (trip) => (trip === 1 ? reply : undefined),
});
const always = (reply: RawReply | "hang" | "drop"): ServerOptions => ({ intercept: () => reply });
const throwing = (message: string) => (): never => {
  throw new Error(message);
};

describe("the RPC client", () => {
  const { serve } = servers();
  async function client(options: ServerOptions = {}, limits: Partial<RpcLimits> = {}, handle = echo) {
    const server = await serve(handle, options);
    return { server, rpc: new Rpc({ name: "fake", url: server.url, limits }) };
  }
  /** What holds back the next request, read in place of a clock. */
  const heldUntil = (rpc: Rpc) => (rpc as unknown as { notBefore: number }).notBefore;

  describe("in batches", () => {
    it("sends requests of one turn together, and matches replies by id", async () => {
      const { rpc, server } = await client({ reverse: true });
      expect(await ask(rpc, 250)).to.deep.equal(upTo(250));
      expect(server.roundTrips).to.equal(3);
      expect(rpc.stats).to.deep.equal({ roundTrips: 3, requests: 250 });
    });

    it("finds a size that the node takes, and keeps to it", async () => {
      const { rpc, server } = await client({ maxBatch: 10 });
      expect(await ask(rpc, 40)).to.deep.equal(upTo(40));
      server.roundTrips = 0;
      await ask(rpc, 40);
      expect(server.roundTrips).to.equal(4);
    });

    const refusals: Record<string, RawReply> = {
      "HTTP 413": { status: 413, body: "" },
      "one error with no id": { body: errorBody("maximum 10 calls in 1 batch") },
      "HTTP 500": {
        status: 500,
        body: errorBody("Batch of more than 3 requests are not allowed on free tier"),
      },
      "an unexplained error": { body: errorBody("invalid request") },
    };
    for (const [name, reply] of Object.entries(refusals)) {
      it(`sends requests singly to a node that meets batches with ${name}`, async () => {
        const { rpc } = await client({ intercept: (_, body) => (Array.isArray(body) ? reply : undefined) });
        expect(await ask(rpc, 9)).to.deep.equal(upTo(9));
      });
    }

    it("fails only the request that the node fails", async () => {
      const { rpc, server } = await client({}, {}, (_, [value]) => (value === 1 ? throwing("no")() : value));
      const results = await Promise.allSettled(upTo(3).map((index) => rpc.request("echo", [index])));
      expect(results.map(({ status }) => status)).to.deep.equal(["fulfilled", "rejected", "fulfilled"]);
      expect(server.roundTrips).to.equal(1);
    });

    it("goes back to full batches when one request, and not their size, was at fault", async () => {
      const pruned = { status: 400, body: errorBody("missing trie node") };
      const { rpc, server } = await client({
        intercept: (_, body) => (JSON.stringify(body).includes("eth_getProof") ? pruned : undefined),
      });
      const [error, results] = await Promise.all([errorOf(rpc), ask(rpc, 7)]);
      expect([error.kind, results]).to.deep.equal(["pruned", upTo(7)]);
      await new Promise(setImmediate);
      server.roundTrips = 0;
      await ask(rpc, 50);
      expect(server.roundTrips).to.equal(1);
    });

    it("keeps to its concurrency", async () => {
      let [underWay, most] = [0, 0];
      const request = async () => {
        most = Math.max(most, ++underWay);
        await new Promise(setImmediate);
        return underWay--;
      };
      await ask(new Rpc({ name: "fake", provider: { request }, limits: { concurrency: 3 } }), 20);
      expect(most).to.equal(3);
    });

    it("sends no more at once than a second's share, and holds the rest back", async () => {
      const { rpc, server } = await client({}, { requestsPerSecond: 20 });
      const start = performance.now();
      await ask(rpc, 21);
      expect(server.roundTrips).to.equal(2);
      expect(heldUntil(rpc)).to.be.at.least(start + 1049);
    });
  });

  describe("after a passing failure", () => {
    const failures: Record<string, RawReply | "drop"> = {
      "a dropped connection": "drop",
      "HTTP 429": { status: 429, body: "" },
      "HTTP 503": { status: 503, body: "<html>" },
      "a lagging node": { body: errorBody("header not found") },
    };
    for (const [name, reply] of Object.entries(failures)) {
      it(`tries again: ${name}`, async () => {
        const { rpc, server } = await client(once(reply));
        expect(await ask(rpc, 1)).to.deep.equal([0]);
        expect(server.roundTrips).to.equal(2);
      });
    }

    it("repeats only the part of a batch that was limited", async () => {
      let calls = 0;
      const { rpc } = await client({}, { attempts: 1 }, (_, [value]) =>
        ++calls === 3 ? throwing("rate limited")() : value,
      );
      expect(await ask(rpc, 5)).to.deep.equal(upTo(5));
      expect(rpc.stats).to.deep.equal({ roundTrips: 2, requests: 6 });
    });

    it("waits as Retry-After says, even where it also halves the batch", async () => {
      const waits = ["slow down", "too many requests in this batch"].map(async (message) => {
        const { rpc } = await client(
          once({ status: 429, headers: { "retry-after": "1" }, body: errorBody(message) }),
        );
        const start = performance.now();
        expect(await ask(rpc, 4)).to.deep.equal(upTo(4));
        expect(heldUntil(rpc), message).to.be.at.least(start + 1000);
      });
      await Promise.all(waits);
    });

    it("does not wait for a Retry-After of over a minute, in seconds or as a date", async () => {
      for (const wait of ["3600", new Date(Date.now() + 3_600_000).toUTCString()]) {
        const { rpc, server } = await client(
          always({ status: 429, headers: { "retry-after": wait }, body: "batch" }),
        );
        expect(await failureOf(ask(rpc, 4))).to.include({ kind: "rate-limit" });
        expect(server.roundTrips).to.equal(1);
      }
    });

    it("gives up after its attempts, and drops what waits behind", async () => {
      const { rpc, server } = await client(always({ status: 503, body: "" }), {
        attempts: 2,
        concurrency: 1,
      });
      const results = await Promise.allSettled(upTo(500).map(() => rpc.request("echo")));
      expect(results.filter(({ status }) => status === "rejected")).to.have.length(500);
      expect(server.roundTrips).to.equal(2);
    });
  });

  describe("says which failure it met", () => {
    const cases: [string, RawReply | "hang" | "drop", RpcError["kind"], string][] = [
      ["silence", "hang", "timeout", "timed out on eth_getProof"],
      ["HTTP 504", { status: 504, body: "" }, "timeout", "raise timeoutMs"],
      ["HTTP 429", { status: 429, body: "" }, "rate-limit", "hit its rate limit"],
      ["HTTP 402", { status: 402, body: "" }, "rate-limit", "HTTP 402"],
      ["pruned state", { body: errorBody("missing trie node 12ab (path )") }, "pruned", "archive node"],
      [
        "no such method",
        { body: errorBody("Method not found") },
        "unsupported",
        "does not support eth_getProof",
      ],
      ["a dropped connection", "drop", "unreachable", "is unreachable"],
      [
        "a bad gateway",
        { status: 502, body: "<title>eth-archive.example.org | 502</title>" },
        "unreachable",
        "HTTP 502",
      ],
      ["a wrong key", { status: 401, body: "invalid project id" }, "refused", "API key"],
      ["a web page", { body: "<html></html>" }, "malformed", "JSON-RPC node"],
      ["a reply to another id", { body: { id: 9, result: 1 } }, "malformed", "no result"],
      ["an endless reply", { body: Buffer.alloc(2 ** 26 + 1) }, "malformed", "over 67108864 bytes"],
    ];
    for (const [name, reply, kind, words] of cases) {
      it(`for ${name}`, async () => {
        const { rpc } = await client(always(reply), {
          attempts: 1,
          timeoutMs: reply === "hang" ? 20 : 30_000,
        });
        const error = await errorOf(rpc);
        expect(error).to.be.instanceOf(RpcError).and.to.include({ kind });
        expect(error.message).to.include(words).and.to.include('"fake"');
      });
    }

    it("by the words of the common nodes", () => {
      const kinds = {
        "historical state 0x12 is not available": "pruned",
        "distance to target block exceeds maximum proof window": "pruned",
        "World state unavailable": "pruned",
        "pruned history unavailable": "pruned",
        "Archive requests need a paid plan.": "pruned",
        "Nethermind.Trie.MissingTrieNodeException": "pruned",
        "Your app has exceeded its compute units per second capacity": "rate-limit",
        "daily request count exceeded": "rate-limit",
        "context deadline exceeded": "timeout",
        "the method eth_getProof does not exist/is not available": "unsupported",
        "getaddrinfo ENOTFOUND eth-archive.example.org": "unreachable",
        "invalid argument 0": "refused",
      };
      for (const [message, kind] of Object.entries(kinds))
        expect(faultOf({ message }).kind, message).to.equal(kind);
      expect(faultOf({ code: -32005, message: "limit exceeded" }).kind).to.equal("rate-limit");
      expect(faultOf(null).kind).to.equal("refused");
    });

    it("through a provider too", async () => {
      const through = (request: () => Promise<unknown>) =>
        errorOf(new Rpc({ name: "fake", provider: { request }, limits: { attempts: 1, timeoutMs: 20 } }));
      expect((await through(() => new Promise(() => {}))).kind).to.equal("timeout");
      expect((await through(throwing("missing trie node"))).kind).to.equal("pruned");
    });

    it("and does not repeat a request for pruned state", async () => {
      const { rpc, server } = await client({}, {}, throwing("missing trie node"));
      await errorOf(rpc);
      expect(server.roundTrips).to.equal(1);
    });

    it("and sends nothing more with a key that was refused", async () => {
      const { rpc, server } = await client(always({ status: 401, body: "" }), { concurrency: 1 });
      await Promise.allSettled(upTo(500).map(() => rpc.request("echo")));
      expect(server.roundTrips).to.equal(1);
    });
  });

  describe("with secrets", () => {
    it("sends them, and repeats none in an error", async () => {
      const secrets = ["path-key-123", "query-key-456", "p@ss", "header-key-789", "listed"];
      let sent = "";
      const { url } = await serve(echo, {
        intercept(_, __, { url, headers }) {
          const basic = Buffer.from(headers.authorization!.slice(6), "base64");
          sent = `${url} ${basic} ${headers["x-key"]} listed ${headers.authorization}`;
          return { status: 403, body: sent };
        },
      });
      const endpoint: Endpoint = {
        name: "fake",
        url: `${url.replace("//", "//me:p%40ss@")}/v3/path-key-123?key=query-key-456`,
        headers: { "X-Key": "header-key-789" },
        secrets: ["listed"],
      };
      const shown = inspect(await errorOf(new Rpc(endpoint)), { depth: null });
      expect(shown).to.include("HTTP 403");
      for (const secret of [...secrets, Buffer.from("me:p@ss").toString("base64")]) {
        expect(sent).to.include(secret);
        expect(shown).not.to.include(secret);
      }
    });

    it("does not follow a redirect", async () => {
      const elsewhere = await serve(echo);
      const { rpc } = await client(always({ status: 307, headers: { location: elsewhere.url }, body: "" }));
      expect((await errorOf(rpc)).message).to.include("a redirect");
      expect(elsewhere.roundTrips).to.equal(0);
    });

    it("does not repeat a url that it cannot use", () => {
      for (const url of ["ws://127.0.0.1/path-key-123", "path-key-123"]) {
        expect(() => new Rpc({ name: "fake", url }))
          .to.throw("not an HTTP one")
          .with.property("message")
          .not.to.include("path-key");
      }
    });
  });
});

describe("RPC limits", () => {
  const of = (url: string, chosen?: Partial<RpcLimits>) => limitsFor("fake", new URL(url), chosen);

  it("follow the provider, unless they are set", () => {
    expect(of("https://node.example.org")).to.include({ batchSize: 10, requestsPerSecond: 15 });
    expect(of("https://polygon-amoy.drpc.org")).to.include({ batchSize: 3 });
    for (const host of ["sepolia.base.org", "mainnet.optimism.io", "mainnet.infura.io"]) {
      expect(of(`https://${host}`)).to.include({ batchSize: 10, requestsPerSecond: 5 });
    }
    for (const host of ["localhost", "127.0.0.1:8545", "[::1]"]) {
      expect(of(`http://${host}`)).to.include({ batchSize: 100, requestsPerSecond: Infinity });
    }
    expect(of("https://eth.drpc.org", { batchSize: 50, attempts: undefined })).to.include({
      batchSize: 50,
      attempts: 6,
    });
    expect(limitsFor("fake", undefined, { batchSize: 50 }).batchSize).to.equal(1);
  });

  it("are refused by name where they make no sense", () => {
    const wrong = {
      batchSize: 0,
      requestsPerSecond: NaN,
      concurrency: 1.5,
      timeoutMs: 2 ** 31,
      proofKeys: -1,
    };
    for (const [key, value] of Object.entries(wrong)) {
      expect(() => of("http://localhost", { [key]: value })).to.throw(`The RPC limit ${key}`);
    }
  });
});
