// What `webProof.verify(urlPattern)` does.

import type { KeyObject } from "node:crypto";
import { type Hex, recoverPublicKey, zeroHash } from "viem";
import { quote } from "../../support/errors";
import { badWebProof } from "../errors";
import { keyIdOf, pemOf, readPublicKey, type Trust } from "../keys";
import { type Exchange, readExchange } from "./http";
import { openPresentation } from "./presentation";
import { hashesOf, STATEMENT_VERSION, statementSchema } from "./statement";
import { readUrlPattern } from "./url-pattern";

/** As much as the calldata of a Prover holds. */
const MAX_BYTES = 5_000_000;
const WHOLE_FILE = "Give the whole text of its file as `webProofJson`.";

export interface Web extends Exchange {
  /** In PEM. */
  readonly notaryPubKey: string;
  /** The requester's. Zero for a TLSNotary presentation, which binds no one. */
  readonly context: Hex;
  readonly time: bigint;
}

type Opened = Omit<Web, "notaryPubKey"> & { readonly notary: KeyObject };

export async function verifyWebProof(json: string, urlPattern: string, trust: Trust): Promise<Web> {
  const matches = readUrlPattern(urlPattern);
  const { notary, ...web } = await open(json, async (key) => {
    if (await trust.has("web", key)) return;
    throw badWebProof(
      `is signed by the notary ${keyIdOf("web", key)}, which the chain's registry does not trust, or was changed`,
      "Use another notary, or add this one with `lemma notaries --trust`.",
    );
  });
  if (matches(web.url)) return { ...web, notaryPubKey: pemOf(notary) };
  // The query may be private.
  throw badWebProof(
    `is of a URL at ${quote(web.url.split("?")[0])}, which does not match ${quote(urlPattern)}`,
    "Prove the URL that the Prover asks for.",
  );
}

async function open(json: string, admit: (notary: KeyObject) => Promise<void>): Promise<Opened> {
  if (Buffer.byteLength(json) > MAX_BYTES)
    throw badWebProof(`has over ${MAX_BYTES} bytes`, "Prove a smaller response.");
  let proof: {
    data?: unknown;
    presentationJson?: { data?: unknown };
    lemmaNotary?: { version?: unknown };
  } | null;
  try {
    proof = JSON.parse(json.replace(/^\uFEFF/, "")) as typeof proof;
  } catch {
    throw badWebProof("is not JSON", WHOLE_FILE);
  }
  if (proof?.lemmaNotary !== undefined) {
    const opened = await openStatement(proof.lemmaNotary);
    await admit(opened.notary);
    return opened;
  }
  // vlayer wraps what TLSNotary's own tools save.
  const data = (proof?.presentationJson ?? proof)?.data;
  if (typeof data !== "string")
    throw badWebProof("has neither a TLSNotary presentation nor the statement of a Lemma notary", WHOLE_FILE);
  if (!/^(0x)?[0-9a-f]+$/i.test(data) || data.length % 2 !== 0)
    throw badWebProof("has a presentation that lacks a part, or is not hex", WHOLE_FILE);
  const session = await openPresentation(Buffer.from(data.replace(/^0x/i, ""), "hex"), admit);
  return { ...readExchange(session), notary: session.notary, context: zeroHash, time: session.time };
}

async function openStatement(given: { version?: unknown } | null): Promise<Opened> {
  if (typeof given?.version === "number" && given.version > STATEMENT_VERSION)
    throw badWebProof("is of a newer format", "Upgrade hardhat-lemma.");
  const result = statementSchema.safeParse(given);
  if (!result.success)
    throw badWebProof(
      `has a statement that is malformed at ${quote(result.error.path.join("."))}: ${result.error.message}`,
    );
  const statement = result.data;
  const point = await recoverPublicKey({
    hash: hashesOf(statement).digest,
    signature: statement.signature,
  }).catch(() => {
    throw badWebProof("has a signature that is not one");
  });
  const { method, url, requestBody, body, context, time } = statement;
  return {
    method,
    url,
    requestBody,
    body,
    context,
    time: BigInt(time),
    notary: readPublicKey(point)!,
  };
}
