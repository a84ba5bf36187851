import { expect } from "chai";
import fc from "fast-check";
import { pad } from "viem";
import { sign } from "viem/accounts";
import { generateNotaryKey, keyIdOf, pemOf } from "../../../src/notary/keys";
import { hashesOf } from "../../../src/notary/web/statement";
import { verifyWebProof } from "../../../src/notary/web/verify";
import { refusal, trusting } from "./harness";

const FIELDS = {
  version: 1 as const,
  method: "POST",
  url: "https://api.test/me?key=private",
  requestBody: "ab",
  body: '{"login":"ann"}',
  context: pad("0xa11ce0"),
  time: 1_800_000_000,
};

describe("verifyWebProof", () => {
  const key = generateNotaryKey("web");
  const privateKey =
    `0x${Buffer.from(key.export({ format: "jwk" }).d!, "base64url").toString("hex")}` as const;
  const verify = (json: string, pattern = "https://api.test/*", trust = trusting(key)) =>
    verifyWebProof(json, pattern, trust);
  let proof: (changes?: object) => string;
  before(async () => {
    const signature = await sign({ hash: hashesOf(FIELDS).digest, privateKey, to: "hex" });
    proof = (changes) => JSON.stringify({ lemmaNotary: { ...FIELDS, signature, ...changes } });
  });

  it("gives what a trusted notary signed", async () => {
    const { method, url, requestBody, body, context, time } = FIELDS;
    expect(await verify(proof())).to.deep.equal({
      method,
      url,
      requestBody,
      body,
      context,
      time: BigInt(time),
      notaryPubKey: pemOf(key),
    });
  });

  it("reads a file that starts with a byte order mark", async () => {
    expect((await verify(`\uFEFF${proof()}\r\n`)).body).to.equal(FIELDS.body);
  });

  it("names a notary that is not trusted", async () => {
    const other = trusting(generateNotaryKey("web"));
    expect(await refusal(verify(proof(), undefined, other))).to.include(keyIdOf("web", key));
  });

  it("refuses another URL, and does not repeat the query", async () => {
    expect(await refusal(verify(proof(), "https://api.test/you")))
      .to.include("does not match")
      .and.not.to.include("private");
  });

  for (const [name, changes] of Object.entries({
    "a second address as its context": { context: pad("0x0b0b") },
    "another method": { method: "GET" },
    "another URL": { url: "https://api.test/you" },
    "another request": { requestBody: "" },
    "another body": { body: '{"login":"bob"}' },
    "another time": { time: FIELDS.time + 1 },
    "text moved from the request into the URL": { url: `${FIELDS.url}a`, requestBody: "b" },
    "text moved from the request into the body": { requestBody: "a", body: `b${FIELDS.body}` },
  })) {
    it(`refuses a statement with ${name}`, async () => {
      expect(await refusal(verify(proof(changes)))).to.include("or was changed");
    });
  }

  it("hashes no two ways of cutting one text alike", () => {
    const cuts = fc.array(fc.nat(6), { minLength: 3, maxLength: 3 }).map((each) => each.sort());
    const digestOf = ([a, b, c]: number[]) => {
      const [method, url, requestBody, body] = [a, b - a, c - b, 6 - c].map((size) => "\0".repeat(size));
      return hashesOf({ ...FIELDS, method, url, requestBody, body }).digest;
    };
    fc.assert(
      fc.property(
        cuts,
        cuts,
        (one, other) => (digestOf(one) === digestOf(other)) === (one.join() === other.join()),
      ),
      { seed: 8 },
    );
  });

  it("refuses a malformed statement", async () => {
    // Half a character would hash as U+FFFD does.
    const faults = [
      { body: "\ud800" },
      { body: 1 },
      { time: -1 },
      { context: "0x1" },
      { extra: 1 },
      { version: 0 },
      { version: { valueOf: 1, toString: 1 } },
    ];
    for (const changes of faults) expect(await refusal(verify(proof(changes)))).to.include("malformed");
    for (const signature of ["0x", "0x123", `0x${"00".repeat(65)}`, `0x${"ff".repeat(65)}`])
      expect(await refusal(verify(proof({ signature })))).to.include("signature that is not one");
    expect(await refusal(verify(proof({ version: 2 })))).to.include("Upgrade");
  });

  for (const [json, cause] of [
    ["", "not JSON"],
    ["null", "has neither"],
    ["[]", "has neither"],
    ['{"lemmaNotary":null}', "malformed"],
    ['{"presentationJson":{"data":1}}', "has neither"],
    ['{"presentationJson":{"data":"abc"}}', "lacks a part"],
    ['{"data":"xy"}', "not hex"],
    ['{"presentationJson":{"data":"0140"}}', "TLSNotary's check"],
    ['{"data":"0x01ffffffffffffffff"}', "TLSNotary's check"],
  ]) {
    it(`refuses '${json}'`, async () => expect(await refusal(verify(json))).to.include(cause));
  }

  it("refuses a proof over the size limit", async () => {
    expect(await refusal(verify(proof().padEnd(5_000_001)))).to.include("over 5000000 bytes");
  });
});
