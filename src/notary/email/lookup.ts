// From a saved message to an UnverifiedEmail, with no cryptography. It uses nothing of Node's.

import { toHex } from "viem";
import { quote } from "../../support/errors";
import { badEmail } from "../errors";
import { fetchJson, urlOf } from "../fetch-json";
import { senderOf } from "./address";
import { plainName, TXT, type UnverifiedEmail } from "./dns-record";
import { bytesOf, type Message, packEmail, readMessage } from "./message";
import { notFromSigner, type Signature, signaturesOf } from "./signatures";

export const DEFAULT_NOTARY = "http://127.0.0.1:3002";

export interface PreverifyOptions {
  /** A DNS notary's route. Default: `/dns-query` on port 3002 of this machine. */
  dnsResolverUrl?: string;
  token?: string;
}

export interface Candidates {
  readonly email: string;
  readonly message: Message;
  /** Those of the sender's own domain. There is at least one. */
  readonly signatures: readonly Signature[];
}

interface Reply {
  Answer?: { name: string; type: number; TTL: number; data: string }[];
  VerificationData?: { valid_until: number; signature: string; pub_key: string };
}

export function candidatesOf(eml: string | Uint8Array): Candidates {
  if (typeof eml !== "string" && !ArrayBuffer.isView(eml))
    throw badEmail("is neither text nor bytes", "Give the contents of an .eml file.");
  const bytes = typeof eml === "string" ? new TextEncoder().encode(eml) : eml;
  const message = readMessage(bytes);
  const [all, { domain }] = [signaturesOf(message), senderOf(message)];
  const signatures = all.filter((signature) => signature.domain === domain);
  if (signatures.length === 0)
    throw notFromSigner(
      domain,
      all.map((signature) => signature.domain),
    );
  if (signatures.some(({ signedHeaders }) => signedHeaders.includes("to")))
    return { email: packEmail(bytes), message, signatures };
  // Microsoft 365 does not sign To, and verify() takes no unsigned one. Without it, `to` reads as empty.
  const rest = { ...message, headers: message.headers.filter(({ name }) => name !== "to") };
  const text = `${rest.headers.map(({ raw }) => `${raw}\r\n`).join("")}\r\n${rest.body}`;
  return { email: packEmail(bytesOf(text)), message: rest, signatures };
}

export async function lookUp(
  { recordName }: Signature,
  options: PreverifyOptions,
): Promise<Omit<UnverifiedEmail, "email">> {
  const { dnsResolverUrl = `${DEFAULT_NOTARY}/dns-query`, token } = options;
  const url = urlOf(dnsResolverUrl, "the DNS notary");
  url.searchParams.set("name", recordName);
  url.searchParams.set("type", "TXT");
  const request = {
    party: "The DNS notary",
    token,
    accept: "application/dns-json",
    maxBytes: 2 ** 16,
    timeoutMs: 30_000,
  };
  const { Answer, VerificationData: word } = ((await fetchJson(url, request)) ?? {}) as Reply;
  const answer = Array.isArray(Answer) ? Answer.at(-1) : undefined;
  if (answer?.type !== TXT)
    throw badEmail(
      `is signed with a key at ${quote(recordName)}, and DNS has none there`,
      "The sender may have retired it. Use a newer message.",
    );
  if (typeof answer.data !== "string" || plainName(String(answer.name)) !== recordName)
    throw badEmail(
      `is signed with a key at ${quote(recordName)}, but ${url.host} answers with another record`,
      "Use a DNS notary that signs for the name that was asked for.",
    );
  try {
    const hexOf = (base64: string): `0x${string}` => toHex(bytesOf(atob(base64)));
    return {
      dnsRecord: { name: answer.name, recordType: TXT, data: answer.data, ttl: BigInt(answer.TTL) },
      verificationData: {
        validUntil: BigInt(word!.valid_until),
        signature: hexOf(word!.signature),
        pubKey: hexOf(word!.pub_key),
      },
    };
  } catch {
    throw badEmail(
      `has a key whose record ${url.host} gives with no notary's signature`,
      "Give a DNS notary's URL, and not a plain resolver's.",
    );
  }
}
