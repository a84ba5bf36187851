import { expect } from "chai";
import fc from "fast-check";
import { dkimSign } from "mailauth/lib/dkim/sign";
import { NotGenuineError } from "../../../src/notary/errors";
import {
  ED25519,
  message,
  NAME,
  NOTARY,
  NOW,
  PLAIN,
  recordOf,
  refusal,
  RSA,
  rsaKey,
  SEED,
  signed,
  trusting,
  utf8,
  verify,
  vouched,
} from "./harness";

const FORMS = ["simple", "simple/simple", "simple/relaxed", "relaxed", "relaxed/simple", "relaxed/relaxed"];
const ALTERED_HEAD = /headers that are not those that were signed/;
const ALTERED_BODY = /body that is not the one that was signed/;

describe("an email's DKIM signature", () => {
  for (const key of [RSA, ED25519]) {
    const record = vouched(NAME, recordOf(key));
    for (const c of FORMS) {
      it(`holds with ${key.asymmetricKeyType} and ${c}, until something is changed`, async () => {
        const eml = signed(message(), { key, tags: { c } });
        expect(await verify(eml, record)).to.deep.equal(PLAIN);
        for (const word of ["ann@", "bob@", "Pay"])
          expect(await refusal(verify(eml.replace(word, `x${word}`), record))).to.match(ALTERED_HEAD);
        expect(await refusal(verify(`${eml}More.\r\n`, record))).to.match(ALTERED_BODY);
        expect((await verify(signed(message({}, ""), { key, tags: { c } }), record)).body).to.equal("");
      });
    }

    it(`holds as mailauth signs it with ${key.asymmetricKeyType}`, async () => {
      const privateKey = key.export({ type: "pkcs8", format: "pem" });
      for (const canonicalization of ["simple/simple", "relaxed/relaxed"]) {
        const signatureData = [
          { signingDomain: "example.com", selector: "mail", privateKey, canonicalization },
        ];
        const { signatures } = await dkimSign(message(), { signatureData } as never);
        expect(await verify(signatures + message(), record)).to.deep.equal(PLAIN);
      }
    });
  }

  it("returns a relaxed body as it was signed, whatever white space is added", async () => {
    const eml = signed().replace("Hello, Bob.", "Hello, \t Bob.  ").replace("Pay 10", "Pay\r\n\t 10 ");
    expect(await verify(`${eml} \r\n\r\n`)).to.deep.equal(PLAIN);
    const simple = signed(message({}, "a  b \r\n"), { tags: { c: "simple/simple" } });
    expect((await verify(simple)).body).to.equal("a  b ");
  });

  it("does not take the byte 0xA0 for a space", async () => {
    const eml = signed(message({ Subject: utf8("Voilà\u00a0à") }));
    expect((await verify(eml)).subject).to.equal("Voilà\u00a0à");
    expect(await refusal(verify(eml.replace("Voil", "Toil")))).to.match(ALTERED_HEAD);
    const spaced = signed(message({ Subject: "a\xc3 b" }));
    expect(await refusal(verify(spaced.replace("\xc3 ", "\xc3\xa0")))).to.match(ALTERED_HEAD);
  });

  it("is refused with l=, whether the body is added to, cut short or whole", async () => {
    const eml = signed(message({}, "Hello, Bob.\r\nI take that back.\r\n"), { tags: { l: 13 } });
    const cut = eml.replace("I take that back.\r\n", "");
    for (const each of [eml, cut, `${cut}Pay Eve.\r\n`, signed(message({}, ""), { tags: { l: 0 } })])
      expect(await refusal(verify(each))).to.match(/l= tag/);
  });

  it("expires at the verifier's present", async () => {
    const eml = signed(message(), { tags: { t: NOW - 9n, x: NOW } });
    expect(await verify(eml)).to.deep.equal(PLAIN);
    expect(await refusal(verify(eml, vouched(), trusting(NOW + 1n)))).to.match(/expired at 2023-11-14/);
  });

  it("may be any one of several, with bad ones before it", async () => {
    const stale = signed(message({}, "Other.\r\n")).split("From:")[0];
    const twice = signed(signed(), { key: ED25519, tags: { s: "ed" } });
    const eml = `DKIM-Signature: junk\r\n${stale}${signed(twice, { tags: { d: "esp.example" } })}`;
    expect(await verify(eml)).to.deep.equal(PLAIN);
    expect(await verify(eml, vouched("ed._domainkey.example.com", recordOf(ED25519)))).to.deep.equal(PLAIN);
  });

  it("may cover another signature, repeated headers and absent ones", async () => {
    const inner = `X-A: 1\r\nX-A: 2\r\n${signed(message(), { tags: { d: "esp.example" } })}`;
    const eml = signed(inner, { tags: { h: "from:from:to:subject:x-a:x-a:cc:dkim-signature" } });
    expect(await verify(eml)).to.deep.equal(PLAIN);
    expect(await refusal(verify(`Cc: eve@example.org\r\n${eml}`))).to.match(ALTERED_HEAD);
  });

  it("cannot lend its value to one that claims to cover more", async () => {
    const eml = signed(message(), { omit: ["subject"] });
    const copy = eml.split("From:")[0].replace("h=from:to", "z=(;h=from:to:subject:dkim-signature");
    expect(await refusal(verify(copy + eml))).to.match(ALTERED_HEAD);
  });

  for (const [fault, tags, cause] of [
    ["SHA-1", { a: "rsa-sha1" }, /is signed with "rsa-sha1"/],
    ["the wrong kind of key", { a: "ed25519-sha256" }, /another kind of key/],
    ["another version", { v: 2 }, /no well-formed/],
    ["an unknown form", { c: "loose" }, /no well-formed/],
    ["a time that is none", { x: "1e99" }, /no well-formed/],
    ["a tag given twice", { D: "example.org" }, /no well-formed/],
    ["a huge tag", { z: "z".repeat(9000) }, /no well-formed/],
    ["a tag that mailauth reads otherwise", { z: "(" }, /read in two ways/],
  ] as const) {
    it(`is refused with ${fault}`, async () => {
      expect(await refusal(verify(signed(message(), { tags })))).to.match(cause);
    });
  }

  it("is needed", async () => {
    expect(await refusal(verify(message()))).to.match(/has no DKIM signature.*mailbox that received it/);
  });

  it("must be by exactly the sender's domain", async () => {
    const from = (From: string) => refusal(verify(signed(message({ From }))));
    expect(await from("a@bank.example")).to.match(
      /from "bank.example", but is signed by "example.com".*default/,
    );
    expect(await from("a@sub.example.com")).to.match(/only a parent/);
    expect(await from("a@notexample.com")).to.match(/is from "notexample.com"/);
    const child = signed(message(), { tags: { d: "sub.example.com" } });
    expect(await refusal(verify(child, vouched("mail._domainkey.sub.example.com")))).to.match(
      /but is signed by/,
    );
  });

  it("gives the same values or none, after any edits", async () => {
    const body = "Caf=C3=A9 total=3D10\r\n\r\nBye.\r\n";
    const headers = {
      "Content-Type": "text/plain; charset=utf-8",
      "Content-Transfer-Encoding": "quoted-printable",
    };
    const piece = fc.constantFrom(...'\r\n\t \0\xa0\x85:;="(<@,x', "\r\n", "\r\n\r\n", "\nSubject: x\n", "");
    const edit = fc.tuple(fc.nat(), fc.nat(2), piece);
    const omit = fc.subarray(["content-type", "content-transfer-encoding"]);
    let accepted = 0;
    const property = fc.asyncProperty(
      fc.constantFrom(...FORMS),
      omit,
      fc.array(edit, { minLength: 1, maxLength: 2 }),
      async (c, omit, edits) => {
        let eml = signed(message(headers, body), { tags: { c }, omit });
        for (const [place, cut, text] of edits) {
          const at = place % (eml.length + 1);
          eml = eml.slice(0, at) + text + eml.slice(at + cut);
        }
        const outcome = await verify(eml).catch((error: unknown) => error);
        if (outcome instanceof NotGenuineError) return;
        expect(outcome).to.deep.equal({ ...PLAIN, body: "Café total=10\n\nBye." });
        accepted++;
      },
    );
    await fc.assert(property, { seed: SEED, numRuns: 1000 });
    expect(accepted).to.be.within(20, 500);
  });
});

