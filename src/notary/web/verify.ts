// What `webProof.verify(urlPattern)` does.

import type { KeyObject } from "node:crypto";
import { type Hex, recoverPublicKey, zeroHash } from "viem";
import { quote } from "../../support/errors";
import { badWebProof } from "../errors";
import { keyIdOf, pemOf, readPublicKey, type Trust } from "../keys";
import { type Exchange, readExchange } from "./http";
import { openPresentation } from "./presentation";
import { hashesOf, STATEMENT_VERSION, statementSchema } from "./statement";
import { matchesUrl } from "./url-pattern";

export interface Web extends Exchange {
  /** In PEM. */
  readonly notaryPubKey: string;
  /** The requester's. Zero for a TLSNotary presentation, which binds no one. */
  readonly context: Hex;
  readonly time: bigint;
}

type Opened = Omit<Web, "notaryPubKey"> & { readonly notary: KeyObject };

export async function verifyWebProof(json: string, urlPattern: string, trust: Trust): Promise<Web> {
  const { notary, ...web } = await open(json);
  if (!(await trust.has("web", notary))) {
    throw badWebProof(
      `is signed by the notary ${keyIdOf("web", notary)}, which the chain's registry does not trust, or was changed`,
      "Use another notary, or add this one with `lemma notaries --trust`.",
    );
  }
  if (URL.canParse(web.url) && matchesUrl(urlPattern, new URL(web.url)))
    return { ...web, notaryPubKey: pemOf(notary) };
  // The query may be private.
  throw badWebProof(
    `is of a URL at ${quote(web.url.split("?")[0])}, which does not match ${quote(urlPattern)}`,
    "Prove the URL that the Prover asks for.",
  );
}

async function open(json: string): Promise<Opened> {
  let proof: { presentationJson?: { data?: unknown }; lemmaNotary?: { version?: unknown } } | null;
  try {
    proof = JSON.parse(json) as typeof proof;
  } catch {
    throw badWebProof("is not JSON", "Give the whole text of its file as `webProofJson`.");
  }
  if (proof?.lemmaNotary !== undefined) return openStatement(proof.lemmaNotary);
  const data = proof?.presentationJson?.data;
  if (typeof data !== "string" || !/^(0x)?[0-9a-f]+$/i.test(data) || data.length % 2 !== 0)
    throw badWebProof(
      "has neither a whole TLSNotary presentation nor the statement of a Lemma notary",
      "Give the whole text of its file as `webProofJson`.",
    );
  const session = await openPresentation(Buffer.from(data.replace(/^0x/i, ""), "hex"));
  return { ...readExchange(session), notary: session.notary, context: zeroHash, time: session.time };
}

async function openStatement(given: { version?: unknown } | null): Promise<Opened> {
  if (Number(given?.version) > STATEMENT_VERSION)
    throw badWebProof("is of a newer format", "Upgrade hardhat-lemma.");
  const { data: statement } = { data: undefined, ...statementSchema.safeParse(given) };
  if (statement === undefined) throw badWebProof("has a malformed statement");
  const point = await recoverPublicKey({
    hash: hashesOf(statement).digest,
    signature: statement.signature,
  }).catch(() => {
    throw badWebProof("has a signature that is not one");
  });
  const { method, url, requestBody, body, context, time } = statement;
  const parity = BigInt(point) % 2n === 0n ? "02" : "03";
  return {
    method,
    url,
    requestBody,
    body,
    context,
    time: BigInt(time),
    notary: readPublicKey(parity + point.slice(4, 68))!,
  };
}
