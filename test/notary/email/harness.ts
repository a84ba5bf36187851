// A DKIM signer written from RFC 6376, which shares no code with Lemma. Messages have one character for each byte.
import { createHash, createPublicKey, generateKeyPairSync, type KeyObject, sign } from "node:crypto";
import { expect } from "chai";
import { toHex } from "viem";
import { verifyEmail } from "../../../src/notary/email/verify";
import { derOf, type Trust } from "../../../src/notary/keys";
import { LemmaError } from "../../../src/support/errors";

export const SEED = 6376;
export const NOW = 1_700_000_000n;
export const NAME = "mail._domainkey.example.com";
export const rsaKey = (modulusLength: number) => generateKeyPairSync("rsa", { modulusLength }).privateKey;
export const RSA = rsaKey(1024);
export const ED25519 = generateKeyPairSync("ed25519").privateKey;
export const NOTARY = rsaKey(2048);

export const bytes = (text: string) => Buffer.from(text, "latin1");
export const utf8 = (text: string) => Buffer.from(text).toString("latin1");

export const PLAIN = {
  from: "ann@example.com",
  to: "bob@example.net",
  subject: "Pay 10",
  body: "Hello, Bob.",
};

/** A header that is undefined is left out. */
export function message(headers: Record<string, string | undefined> = {}, body = "Hello, Bob.\r\n") {
  const all = { From: "Ann <ann@example.com>", To: "bob@example.net", Subject: "Pay 10", ...headers };
  const lines = Object.entries(all).filter(([, value]) => value !== undefined);
  return `${lines.map(([name, value]) => `${name}: ${value}\r\n`).join("")}\r\n${body}`;
}

export interface Signing {
  key?: KeyObject;
  /** Tags to add or replace. */
  tags?: Record<string, string | number | bigint>;
  /** Names to leave out of h=. */
  omit?: string[];
}

export function signed(eml = message(), { key = RSA, tags = {}, omit = [] }: Signing = {}) {
  const split = eml.indexOf("\r\n\r\n");
  const headers = eml.slice(0, split).split(/\r\n(?=[^ \t])/);
  const nameOf = (header: string) => header.split(":")[0].trim().toLowerCase();
  const names = headers.map(nameOf).filter((name) => ![...omit, "dkim-signature"].includes(name));
  const isRsa = key.asymmetricKeyType === "rsa";
  const all: Record<string, string | number | bigint> = {
    ...{
      v: 1,
      a: isRsa ? "rsa-sha256" : "ed25519-sha256",
      c: "relaxed/relaxed",
      d: "example.com",
      s: "mail",
    },
    ...{ h: names.join(":"), ...tags },
  };
  const [headForm, bodyForm] = String(all.c).split("/");

  let lines = eml.slice(split + 4).split("\r\n");
  if (bodyForm === "relaxed") lines = lines.map((line) => line.replace(/[ \t]+/g, " ").replace(/ $/, ""));
  while (lines.at(-1) === "") lines.pop();
  if (lines.length === 0 && bodyForm !== "relaxed") lines = [""];
  const body = lines.map((line) => `${line}\r\n`).join("");
  const hash = (text: string) => createHash("sha256").update(bytes(text)).digest();
  all.bh = hash(body.slice(0, Number(all.l ?? Infinity))).toString("base64");

  const own = `DKIM-Signature: ${Object.entries(all)
    .map(([tag, value]) => `${tag}=${value};\r\n\t`)
    .join("")}b=`;
  const chosen = String(all.h)
    .split(":")
    .flatMap((name) => {
      const at = headers.map(nameOf).lastIndexOf(name);
      return at < 0 ? [] : headers.splice(at, 1);
    });
  const relax = (header: string) =>
    `${nameOf(header)}:${header
      .replace(/^[^:]*:/, "")
      .split(/[ \t\r\n]/)
      .filter(Boolean)
      .join(" ")}`;
  const head = [...chosen, own].map((each) => (headForm === "relaxed" ? relax(each) : each)).join("\r\n");
  const value = isRsa ? sign("sha256", bytes(head), key) : sign(null, hash(head), key);
  return `${own}${value.toString("base64").replace(/.{60}(?=.)/g, "$&\r\n ")}\r\n${eml}`;
}

export function recordOf(key = RSA, type: "spki" | "pkcs1" = "spki") {
  const der = createPublicKey(key).export({ type, format: "der" });
  const kind = key.asymmetricKeyType;
  return `v=DKIM1; k=${kind}; p=${(kind === "rsa" ? der : der.subarray(-32)).toString("base64")}`;
}

export function vouched(name = NAME, data = recordOf(), validUntil = NOW + 3600n, notary = NOTARY) {
  const text = JSON.stringify({ data, name, type: 16, valid_until: Number(validUntil) });
  const signature = toHex(sign("sha256", Buffer.from(text), notary));
  return {
    dnsRecord: { name, recordType: 16, data, ttl: 300n },
    verificationData: { validUntil, signature, pubKey: toHex(derOf(notary)) },
  };
}

export function trusting(now = NOW, keys = [NOTARY]): Trust {
  return {
    has: (kind, key) =>
      Promise.resolve(kind === "dns" && keys.some((each) => derOf(each).equals(derOf(key)))),
    now: () => Promise.resolve(now),
  };
}

const USUAL = vouched();

export const verify = (eml: string, record = USUAL, trust = trusting()) =>
  verifyEmail({ email: bytes(eml), ...record }, trust);

/** The message of the LemmaError that it must end with. */
export async function refusal(attempt: Promise<unknown>) {
  const outcome = await attempt.catch((error: unknown) => error);
  expect(outcome).to.be.instanceOf(LemmaError);
  return (outcome as LemmaError).message;
}
