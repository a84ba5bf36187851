// The owner's HTTP server. The cheapest refusals come first, before any of the body is read.

import { once } from "node:events";
import http, { type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { LemmaError, messageOf, quote } from "../support/errors";
import { RateLimit } from "../support/rate";
import { silentReporter } from "../support/reporter";
import type { ServeOptions, Server } from "./api";
import { checkCount, LIMITS } from "./limits";
import { Owner, Refusal } from "./owner";
import { jsonIn, type Query, querySchema, readBody, ROUTE } from "./protocol";
import { openPublications } from "./publication";

const MAX_CONNECTIONS = 64;
/** For a request to arrive. Its proofs may take longer. */
const TIMEOUTS = { headersTimeout: 10_000, requestTimeout: 30_000, connectionsCheckingInterval: 2000 };
/** An activation with its sign, a comma and a space; the rest of a token; the rest of a query. */
const BYTES = { activation: 8, token: 64, query: 1024 };

export async function serve(options: ServeOptions): Promise<Server> {
  const { keys, host = "127.0.0.1", reporter = silentReporter } = options;
  const budget = checkCount("budget", options.budget, 1, Number.MAX_SAFE_INTEGER);
  const port = checkCount("port", options.port ?? 8750, 0, 65535);
  const queue = checkCount("queue", options.queue ?? 4, 1, MAX_CONNECTIONS / 2);
  const rate = new RateLimit(checkCount("rate", options.rate ?? 60, 1, 10 ** 6));
  // To Node, an empty host is every interface.
  if (host === "") throw new LemmaError("The host is empty.", "Give an address, or leave it out.");
  const publications = await openPublications(options.adapters);
  const owner = await Owner.open(publications, { keys, budget, queue }, reporter);
  const widest = Math.max(...publications.flatMap(({ modules }) => modules.map(({ inputs }) => inputs)));
  const maxBytes = BYTES.query + LIMITS.tokensPerQuery * (BYTES.token + widest * BYTES.activation);

  const handle = async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    const isWanted = (): boolean => !request.socket.destroyed;
    try {
      admit(request, rate);
      owner.assertHasRoom();
      const receipts = await owner.answer(await readQuery(request, maxBytes), isWanted);
      send(response, 200, { receipts });
    } catch (error) {
      if (error instanceof Refusal) return refuse(request, response, error);
      if (!isWanted()) return;
      // Only Lemma's own messages are known to hold no activation.
      reporter.note(`A query failed. ${error instanceof LemmaError ? error.message : (error as Error).name}`);
      refuse(request, response, new Refusal(500, "failed", "The owner could not answer. Its log says why."));
    }
  };
  const server = http.createServer(TIMEOUTS, (request, response) => {
    handle(request, response).catch(() => response.destroy());
  });
  server.maxConnections = MAX_CONNECTIONS;
  await once(server.listen(port, host), "listening").catch((cause: unknown) => {
    const problem = `Cannot listen on port ${port} of ${quote(host)}: ${messageOf(cause)}.`;
    throw new LemmaError(problem, "Stop what is using it, or give another port.", { cause });
  });

  const bound = server.address() as AddressInfo;
  if (!/^(127\.|::1$)/.test(bound.address)) {
    reporter.note(
      "Warning: this server has no TLS and no login, and whoever reaches it can spend the budget. Put a proxy in front of it.",
    );
  }
  return {
    url: `http://${bound.family === "IPv6" ? `[${bound.address}]` : bound.address}:${bound.port}`,
    stop: async () => {
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
      await owner.idle();
    },
  };
}

function admit({ method, url, headers, socket }: IncomingMessage, rate: RateLimit): void {
  // Any web page can have a browser post to a loopback port.
  if (headers.origin !== undefined) throw new Refusal(403, "origin", "Web pages may not send queries.");
  const wait = rate.waitFor(socket.remoteAddress ?? "");
  if (wait > 0) {
    const message = `The limit is ${rate.perMinute} requests a minute. Try again in ${wait} s.`;
    throw new Refusal(429, "rate", message, wait);
  }
  if (method !== "POST" || url !== `/${ROUTE}`)
    throw new Refusal(404, "route", `The only route is POST /${ROUTE}.`);
}

async function readQuery(request: IncomingMessage, maxBytes: number): Promise<Query> {
  const isTooLarge = Number(request.headers["content-length"]) > maxBytes;
  const body = isTooLarge ? undefined : await readBody(request, maxBytes);
  if (body === undefined) throw new Refusal(413, "size", `The body is over the limit of ${maxBytes} bytes.`);
  const json = jsonIn(body);
  if (json === undefined) throw new Refusal(400, "malformed", "The body is not JSON.");
  const result = querySchema.safeParse(json);
  if (result.success) return result.data;
  const { path, message } = result.error;
  throw new Refusal(400, "malformed", `The query is malformed at ${quote(path.join("."))}: ${message}.`);
}

function refuse(request: IncomingMessage, response: ServerResponse, refusal: Refusal): void {
  const { status, code, message, retrySeconds } = refusal;
  if (retrySeconds !== undefined) response.setHeader("retry-after", retrySeconds);
  // Closing on a client that is still sending would lose it the refusal. The timeout bounds what is dropped.
  request.resume();
  send(response, status, { code, error: message });
}

function send(response: ServerResponse, status: number, json: object): void {
  const body = JSON.stringify(json);
  response.writeHead(status, {
    "content-type": "application/json",
    "content-length": Buffer.byteLength(body),
  });
  response.end(body);
}
