// What `email.verify()` does.

import { verify as verifySignature } from "node:crypto";
import { quote } from "../../support/errors";
import { badEmail, NotGenuineError } from "../errors";
import { keyIdOf, kindOf, readPublicKey, type Trust } from "../keys";
import { addressesIn, senderOf } from "./address";
import { decodeBody, decodeSubject } from "./content";
import { checkSignature } from "./dkim";
import { plainName, plainText, signedText, TXT, type UnverifiedEmail } from "./dns-record";
import { type Message, readMessage, theHeader, unpackEmail, valueOf } from "./message";
import { notFromSigner, type Signature, signaturesOf } from "./signatures";

const MAX_RECORD = 4096;
const RETURNED = ["from", "to", "subject"];

export interface VerifiedEmail {
  readonly from: string;
  /** Each address, with ", " between them. */
  readonly to: string;
  readonly subject: string;
  readonly body: string;
}

export type GivenEmail = Omit<UnverifiedEmail, "email"> & { readonly email: Uint8Array };

export async function verifyEmail(given: GivenEmail, trust: Trust): Promise<VerifiedEmail> {
  const now = await trust.now();
  await checkRecord(given, trust, now);
  const message = readMessage(unpackEmail(given.email));
  const name = plainName(given.dnsRecord.name);
  const signatures = signaturesOf(message).filter(({ recordName }) => recordName === name);
  if (signatures.length === 0)
    throw badEmail(
      `has no signature by the key at ${quote(name)}, which is the DNS record that came with it`,
      "Run preverifyEmail on it again.",
    );
  return firstThatHolds(signatures, (signature) =>
    readSigned(message, signature, plainText(given.dnsRecord.data), now),
  );
}

/** If none does, it fails as the first did. */
export async function firstThatHolds<Result>(
  signatures: readonly Signature[],
  check: (signature: Signature) => Promise<Result>,
): Promise<Result> {
  const failures: unknown[] = [];
  for (const signature of signatures) {
    try {
      return await check(signature);
    } catch (error) {
      if (!(error instanceof NotGenuineError)) throw error;
      failures.push(error);
    }
  }
  throw failures[0];
}

export async function readSigned(
  message: Message,
  signature: Signature,
  record: string,
  now: bigint,
): Promise<VerifiedEmail> {
  const [, to, subject] = RETURNED.map((name) => {
    const header = theHeader(message, name);
    if (header === undefined || signature.signedHeaders.includes(name)) return header && valueOf(header);
    throw badEmail(
      `has a ${quote(name)} header that its signature does not cover`,
      name === "from"
        ? "Use a message from a provider that signs it."
        : "Use a message from a provider that signs it, or delete that header, which then reads as empty.",
    );
  });
  const { address, domain } = senderOf(message);
  const body = await checkSignature(message, signature, record, now);
  if (signature.domain !== domain) throw notFromSigner(domain, [signature.domain]);
  return {
    from: address,
    to: addressesIn(to ?? "", "To", true).join(", "),
    subject: decodeSubject(subject ?? ""),
    body: await decodeBody(message, body, signature.signedHeaders),
  };
}

async function checkRecord(
  { dnsRecord, verificationData }: GivenEmail,
  trust: Trust,
  now: bigint,
): Promise<void> {
  const { validUntil, signature, pubKey } = verificationData;
  const fail = (fault: string, remedy = "Run preverifyEmail on it again."): never => {
    throw badEmail(`comes with a DNS record that ${fault}`, remedy);
  };
  if (dnsRecord.recordType !== TXT || dnsRecord.data.length > MAX_RECORD)
    fail("is not the TXT record of a key");
  const key = readPublicKey(pubKey);
  if (key === undefined || kindOf(key) !== "dns")
    return fail(
      "no DNS notary has signed",
      "Give preverifyEmail a notary's URL, and not a plain resolver's.",
    );
  if (
    !verifySignature(
      "sha256",
      Buffer.from(signedText(dnsRecord, validUntil)),
      key,
      Buffer.from(signature.slice(2), "hex"),
    )
  )
    fail("is not the one that its notary signed");
  if (!(await trust.has("dns", key)))
    fail(
      `is signed by the notary ${keyIdOf("dns", key)}, which the chain's registry does not trust`,
      "Use another notary, or add this one with `lemma notaries --trust`.",
    );
  if (validUntil < now)
    fail(`its notary vouched for only until ${new Date(Number(validUntil) * 1000).toISOString()}`);
}
