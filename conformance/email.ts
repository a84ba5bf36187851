// Messages that iCloud and the DKIM RFCs signed, through a DNS notary whose resolvers give the recorded keys.
import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import { preverifyEmail } from "../src/notary/email/preverify";
import { verifyEmail } from "../src/notary/email/verify";
import { refusal, trusting, vouched } from "../test/notary/email/harness";
import { network, zone } from "../test/notary/email/network";

const folder = path.join(process.env.LEMMA_CORPUS ?? "", "email");
const read = (file: string) => fs.readFileSync(path.join(folder, file));
const records = JSON.parse(read("dns.json").toString()) as Record<string, string>;
const expected = JSON.parse(read("expected.json").toString()) as Record<
  string,
  { from: string[]; signatures: { d: string; s: string }[] }
>;

const ALTERED = {
  "icloud-body-tampered.eml": /body that is not the one that was signed/,
  "icloud-bodyless.eml": /body that is not the one that was signed/,
  "icloud-header-tampered.eml": /headers that are not those that were signed/,
  "icloud-invalid-domain.eml": /headers that are not those that were signed/,
};
const GOOD = ["icloud-good.eml", "icloud-good-large.eml", "rfc8463-ed25519-and-rsa.eml"];
const [NO_KEY, BY_PARENT] = ["icloud-invalid-selector.eml", "rfc6376-style-simple-pkcs1-key.eml"];

describe("emails that others signed", () => {
  const { notaryOver } = network();
  const preverify = async (eml: Buffer) =>
    preverifyEmail(eml, await notaryOver(zone(records), zone(records)));
  /** As a prover could, with no preverifyEmail. */
  const verifyWith = (file: string, name: string) =>
    verifyEmail({ email: read(file), ...vouched(name, records[name]) }, trusting());
  const keysOf = (file: string) => expected[file].signatures.map(({ d, s }) => `${s}._domainkey.${d}`);

  it("has a test for each", () => {
    expect([...GOOD, ...Object.keys(ALTERED), NO_KEY, BY_PARENT]).to.have.members(Object.keys(expected));
  });

  for (const file of GOOD) {
    it(`${file} verifies, with each of its signatures`, async () => {
      // These are simple enough to read by another route.
      const [head, ...rest] = read(file).toString().replaceAll("\r", "").split("\n\n");
      const text = rest.join("\n\n").replace(/ +/g, " ").trimEnd();
      const values = {
        from: expected[file].from[0],
        to: /^to: (?:.*<)?([^>\n]+)/im.exec(head)![1],
        subject: /^Subject: (.*)/m.exec(head)![1],
        body: head.includes("quoted-printable")
          ? decodeURIComponent(text.replaceAll("=\n", "").replaceAll("=", "%"))
          : text,
      };
      const given = await preverify(read(file));
      expect(await verifyEmail({ ...given, email: Buffer.from(given.email) }, trusting())).to.deep.equal(
        values,
      );
      for (const name of keysOf(file)) expect(await verifyWith(file, name)).to.deep.equal(values);
    });
  }

  for (const [file, cause] of Object.entries(ALTERED)) {
    it(`${file} fails with the cause`, async () => {
      expect(await refusal(verifyWith(file, keysOf(file)[0]))).to.match(cause);
      expect(await refusal(preverify(read(file)))).to.match(
        file.includes("body") ? cause : /is from ".*", but is signed by "icloud.com"/,
      );
    });
  }

  it(`${NO_KEY} has no key, and cannot borrow one`, async () => {
    expect(await refusal(preverify(read(NO_KEY)))).to.match(/DNS has none there/);
    expect(await refusal(verifyWith(NO_KEY, keysOf(GOOD[0])[0]))).to.match(/no signature by the key/);
  });

  it(`${BY_PARENT} holds under its bare key, but its signer is only a parent`, async () => {
    // verifyEmail compares the domains only once the signature has held.
    for (const attempt of [
      () => verifyWith(BY_PARENT, keysOf(BY_PARENT)[0]),
      () => preverify(read(BY_PARENT)),
    ])
      expect(await refusal(attempt())).to.match(/only a parent of that domain/);
  });

  it("does not return an encoded body undecoded when its unsigned encoding is taken away", async () => {
    const eml = read(GOOD[1]).toString().replace("quoted-printable", "7bit");
    expect(await refusal(preverify(Buffer.from(eml)))).to.match(
      /Content-Transfer-Encoding header that is not/,
    );
  });
});
