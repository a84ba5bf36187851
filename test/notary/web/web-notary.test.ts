import { gzipSync } from "node:zlib";
import { expect } from "chai";
import { pad } from "viem";
import { selfSigned } from "../../../examples/web/certificate";
import { generateNotaryKey } from "../../../src/notary/keys";
import { verifyWebProof } from "../../../src/notary/web/verify";
import { WebNotary, type WebNotaryOptions } from "../../../src/notary/web/web-notary";
import { type Handler, refusal, site, trusting } from "./harness";

const ACCOUNT =
  '{"login":"ann","email":"ann@mail.test","teams":[{"id":1},{"id":9007199254740993,"name":"b"}]}';
const TOKEN = "s3cret/t0ken";

describe("Lemma's web notary", () => {
  const key = generateNotaryKey("web");
  const api = site();
  const headers = { Authorization: `Bearer ${TOKEN}` };
  const notarize = (manifest: object = {}, options: Partial<WebNotaryOptions> = {}, context = "0xa11ce0") =>
    new WebNotary({ key, ...api.options, allow: [api.host(), api.host("other.test")], ...options }).notarize(
      { url: api.url("/me"), ...manifest },
      context,
    );
  const redirect =
    (status: number, location: string): Handler =>
    (response) =>
      response.writeHead(status, { location }).end();
  const raw =
    (text: string): Handler =>
    (response) =>
      response.socket!.end(text);
  beforeEach(() => (api.routes["/me"] = (response) => response.end(ACCOUNT)));

  describe("manifest", () => {
    it("is run, and signed with the context", async () => {
      const lemmaNotary = await notarize({ method: "POST", body: "é", headers });
      const web = await verifyWebProof(JSON.stringify({ lemmaNotary }), api.url("/me"), trusting(key));
      expect(web).to.include({
        method: "POST",
        url: api.url("/me"),
        requestBody: "é",
        body: ACCOUNT,
        context: pad("0xa11ce0"),
      });
      expect(api.seen[0]).to.include({ method: "POST", body: "é" });
      expect(api.seen[0].headers).to.include({
        authorization: headers.Authorization,
        "accept-encoding": "identity",
      });
      expect(JSON.stringify(lemmaNotary)).not.to.include(TOKEN);
    });

    it("reveals only its paths, with every digit and place", async () => {
      const { body } = await notarize({ reveal: ["login", "teams[1].id"] });
      expect(body).to.equal('{"login":"ann","teams":[null,{"id":9007199254740993}]}');
    });

    it("cannot reveal what is missing, or not JSON", async () => {
      expect(await refusal(notarize({ reveal: ["name"] }))).to.include('no "name"');
      api.routes["/me"] = (response) => response.end("<p>");
      expect(await refusal(notarize({ reveal: ["login"] }))).to.include("not JSON");
    });

    it("gives no proof that repeats a credential", async () => {
      for (const token of [TOKEN, TOKEN.replace("/", "\\/")]) {
        api.routes["/me"] = (response) => response.end(`{"login":"ann","token":"${token}"}`);
        expect(await refusal(notarize({ headers })))
          .to.include('header "authorization"')
          .and.not.to.include(TOKEN);
      }
      expect((await notarize({ headers, reveal: ["login"] })).body).to.equal('{"login":"ann"}');
      api.routes["/old"] = redirect(302, `/me?token=${encodeURIComponent(TOKEN)}`);
      expect(await refusal(notarize({ url: api.url("/old"), headers, reveal: ["login"] }))).to.include(
        "would show",
      );
    });

    it("is refused before any request when malformed", async () => {
      const many = Object.fromEntries(Array.from({ length: 33 }, (_, i) => [`h${i}`, ""]));
      for (const manifest of [
        { url: "me" },
        { url: api.url("/me#a") },
        { method: "CONNECT" },
        { header: {} },
        { body: "a".repeat(2 ** 16 + 1) },
        { reveal: [] },
        { reveal: ["a["] },
        { headers: many },
        { headers: { a: "b\r\nHost: off.test" } },
      ])
        expect(await refusal(notarize(manifest))).to.match(/^The (manifest|notary cannot reveal)/);
      expect(await refusal(notarize({}, {}, "ann"))).to.include("context");
      expect(api.lookedUp).to.be.empty;
    });

    it("sets no header that changes what is asked for", async () => {
      for (const name of [
        "Host",
        "Content-Length",
        "Content-Encoding",
        "Transfer-Encoding",
        "Range",
        "X-Forwarded-Host",
        "X_Forwarded_Host",
        "X-Original-URL",
        "X-HTTP-Method-Override",
        "a b",
      ])
        expect(await refusal(notarize({ headers: { [name]: "1" } }))).to.include("may not set");
    });
  });

  describe("allow-list", () => {
    it("is empty by default", async () => {
      expect(await refusal(notarize({}, { allow: undefined }))).to.include("allow-list");
      expect(api.lookedUp).to.be.empty;
    });

    it("admits only https, the whole name and its port", async () => {
      const urls = [
        api.url("/me", "off.test"),
        api.url("/me", "a.api.test"),
        api.url("/me", "api.test.off.test"),
        api.url("/me", "api.test@off.test"),
        api.url("/me", "ann:pw@api.test"),
        api.url("/me").replace("https", "http"),
      ];
      for (const url of urls) expect(await refusal(notarize({ url }))).to.include("allow-list");
      expect(await refusal(notarize({}, { allow: ["api.test"] }))).to.include("allow-list");
      expect(api.lookedUp).to.be.empty;
    });

    it("ignores case", async () => {
      expect((await notarize({}, { allow: [api.host("API.test")] })).body).to.equal(ACCOUNT);
    });

    it("holds only hosts", () => {
      for (const host of ["", "*", "*.test", "https://api.test", "api.test/me", "api.test:99999"])
        expect(() => new WebNotary({ key, allow: [host] })).to.throw("is not a host");
    });
  });

  describe("redirects", () => {
    const fromOld = (manifest?: object) => notarize({ url: api.url("/old"), headers, ...manifest });

    it("sign the last URL, and keep the headers on one host", async () => {
      api.routes["/old"] = redirect(307, "/me#part");
      expect(await fromOld({ method: "POST", body: "a" })).to.include({
        url: api.url("/me"),
        method: "POST",
        requestBody: "a",
      });
      expect(api.seen[1].headers.authorization).to.equal(headers.Authorization);
    });

    it("sign the GET that follows a 303", async () => {
      api.routes["/old"] = redirect(303, "/me");
      expect(await fromOld({ method: "POST", body: "a" })).to.include({ method: "GET", requestBody: "" });
      expect(api.seen[1]).to.include({ method: "GET", body: "" });
    });

    it("take no header or body to another host on the list", async () => {
      api.routes["/old"] = redirect(308, api.url("/me", "other.test"));
      expect((await fromOld()).url).to.equal(api.url("/me", "other.test"));
      expect(api.seen[1].headers).not.to.have.property("authorization");
      expect(await refusal(fromOld({ method: "POST", body: "a" }))).to.include("another host");
    });

    it("stay on the list", async () => {
      for (const location of [
        api.url("/me", "off.test"),
        `//${api.host("off.test")}/me`,
        `/\\${api.host("off.test")}/me`,
        `http://${api.host()}/me`,
      ]) {
        api.routes["/old"] = redirect(302, location);
        expect(await refusal(fromOld())).to.match(/redirects to.*allow-list/);
      }
      expect(api.lookedUp).to.deep.equal(Array(4).fill("api.test"));
    });

    it("end after three", async () => {
      api.routes["/old"] = redirect(302, "/old");
      expect(await refusal(fromOld())).to.include("after 3 redirects");
      expect(api.seen).to.have.length(4);
    });
  });

  describe("response", () => {
    it("needs a trusted certificate for the host, before any secret is sent", async () => {
      for (const ca of [undefined, selfSigned(["api.test"]).cert])
        expect(await refusal(notarize({ headers }, { ca }))).to.match(/cannot be read.*(CERT|SIGNATURE)/);
      const [url, allow] = [api.url("/me", "unnamed.test"), [api.host("unnamed.test")]];
      expect(await refusal(notarize({ url, headers }, { allow }))).to.include("ALTNAME");
      expect(api.seen).to.be.empty;
    });

    it("may come in chunks that split a character", async () => {
      const bytes = Buffer.from("☃");
      api.routes["/me"] = (response) =>
        response.write(bytes.subarray(0, 1), () => response.end(bytes.subarray(1)));
      expect((await notarize()).body).to.equal("☃");
    });

    it("has a size limit", async () => {
      expect((await notarize({}, { maxBytes: ACCOUNT.length })).body).to.equal(ACCOUNT);
      expect(await refusal(notarize({}, { maxBytes: ACCOUNT.length - 1 }))).to.include("answers with over");
    });

    it("has a time limit, for its head and for its body", async () => {
      for (const stall of [() => {}, (response) => response.write("{")] as Handler[]) {
        api.routes["/me"] = stall;
        expect(await refusal(notarize({}, { timeoutMs: 200 }))).to.include("no whole answer in 0.2 s");
      }
    });

    it("cannot be left with no limit", () => {
      for (const limits of [{ maxBytes: NaN }, { timeoutMs: 0 }, { timeoutMs: Infinity }])
        expect(() => new WebNotary({ key, ...limits })).to.throw("limit");
    });

    for (const [name, [handler, cause]] of Object.entries<[Handler, string]>({
      "an error": [(response) => response.writeHead(401).end(ACCOUNT), "status 401"],
      "a range": [(response) => response.writeHead(206).end("1"), "status 206"],
      "a redirect to nowhere": [(response) => response.writeHead(302).end(), "status 302"],
      compressed: [
        (response) => response.writeHead(200, { "content-encoding": "gzip" }).end(gzipSync(ACCOUNT)),
        "compressed",
      ],
      "not UTF-8": [(response) => response.end(Buffer.of(0xff)), "UTF-8"],
      "short of its length": [raw("HTTP/1.1 200 OK\r\nContent-Length: 4\r\n\r\n10"), "cannot be read"],
      "short of its last chunk": [
        raw("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2\r\n10\r\n"),
        "cannot be read",
      ],
      "of no length": [raw("HTTP/1.1 200 OK\r\n\r\n10"), "where its body ends"],
      "encoded with no chunks": [
        raw("HTTP/1.1 200 OK\r\nTransfer-Encoding: identity\r\n\r\n10"),
        "where its body ends",
      ],
      "a change of protocol": [
        raw("HTTP/1.1 101 Switching\r\nConnection: upgrade\r\nUpgrade: a\r\n\r\n"),
        "cannot be read",
      ],
    })) {
      it(`is refused when it is ${name}`, async () => {
        api.routes["/me"] = handler;
        expect(await refusal(notarize())).to.include(cause);
      });
    }
  });
});
