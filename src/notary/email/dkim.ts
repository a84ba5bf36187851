// Checks one DKIM signature against one key record. It is checked here, on the very bytes that are then read, and by
// mailauth, which parses the message for itself. Both must agree.

import { createHash, createPublicKey, type KeyObject, verify } from "node:crypto";
import { quote } from "../../support/errors";
import { badEmail, missingPackage } from "../errors";
import { bytesOf, type Header, type Message, relaxedValue } from "./message";
import { type Signature, tagsIn } from "./signatures";

const LEAST_RSA_BITS = 1024;
const ED25519_PREFIX = "302a300506032b6570032100";
const ALGORITHMS: Record<string, string | undefined> = { "rsa-sha256": "rsa", "ed25519-sha256": "ed25519" };

/** Returns the body as it was signed. `now` is in seconds. */
export async function checkSignature(
  message: Message,
  signature: Signature,
  record: string,
  now: bigint,
): Promise<string> {
  const { tags, recordName, isRelaxed } = signature;
  const algorithm = tags.get("a")?.toLowerCase() ?? "";
  if (!Object.hasOwn(ALGORITHMS, algorithm))
    throw badEmail(`is signed with ${quote(algorithm)}`, "Lemma takes rsa-sha256 and ed25519-sha256.");
  const key = keyIn(record, recordName);
  if (key.asymmetricKeyType !== ALGORITHMS[algorithm])
    throw badEmail(`is signed with ${algorithm}, but ${recordName} has another kind of key`);
  // Even a body of just that length may be what is left of a longer one.
  if (tags.has("l"))
    throw badEmail(
      "has a signature with an l= tag, which leaves the end of its body unsigned",
      "Use a message from a provider that signs the whole body.",
    );

  const body = canonicalBody(message.body, isRelaxed.body);
  if (sha256(bytesOf(body)).toString("base64") !== tags.get("bh"))
    throw badEmail("has a body that is not the one that was signed");
  const signed = signedHeadersOf(message, signature);
  const head = bytesOf(canonicalHead(signed, signature));
  const value = Buffer.from(tags.get("b")!, "base64");
  const holds =
    key.asymmetricKeyType === "rsa"
      ? verify("sha256", head, key, value)
      : verify(null, sha256(head), key, value);
  if (!holds)
    throw badEmail("has headers that are not those that were signed, or was signed with another key");
  const expiry = tags.get("x");
  if (expiry !== undefined && BigInt(expiry) < now)
    throw badEmail(
      `has a DKIM signature that expired at ${new Date(Number(expiry) * 1000).toISOString()}`,
      "Use a newer message.",
    );

  const dkimVerify = await loadVerifier();
  // mailauth takes the byte 0xA0 for a space, though it is half of "à" in UTF-8, and so hashes other text.
  if (isRelaxed.head && head.includes(0xa0)) return body;
  const inOrder = message.headers.filter((each) => signed.includes(each));
  const text = `${[signature.header, ...inOrder].map(({ raw }) => `${raw}\r\n`).join("")}\r\n${body}`;
  const der = key.export({ type: "spki", format: "der" });
  const published = (key.asymmetricKeyType === "rsa" ? der : der.subarray(-32)).toString("base64");
  const verdict = await dkimVerify(Buffer.from(bytesOf(text)), {
    // It must never look anything up itself.
    resolver: () => Promise.resolve([[`v=DKIM1; p=${published}`]]),
    curTime: new Date(Number(now) * 1000),
    minBitLength: LEAST_RSA_BITS,
  }).catch(() => undefined);
  if (verdict?.results[0]?.status.result !== "pass")
    throw badEmail("has a DKIM signature that can be read in two ways", "Use another message.");
  return body;
}

/** RSA as SubjectPublicKeyInfo or as bare PKCS#1, which RFC 6376 names, or Ed25519. */
export function keyIn(record: string, name: string): KeyObject {
  const fail = (fault: string): never => {
    throw badEmail(
      `is signed with the key at ${name}, which ${fault}`,
      "Use a newer message from that sender.",
    );
  };
  const tags = tagsIn(record.replace(/(^|;)\s*n\s*=[^;]*/, "$1")) ?? fail("is not a DKIM record");
  const allows = (tag: string, ...wanted: string[]): boolean =>
    tags
      .get(tag)
      ?.toLowerCase()
      .split(":")
      .some((each) => wanted.includes(each)) ?? true;
  if (!tags.has("p") || !allows("v", "dkim1") || !allows("s", "*", "email") || !allows("h", "sha256"))
    fail("is not for signing email with SHA-256");
  if (tags.get("p") === "") fail("has been revoked");
  if (!allows("k", "rsa", "ed25519")) fail("is neither RSA nor Ed25519");
  // RFC 6376, 3.6.1: such a message counts as unsigned.
  if (tags.has("t") && allows("t", "y")) fail("its domain marks as only a test, with t=y");

  const bytes = Buffer.from(tags.get("p")!, "base64");
  const isEd25519 = tags.get("k")?.toLowerCase() === "ed25519";
  const der = isEd25519 ? Buffer.concat([Buffer.from(ED25519_PREFIX, "hex"), bytes]) : bytes;
  const read = (type: "spki" | "pkcs1"): KeyObject | undefined => {
    try {
      return createPublicKey({ key: der, format: "der", type });
    } catch {
      return undefined;
    }
  };
  const key = read("spki") ?? read("pkcs1") ?? fail("cannot be read");
  if (key.asymmetricKeyDetails?.publicExponent === 1n) fail("anyone can sign with");
  const bits = key.asymmetricKeyDetails?.modulusLength ?? LEAST_RSA_BITS;
  return bits < LEAST_RSA_BITS ? fail(`has only ${bits} bits`) : key;
}

/** RFC 6376, 5.4.2: each name takes the last header of that name that is not yet taken, if there is one. */
function signedHeadersOf({ headers }: Message, { header, signedHeaders }: Signature): Header[] {
  const left = headers.filter((each) => each !== header).reverse();
  return signedHeaders.flatMap((name) => {
    const at = left.findIndex((each) => each.name === name);
    return at < 0 ? [] : left.splice(at, 1);
  });
}

/** RFC 6376, 3.4.1, 3.4.2 and 3.7. */
function canonicalHead(signed: readonly Header[], { header, isRelaxed }: Signature): string {
  const blank = { ...header, raw: header.raw.replace(/((?:^[^:]*:|;)[ \t\r\n]*b[ \t\r\n]*=)[^;]*/, "$1") };
  return [...signed, blank]
    .map((each) => (isRelaxed.head ? `${each.name}:${relaxedValue(each)}` : each.raw))
    .join("\r\n");
}

/** RFC 6376, 3.4.3 and 3.4.4. What these change is not signed, so nothing may be read from it. */
function canonicalBody(body: string, isRelaxed: boolean): string {
  const text = isRelaxed ? body.replace(/[ \t]+/g, " ").replace(/ (?=\r\n|$)/g, "") : body;
  let end = text.length;
  while (text.endsWith("\r\n", end)) end -= 2;
  return end === 0 && isRelaxed ? "" : `${text.slice(0, end)}\r\n`;
}

function sha256(bytes: Uint8Array): Buffer {
  return createHash("sha256").update(bytes).digest();
}

interface Result {
  readonly status: { readonly result: string };
}

async function loadVerifier(): Promise<(message: Buffer, options: object) => Promise<{ results: Result[] }>> {
  try {
    return (await import("mailauth/lib/dkim/verify")).dkimVerify;
  } catch (cause) {
    throw missingPackage("mailauth", "4.13", "Checking an email", cause);
  }
}
