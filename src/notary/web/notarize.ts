// Asks a Lemma notary for a web proof. It uses nothing of Node's.

import { type Hex, parseSignature, recoverAddress } from "viem";
import { parseContext } from "../../receipt/context";
import { LemmaError } from "../../support/errors";
import { DEFAULT_NOTARY } from "../email/lookup";
import { fetchJson, urlOf } from "../fetch-json";
import { hashesOf, statementSchema } from "./statement";
import type { Manifest } from "./web-notary";

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

export interface NotarizeOptions {
  /** Whom the proof is for, such as an address. The notary signs it with the response. */
  context: string | bigint | number;
  /** The notary's route. Default: `/notarize` on port 3002 of this machine. */
  notaryUrl?: string;
  token?: string;
}

export interface Notarized {
  /** For a Prover's `WebProof` argument. */
  webProof: { webProofJson: string };
  /** What the proof shows of the response, and when it was fetched, in seconds. */
  body: string;
  time: number;
  /** The arguments of `NotaryVerifier.verifyNotarySignature`, in order. */
  signature: [digest: Hex, v: number, r: Hex, s: Hex, signer: Hex, manifest: Hex, value: Hex];
}

/**
 * The notary makes the request itself, so it sees the headers and the whole response.
 *
 * @example
 * const { webProof } = await notarize({ url, headers: { authorization }, reveal: ["login"] }, { context: account });
 */
export async function notarize(manifest: Manifest, options: NotarizeOptions): Promise<Notarized> {
  const { notaryUrl = `${DEFAULT_NOTARY}/notarize`, token } = options;
  if (options.context === undefined)
    throw new LemmaError(
      "A web proof needs a context, or anyone who sees it could use it.",
      "Give `context`, such as the requester's address.",
    );
  const context = parseContext(options.context);
  const url = urlOf(notaryUrl, "the notary");
  if (
    url.protocol === "http:" &&
    !LOOPBACK.test(url.hostname) &&
    Object.keys(manifest.headers ?? {}).length > 0
  )
    throw new LemmaError(
      `The manifest's headers would go to the notary at ${url.host} unencrypted.`,
      "Give a `notaryUrl` that starts with https://.",
    );
  const request = {
    party: "The notary",
    token,
    body: { manifest, context },
    maxBytes: 2 ** 23,
    timeoutMs: 60_000,
  };
  const reply = (await fetchJson(url, request)) as {
    lemmaNotary?: unknown;
  } | null;
  const result = statementSchema.safeParse(reply?.lemmaNotary);
  const fail = (): never => {
    throw new LemmaError(
      "The notary's reply is not a proof for this context.",
      "Check that the URL is a Lemma notary's.",
    );
  };
  if (!result.success || result.data.context !== context) return fail();

  const { body, time, signature } = result.data;
  const hashes = hashesOf(result.data);
  const signer = await recoverAddress({ hash: hashes.digest, signature }).catch(fail);
  const { r, s, yParity } = parseSignature(signature);
  return {
    webProof: { webProofJson: JSON.stringify({ lemmaNotary: result.data }) },
    body,
    time,
    signature: [hashes.digest, 27 + yParity, r, s, signer, hashes.manifest, hashes.value],
  };
}
