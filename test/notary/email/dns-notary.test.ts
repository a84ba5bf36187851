import { createPublicKey, verify as verifySignature } from "node:crypto";
import { expect } from "chai";
import { DnsNotary } from "../../../src/notary/email/dns-notary";
import { preverifyEmail } from "../../../src/notary/email/preverify";
import { verifyEmail } from "../../../src/notary/email/verify";
import {
  bytes,
  ED25519,
  message,
  NAME,
  NOTARY,
  PLAIN,
  recordOf,
  refusal,
  RSA,
  signed,
  trusting,
} from "./harness";
import { alias, answering, network, type Resolver, txt, zone } from "./network";

const KEY = recordOf();
const honest = zone({ [NAME]: KEY });

interface Reply {
  Status: number;
  Answer?: object[];
  VerificationData?: { valid_until: number; signature: string; pub_key: string };
}

describe("the DNS notary", () => {
  const { serve, notaryOver } = network();
  const ask = async (...behind: Resolver[]) => {
    const resolvers = await Promise.all(behind.map(serve));
    return (await new DnsNotary({ key: NOTARY, resolvers, timeoutMs: 60_000 }).answer(NAME, "TXT")) as Reply;
  };

  it("signs compact JSON of data, name, type and valid_until", async () => {
    const { dnsResolverUrl } = await notaryOver(honest, answering(txt(NAME, KEY, 60)));
    const before = Math.floor(Date.now() / 1000);
    const reply = (await (await fetch(`${dnsResolverUrl}?name=${NAME}&type=TXT`)).json()) as Reply;
    const { valid_until, signature, pub_key } = reply.VerificationData!;
    expect(reply.Answer).to.deep.equal([{ name: NAME, type: 16, TTL: 60, data: KEY }]);
    expect(valid_until - 3600).to.be.within(before, Date.now() / 1000);
    const key = createPublicKey(NOTARY);
    expect(pub_key).to.equal(key.export({ type: "spki", format: "der" }).toString("base64"));
    const text = `{"data":"${KEY}","name":"${NAME}","type":16,"valid_until":${valid_until}}`;
    expect(verifySignature("sha256", Buffer.from(text), key, Buffer.from(signature, "base64"))).to.equal(
      true,
    );
  });

  for (const [form, other] of Object.entries({
    "split strings": answering(txt(NAME, `"${KEY.slice(0, 99)}" "${KEY.slice(99)}"`)),
    escapes: answering(txt(NAME, `"${KEY.replace(";", "\\;").replace(" ", "\\032")}"`)),
    "capitals and a last dot": answering(txt(`${NAME.toUpperCase()}.`, KEY)),
    aliases: answering(txt("b.example.", KEY), alias(NAME, "a.example."), alias("a.example", "b.example")),
    "other records": answering(txt(NAME, "v=spf1 -all"), txt(NAME, KEY), txt("x.example", "p=AAAA")),
  })) {
    it(`sees agreement through ${form}`, async () => {
      expect((await ask(honest, other)).Answer).to.deep.equal([txt(NAME, KEY)]);
    });
  }

  const faults: [string, Resolver, RegExp][] = [
    ["has another key", zone({ [NAME]: recordOf(ED25519) }), /disagree/],
    ["has none", zone({}), /disagree/],
    ["has it under another name", answering(txt("x.example", KEY)), /disagree/],
    ["has two", answering(txt(NAME, KEY), txt(NAME, "p=")), /more than one key/],
    ["has a loop of aliases", answering(alias(NAME, NAME)), /lead to no one name/],
    ["fails", () => ({ Status: 2 }), /no whole answer/],
    ["is cut short", () => ({ Status: 0, TC: true, Answer: [txt(NAME, KEY)] }), /no whole answer/],
    ["is malformed", () => ({ Status: 0, Answer: [null] }), /no whole answer/],
    ["says null", () => null, /no whole answer/],
    ["hangs up", (_, response) => void response.destroy(), /cannot be reached/],
    [
      "sends a page",
      (_, response) => void response.writeHead(503).end("<p>"),
      /status 503, and not with JSON/,
    ],
    ["sends nothing", (_, response) => void response.writeHead(204).end(), /status 204/],
    ["redirects", (_, response) => void response.writeHead(302, { location: "/x" }).end(), /a redirect/],
    ["never ends", (_, response) => void response.write(" ".repeat(2 ** 16 + 1)), /over 65536 bytes/],
  ];
  for (const [fault, other, cause] of faults) {
    it(`signs nothing if one resolver of three ${fault}`, async () => {
      expect(await refusal(ask(honest, honest, other))).to.match(cause);
    });
  }

  it("gives up on resolvers that stall", async () => {
    const stalls: Resolver[] = [() => undefined, (_, response) => void response.write("{")];
    for (const stall of stalls) {
      const resolvers = [await serve(stall), await serve(stall)];
      const notary = new DnsNotary({ key: NOTARY, resolvers, timeoutMs: 50 });
      expect(await refusal(notary.answer(NAME, "16"))).to.match(/no answer in 0.05 s/);
    }
  });

  it("signs nothing where there is no record", async () => {
    const reply = await ask(zone({}), answering());
    expect(reply.Status).to.equal(3);
    expect(reply).to.not.have.any.keys("Answer", "VerificationData");
  });

  it("asks only for DKIM keys", async () => {
    const asked: string[] = [];
    const noting = (name: string) => asked.push(name);
    const { dnsResolverUrl } = await notaryOver(noting, noting);
    for (const query of [
      "name=example.com&type=TXT",
      `name=${NAME}&type=A`,
      `name=a%26b.${NAME}&type=TXT`,
      "",
    ])
      expect((await fetch(`${dnsResolverUrl}?${query}`)).status).to.equal(400);
    expect(asked).to.deep.equal([]);
  });

  it("does not start with unsafe options", () => {
    const [a, b] = ["https://a.invalid/", "https://b.invalid/"];
    for (const [options, cause] of [
      [{ resolvers: [a] }, /two or more/],
      [{ resolvers: [a, "https://a.invalid.:8443/x"] }, /different hosts/],
      [{ resolvers: [a, "http://b.invalid/"] }, /over HTTPS/],
      [{ resolvers: [a, "b.invalid"] }, /not a URL/],
      [{ resolvers: [a, "https://me:secret@b.invalid/"] }, /user name or password/],
      [{ validSeconds: 0 }, /`validSeconds` is out of range/],
      [{ validSeconds: 31 * 86_400 }, /from 1 to 2592000/],
      [{ timeoutMs: NaN }, /`timeoutMs` is out of range/],
      [{ key: RSA }, /at least 2048 bits/],
    ] as const)
      expect(() => new DnsNotary({ key: NOTARY, ...{ resolvers: [a, b] }, ...options })).to.throw(cause);
  });
});

