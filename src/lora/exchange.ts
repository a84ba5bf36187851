// Sends one query. Nothing that comes back is trusted: not its size, its speed, its text or a redirect.

import http, { type IncomingMessage } from "node:http";
import { LemmaError, messageOf, quote } from "../support/errors";
import { jsonIn, type Query, readBody, ROUTE } from "./protocol";

export function endpointOf(url: string): URL {
  const base = URL.canParse(url) ? new URL(url) : undefined;
  if (base?.protocol !== "http:" && base?.protocol !== "https:")
    throw new LemmaError(
      "A contributor's URL is not an http or https one.",
      "Give the owner's server's URL.",
    );
  base.pathname = `${base.pathname.replace(/\/$/, "")}/${ROUTE}`;
  return base;
}

/** The answer's JSON. Messages name only the URL's origin, since the rest may hold a password. */
export async function exchange(
  endpoint: URL,
  query: Query,
  { maxBytes, timeoutSeconds }: { maxBytes: number; timeoutSeconds: number },
): Promise<unknown> {
  const { request: send } = endpoint.protocol === "https:" ? await import("node:https") : http;
  const signal = AbortSignal.timeout(1000 * timeoutSeconds);
  const server = `The server at ${endpoint.origin}`;
  // Keep-alive stops the server from closing on a query that it refuses half sent.
  const headers = { "content-type": "application/json", connection: "keep-alive" };
  const request = send(endpoint, { method: "POST", headers, agent: false, signal });
  let status: number | undefined;
  let body: Buffer | undefined;
  try {
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      request.on("response", resolve).on("error", reject).end(JSON.stringify(query));
    });
    status = response.statusCode;
    body = await readBody(response, maxBytes);
  } catch (cause) {
    const reason = signal.aborted ? `within ${timeoutSeconds} s` : `(${quote(messageOf(cause))})`;
    throw new LemmaError(`${server} did not answer ${reason}.`, "Check the URL, and that it is running.", {
      cause,
    });
  } finally {
    request.destroy();
  }
  if (body === undefined) throw new LemmaError(`${server} sent over ${maxBytes} bytes.`, "Check the URL.");
  const json = jsonIn(body);
  if (status === 200) return json;
  const said = (json as { error?: unknown } | null | undefined)?.error;
  throw new LemmaError(
    `${server} refused the query with status ${status}${typeof said === "string" ? `: ${quote(said)}` : ""}.`,
    status === 429 || status === 503
      ? "Try again later."
      : status === 404
        ? "Check the URL."
        : "Ask the adapter's owner.",
  );
}
