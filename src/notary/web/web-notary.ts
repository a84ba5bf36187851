// A notary that makes the request itself, and so sees all of it: the headers, their secrets and the whole response.

import type { KeyObject } from "node:crypto";
import type { IncomingMessage } from "node:http";
import https from "node:https";
import type { LookupFunction } from "node:net";
import { sign } from "viem/accounts";
import { parseContext } from "../../receipt/context";
import { LemmaError, quote } from "../../support/errors";
import { JsonError, pruned, stepsOf } from "../../support/json-path";
import * as z from "../../support/schema";
import { BadRequestError } from "../errors";
import { readPrivateKey } from "../keys";
import { isWholeSuccess } from "./http";
import { hashesOf, type Statement, STATEMENT_VERSION } from "./statement";

const MAX_REDIRECTS = 3;
/** Headers that frame a request, or by which a proxy or a server may be told to answer for another URL or method. */
const RESERVED =
  /^(host|connection|content-length|transfer-encoding|te|trailer|upgrade|expect|(accept|content)-encoding|(if-|request-)?range|forwarded|proxy-.*|x-forwarded-.*|x-(original|rewrite)-.*|x-host|x-(http-)?method|x-.*-override)$/;
const CREDENTIAL = /auth|cookie|key|token|secret|session|password/;
/** A shorter value could be in a response by chance. */
const LEAST_SECRET = 8;

export interface Manifest {
  /** Default: GET. */
  method?: string;
  url: string;
  /** The notary sees them, and the proof does not show them. */
  headers?: Record<string, string>;
  body?: string;
  /** The JSON paths that the proof shows. Default: the whole body. */
  reveal?: readonly string[];
}

export interface WebNotaryOptions {
  /** A private secp256k1 key that signs nothing else, or its PEM. */
  key: KeyObject | string;
  /** The hosts that it may contact, each as `name` or `name:port`. Default: none. */
  allow?: readonly string[];
  /** Of a response. Default: 2^20. */
  maxBytes?: number;
  /** For a request with its redirects. Default: 10,000. */
  timeoutMs?: number;
  /** In place of the system's roots of trust, and of its resolver. */
  ca?: string;
  lookup?: LookupFunction;
}

const manifestSchema = z.strictObject({
  method: z.enum(["GET", "POST", "PUT", "PATCH", "DELETE"]).optional(),
  url: z.string().max(8192),
  headers: z
    .record(
      z
        .string()
        .max(8192)
        .regex(/^[ -~]*$/, "expected printable ASCII"),
    )
    .optional(),
  body: z
    .string()
    .max(2 ** 16)
    .refine((text) => !/\p{Surrogate}/u.test(text), { error: "expected whole characters" })
    .optional(),
  reveal: z.array(z.string()).min(1).max(64).optional(),
});

interface Request {
  readonly method: string;
  readonly url: URL;
  readonly headers: Record<string, string>;
  readonly body: string;
}

export class WebNotary {
  readonly key: KeyObject;
  readonly #allowed: ReadonlySet<string>;
  readonly #options: WebNotaryOptions & Required<Pick<WebNotaryOptions, "maxBytes" | "timeoutMs">>;

