import { ECDH, generateKeyPairSync } from "node:crypto";
import { expect } from "chai";
import {
  derOf,
  generateNotaryKey,
  keyIdOf,
  kindOf,
  pemOf,
  readPrivateKey,
  readPublicKey,
} from "../../src/notary/keys";

describe("a notary's key", () => {
  const web = generateNotaryKey("web");
  const p256 = generateKeyPairSync("ec", { namedCurve: "prime256v1" }).privateKey;
  const pem = web.export({ type: "pkcs8", format: "pem" }).toString();

  for (const [curve, key] of [
    ["secp256k1", web],
    ["prime256v1", p256],
  ] as const) {
    it(`on ${curve} has one id in every spelling`, () => {
      const point = derOf(key).subarray(-65);
      const short = ECDH.convertKey(point, curve, undefined, "hex", "compressed") as string;
      for (const spelling of [
        pemOf(key),
        pemOf(key).replaceAll("\n", "\r\n"),
        derOf(key),
        point,
        short,
        ` 0x${short.toUpperCase()}\n`,
      ])
        expect(keyIdOf("web", readPublicKey(spelling, curve)!)).to.equal(keyIdOf("web", key));
    });
  }

  it("has another id for each kind", () => {
    expect(keyIdOf("dns", web)).not.to.equal(keyIdOf("web", web));
  });

  it("is not read from what is no key", () => {
    for (const text of ["", "00", "30", "key", `02${"ff".repeat(32)}`, `${derOf(web).toString("hex")}0`])
      expect(readPublicKey(text), text).to.equal(undefined);
  });

  it("is of the kind that its algorithm serves", () => {
    const weak = generateKeyPairSync("rsa", { modulusLength: 1024 }).publicKey;
    const others = [
      weak,
      generateKeyPairSync("ed25519").publicKey,
      generateKeyPairSync("ec", { namedCurve: "secp384r1" }).publicKey,
    ];
    expect([generateNotaryKey("dns"), web, p256].map(kindOf)).to.deep.equal(["dns", "web", "web"]);
    expect(others.filter(kindOf)).to.be.empty;
  });

  it("is read from PEM with escaped line ends", () => {
    expect(readPrivateKey("web", pem.replaceAll("\n", "\\n")).equals(web)).to.equal(true);
  });

  it("is refused, and not repeated, when it cannot sign for that notary", () => {
    for (const given of [pemOf(web), p256, pem.slice(0, 100)])
      expect(() => readPrivateKey("web", given)).to.throw(
        /^The web notary's key is not a private secp256k1 key in PEM\. Make one with: [\w :-]+$/,
      );
    expect(() => readPrivateKey("dns", pem)).to.throw("RSA key");
  });
});