describe("preverifyEmail", () => {
  const { serve, notaryOver } = network();
  const through = async (eml: string | Uint8Array, resolver = honest) => {
    const given = await preverifyEmail(eml, await notaryOver(resolver, resolver));
    return verifyEmail({ ...given, email: Buffer.from(given.email) }, trusting());
  };

  it("gives what verifies, from text or from bytes that are not UTF-8", async () => {
    expect(await through(signed())).to.deep.equal(PLAIN);
    const latin = signed(message({ "Content-Type": "text/plain; charset=iso-8859-1" }, "caf\xe9\r\n"));
    expect((await through(bytes(latin))).body).to.equal("café");
  });

  it("passes over another domain's signature, a retired key and a signature that fails", async () => {
    let eml = signed();
    for (const tags of [{ s: "retired" }, { s: "wrong" }, { d: "esp.example" }] as Record<string, string>[])
      eml = signed(eml, { tags });
    const resolver = zone({ [NAME]: KEY, "wrong._domainkey.example.com": recordOf(NOTARY) });
    expect(await through(eml, resolver)).to.deep.equal(PLAIN);
  });

  it("leaves out a To that is not signed, as Microsoft 365 sends it", async () => {
    expect(await through(signed(message(), { omit: ["to"] }))).to.deep.equal({ ...PLAIN, to: "" });
    expect(await through(signed(signed(), { omit: ["to"] }))).to.deep.equal(PLAIN);
  });

  it("says why a message will not verify", async () => {
    const byProvider = signed(message(), { tags: { d: "example-com.provider.example" } });
    expect(await refusal(through(byProvider))).to.match(
      /signed by "example-com.provider.example".*default domain/,
    );
    expect(await refusal(through(signed(), zone({})))).to.match(/DNS has none there/);
    expect(await refusal(through(`${signed()}x`))).to.match(/body that is not/);
    expect(await refusal(through(signed(), () => ({ Status: 2 })))).to.match(/status 502.*no whole answer/);
    expect(await refusal(through(undefined as never))).to.match(/neither text nor bytes/);
  });

  it("sends only the key's name and the token, and tells a resolver from a notary", async () => {
    const seen: unknown[] = [];
    const dnsResolverUrl = await serve((name, response, request) => {
      seen.push(request.method, request.url, request.headers.accept, request.headers.authorization);
      return honest(name, response, request);
    });
    expect(await refusal(preverifyEmail(signed(), { dnsResolverUrl, token: "t" }))).to.match(
      /no notary's sig/,
    );
    expect(seen).to.deep.equal(["GET", `/resolve?name=${NAME}&type=TXT`, "application/dns-json", "Bearer t"]);
  });

  it("refuses a record of another name", async () => {
    const dnsResolverUrl = await serve(answering(txt("x.example", KEY)));
    expect(await refusal(preverifyEmail(signed(), { dnsResolverUrl }))).to.match(
      /answers with another record/,
    );
  });
});