  constructor({ maxBytes = 2 ** 20, timeoutMs = 10_000, ...options }: WebNotaryOptions) {
    this.key = readPrivateKey("web", options.key);
    if (![maxBytes, timeoutMs].every((limit) => Number.isInteger(limit) && limit > 0 && limit < 2 ** 31))
      throw new LemmaError(
        "The web notary's limit on size or time is not valid.",
        "Give whole numbers from 1 to 2^31 - 1.",
      );
    this.#options = { ...options, maxBytes, timeoutMs };
    this.#allowed = new Set(
      options.allow?.map((host) => {
        if (/^[a-z0-9.-]+(:\d+)?$/i.test(host) && URL.canParse(`https://${host}`))
          return new URL(`https://${host}`).host;
        throw new LemmaError(
          `${quote(host)} on the notary's allow-list is not a host.`,
          "Give a name such as api.example.com, with no scheme, path or wildcard.",
        );
      }),
    );
  }

  async notarize(manifest: unknown, givenContext: string): Promise<Statement> {
    const { request, reveal } = readManifest(manifest);
    const context = refusing(() => parseContext(givenContext));
    const {
      method,
      url,
      body: requestBody,
      text,
    } = await this.#follow(request, AbortSignal.timeout(this.#options.timeoutMs));
    const body = reveal === undefined ? text : refusing(() => pruned(text, reveal));
    assertNoSecret(request.headers, [url.href, body]);
    const statement = {
      version: STATEMENT_VERSION,
      method,
      url: url.href,
      requestBody,
      body,
      context,
      time: Math.floor(Date.now() / 1000),
    } as const;
    const privateKey =
      `0x${Buffer.from(this.key.export({ format: "jwk" }).d!, "base64url").toString("hex")}` as const;
    return {
      ...statement,
      signature: await sign({ hash: hashesOf(statement).digest, privateKey, to: "hex" }),
    };
  }

  async #follow(first: Request, signal: AbortSignal): Promise<Request & { text: string }> {
    for (let request = first, redirects = 0; ; redirects++) {
      const { url } = request;
      if (
        url.protocol !== "https:" ||
        url.username !== "" ||
        url.password !== "" ||
        !this.#allowed.has(url.host)
      ) {
        throw new BadRequestError(
          `${redirects > 0 ? "It redirects to" : "The manifest names"} ${quote(`${url.protocol}//${url.host}`)}, and this notary fetches only https URLs with no password, from the hosts on its allow-list.`,
          "Its operator can add a host.",
        );
      }
      const { status, location, text } = await this.#send(request, signal);
      if (isWholeSuccess(status)) return { ...request, text };
      const next =
        [301, 302, 303, 307, 308].includes(status) && URL.canParse(location ?? "//", url.href)
          ? new URL(location!, url)
          : undefined;
      if (next === undefined || redirects === MAX_REDIRECTS)
        throw new LemmaError(
          `${url.host} answers with the status ${status}${next ? `, after ${redirects} redirects` : ""}.`,
          "Check the manifest.",
        );
      next.hash = "";
      // A secret is for the host that it was sent to.
      const headers = next.host === url.host ? request.headers : {};
      if (next.host !== url.host && request.body !== "" && status >= 307)
        throw new LemmaError(
          `${url.host} asks for the request's body to be sent to another host.`,
          "Name that host in the manifest.",
        );
      request =
        status >= 307 ? { ...request, url: next, headers } : { method: "GET", url: next, headers, body: "" };
    }
  }

  async #send(
    { method, url, headers, body }: Request,
    signal: AbortSignal,
  ): Promise<{ status: number; location?: string; text: string }> {
    const { ca, lookup, maxBytes, timeoutMs } = this.#options;
    const fail = (fault: string): never => {
      throw new LemmaError(`${url.host} ${fault}.`, "Check the manifest, or try again.");
    };
    const all = {
      "user-agent": "lemma-notary",
      ...headers,
      "accept-encoding": "identity",
      ...(body !== "" && { "content-length": String(Buffer.byteLength(body)) }),
    };
    const chunks: Buffer[] = [];
    let response: IncomingMessage;
    try {
      // No agent of the process's, which may have a proxy, and no variable that turns off the certificate's check.
      const options = { method, headers: all, ca, lookup, signal, agent: false, rejectUnauthorized: true };
      response = await new Promise((resolve, reject) =>
        // An answer of 101 closes the request with no error.
        https
          .request(url, options, resolve)
          .on("error", reject)
          .on("close", () => reject(new Error()))
          .end(body),
      );
      let size = 0;
      for await (const chunk of response as AsyncIterable<Buffer>) {
        if ((size += chunk.length) > maxBytes) fail(`answers with over ${maxBytes} bytes`);
        chunks.push(chunk);
      }
    } catch (error) {
      if (error instanceof LemmaError) throw error;
      return fail(
        signal.aborted
          ? `gave no whole answer in ${timeoutMs / 1000} s`
          : `cannot be read (${(error as NodeJS.ErrnoException).code ?? "it closes the connection"})`,
      );
    }
    const { statusCode: status = 0, headers: found } = response;
    if (!isWholeSuccess(status)) return { status, location: found.location, text: "" };
    if ((found["content-encoding"] ?? "identity") !== "identity") fail("answers with a compressed body");
    const transfer = found["transfer-encoding"]?.toLowerCase();
    if (
      transfer === undefined
        ? found["content-length"] === undefined && status !== 204
        : transfer !== "chunked"
    )
      fail("does not say where its body ends");
    try {
      return { status, text: new TextDecoder("utf-8", { fatal: true }).decode(Buffer.concat(chunks)) };
    } catch {
      return fail("answers with a body that is not UTF-8");
    }
  }
}

function readManifest(given: unknown): { request: Request; reveal?: readonly string[] } {
  const fail = (fault: string): never => {
    throw new BadRequestError(
      `The manifest ${fault}.`,
      "It has a url, and may have a method, headers, a body and paths to reveal.",
    );
  };
  const result = manifestSchema.safeParse(given);
  if (!result.success)
    return fail(`is malformed at ${quote(result.error.path.join("."))}: ${result.error.message}`);
  const { method = "GET", url, headers = {}, body = "", reveal } = result.data;
  const names = Object.keys(headers);
  const bad = names.find((name) => !/^[A-Za-z0-9-]{1,64}$/.test(name) || RESERVED.test(name.toLowerCase()));
  if (bad !== undefined || names.length > 32)
    fail(bad === undefined ? "has over 32 headers" : `may not set the header ${quote(bad)}`);
  if (!URL.canParse(url) || url.includes("#")) fail("has a url that is not one, or that has a fragment");
  refusing(() => reveal?.forEach(stepsOf));
  const lowered = Object.fromEntries(names.map((name) => [name.toLowerCase(), headers[name]]));
  return { request: { method, url: new URL(url), headers: lowered, body }, reveal };
}

/** Some servers repeat a credential, in the body or in the URL that they redirect to. */
function assertNoSecret(headers: Record<string, string>, shown: readonly string[]): void {
  for (const [name, value] of Object.entries(headers)) {
    const secret = value.trim().replace(/^[A-Za-z]+ +/, "");
    if (!CREDENTIAL.test(name) || secret.length < LEAST_SECRET) continue;
    const inJson = JSON.stringify(secret).slice(1, -1);
    const spellings = [secret, inJson, inJson.replaceAll("/", "\\/"), encodeURIComponent(secret)];
    if (spellings.some((spelling) => shown.some((text) => text.includes(spelling))))
      throw new BadRequestError(
        `The proof would show the value of the header ${quote(name)}, which is also in the URL or the response.`,
        "Name only what the Prover needs in the manifest's `reveal`, and a URL that does not lead to the secret.",
      );
  }
}

function refusing<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (error instanceof JsonError)
      throw new BadRequestError(
        `The notary cannot reveal that: ${error.message}.`,
        "Check the manifest's `reveal`.",
      );
    throw error instanceof LemmaError ? new BadRequestError(error.problem, error.remedy) : error;
  }
}
