// Checks one DKIM signature against one key record. mailauth does the cryptography, and sees only what is signed.

import { createPublicKey, type KeyObject } from "node:crypto";
import { quote } from "../../support/errors";
import { badEmail, missingPackage } from "../errors";
import { bytesOf, type Message } from "./message";
import { type Signature, tagsIn } from "./signatures";

const LEAST_RSA_BITS = 1024;
const ED25519_PREFIX = "302a300506032b6570032100";
const ALGORITHMS: Record<string, string | undefined> = { "rsa-sha256": "rsa", "ed25519-sha256": "ed25519" };
const CAUSES: Record<string, string | undefined> = {
  "body hash did not verify": "has a body that is not the one that was signed",
  "bad signature": "has headers that are not those that were signed, or was signed with another key",
  expired: "has a DKIM signature that has expired",
};

/** Returns the body as it was signed. `now` is in seconds. */
export async function checkSignature(
  message: Message,
  signature: Signature,
  record: string,
  now: bigint,
): Promise<string> {
  const { tags, header, recordName, signedHeaders } = signature;
  const algorithm = tags.get("a")?.toLowerCase() ?? "";
  if (!Object.hasOwn(ALGORITHMS, algorithm))
    throw badEmail(`is signed with ${quote(algorithm)}`, "Lemma takes rsa-sha256 and ed25519-sha256.");
  const key = keyIn(record, recordName);
  if (key.asymmetricKeyType !== ALGORITHMS[algorithm])
    throw badEmail(`is signed with ${algorithm}, but ${recordName} has another kind of key`);

  const body = canonicalBody(message.body, /\/relaxed$/i.test(tags.get("c") ?? ""));
  const length = tags.get("l");
  if (length !== undefined && length !== String(body.length))
    throw badEmail(
      "has a signature whose l= tag does not cover its whole body",
      "Use a message with nothing added after it was signed.",
    );

  const signed = message.headers.filter((each) => each !== header && signedHeaders.includes(each.name));
  const text = `${[header, ...signed].map(({ raw }) => `${raw}\r\n`).join("")}\r\n${body}`;
  const der = key.export({ type: "spki", format: "der" });
  const published = (key.asymmetricKeyType === "rsa" ? der : der.subarray(-32)).toString("base64");
  const { results } = await (
    await loadVerifier()
  )(Buffer.from(bytesOf(text)), {
    // It must never look anything up itself.
    resolver: (name: string) =>
      Promise.resolve(name.toLowerCase() === recordName ? [[`v=DKIM1; p=${published}`]] : []),
    curTime: new Date(Number(now) * 1000),
    minBitLength: LEAST_RSA_BITS,
  });

  // Its reading of the tags must be ours, or it has checked something else.
  const result = results.find((each) => each.signature === tags.get("b"));
  if (result?.status.result !== "pass") {
    const comment = result?.status.comment ?? "it cannot be read";
    throw badEmail(CAUSES[comment] ?? `has a DKIM signature that does not hold: ${quote(comment)}`);
  }
  const covered = result.signingHeaders.keys.toLowerCase().split(": ");
  const isAlike =
    result.signingDomain.toLowerCase() === signature.domain &&
    result.canonBodyLength === body.length &&
    signed.every(({ name }) => covered.includes(name));
  if (!isAlike) throw badEmail("has a DKIM signature that can be read in two ways");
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
  const bits = key.asymmetricKeyDetails?.modulusLength ?? LEAST_RSA_BITS;
  return bits < LEAST_RSA_BITS ? fail(`has only ${bits} bits`) : key;
}

/** RFC 6376, 3.4.3 and 3.4.4. What these change is not signed, so nothing may be read from it. */
function canonicalBody(body: string, isRelaxed: boolean): string {
  const text = isRelaxed ? body.replace(/[ \t]+/g, " ").replace(/ (?=\r\n|$)/g, "") : body;
  let end = text.length;
  while (text.endsWith("\r\n", end)) end -= 2;
  return end === 0 && isRelaxed ? "" : `${text.slice(0, end)}\r\n`;
}

interface Result {
  readonly signature?: string;
  readonly signingDomain: string;
  readonly status: { readonly result: string; readonly comment?: string };
  readonly signingHeaders: { readonly keys: string };
  readonly canonBodyLength?: number;
}

async function loadVerifier(): Promise<(message: Buffer, options: object) => Promise<{ results: Result[] }>> {
  try {
    return (await import("mailauth/lib/dkim/verify")).dkimVerify as never;
  } catch (cause) {
    throw missingPackage("mailauth", "4.13", "Checking an email", cause);
  }
}