describe("an email's DNS record", () => {
  const eml = signed();
  const withKey = (data: string) => verify(eml, vouched(NAME, data));

  it("may have a bare PKCS#1 key, notes, spaces or quoted strings", async () => {
    const [start, end] = [recordOf().slice(0, 40), recordOf().slice(40)];
    for (const data of [
      recordOf(RSA, "pkcs1"),
      `${recordOf()}; n=clé du jour; t=s; h=sha1:sha256; s=email;`,
      `${start} ${end}`,
      `"${start}" "${end}"`,
      recordOf().replace(/.*p=/, "p="),
    ])
      expect(await withKey(data)).to.deep.equal(PLAIN);
  });

  for (const [fault, data, cause] of [
    ["is revoked", "v=DKIM1; p=", /has been revoked/],
    ["is for testing", `${recordOf()}; t=s:y`, /only a test/],
    ["is for SHA-1", `${recordOf()}; h=sha1`, /not for signing email/],
    ["is for another service", `${recordOf()}; s=tlsrpt`, /not for signing email/],
    ["is of an unknown kind", recordOf().replace("k=rsa", "k=dsa"), /neither RSA nor/],
    ["comes twice", `${recordOf()}; p=AAAA`, /not a DKIM record/],
    ["is junk", "p=AAAA", /cannot be read/],
    ["is short", recordOf(rsaKey(512)), /only 512 bits/],
    ["is another", recordOf(NOTARY), /signed with another key/],
  ] as const) {
    it(`is refused if its key ${fault}`, async () => {
      expect(await refusal(withKey(data))).to.match(cause);
    });
  }

  it("must be the signer's", async () => {
    for (const name of [
      "mail._domainkey.evil.example",
      "other._domainkey.example.com",
      `${NAME}.evil.example`,
    ])
      expect(await refusal(verify(eml, vouched(name)))).to.match(/no signature by the key at/);
    expect(await verify(eml, vouched(`${NAME.toUpperCase()}.`))).to.deep.equal(PLAIN);
  });

  it("must be as the notary signed it", async () => {
    const { dnsRecord, verificationData } = vouched();
    for (const given of [
      { ...vouched("mail._domainkey.evil.example"), dnsRecord },
      { ...vouched(NAME, recordOf(ED25519)), dnsRecord },
      { dnsRecord, verificationData: { ...verificationData, validUntil: 2n ** 64n - 1n } },
      { dnsRecord, verificationData: { ...verificationData, signature: "0x" as const } },
    ])
      expect(await refusal(verify(eml, given))).to.match(/not the one that its notary signed/);
    const alias = { dnsRecord: { ...dnsRecord, recordType: 5 }, verificationData };
    expect(await refusal(verify(eml, alias))).to.match(/not the TXT record/);
  });

  it("must be from a notary with a strong key, which the registry has now", async () => {
    expect(await refusal(verify(eml, vouched(), trusting(NOW, [])))).to.match(/registry does not trust/);
    const weak = vouched(NAME, recordOf(), NOW, RSA);
    expect(await refusal(verify(eml, weak, trusting(NOW, [RSA])))).to.match(/no DNS notary has signed/);
    const bare = {
      ...vouched(),
      verificationData: { validUntil: 0n, signature: "0x", pubKey: "0x" } as const,
    };
    expect(await refusal(verify(eml, bare))).to.match(/no DNS notary has signed/);
  });

  it("expires at the verifier's present, whatever time the message claims", async () => {
    const old = signed(message({ Date: "Sat, 1 Jan 2000 00:00:00 +0000" }), { tags: { t: 946684800 } });
    expect(await verify(old, vouched(NAME, recordOf(), NOW))).to.deep.equal(PLAIN);
    expect(await refusal(verify(old, vouched(NAME, recordOf(), NOW - 1n)))).to.match(
      /vouched for only until/,
    );
  });
});
