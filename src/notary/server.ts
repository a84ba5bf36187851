// The notaries' routes, and a server for them on this machine.

import { once } from "node:events";
import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import { serve } from "@hono/node-server";
import { Hono } from "hono";
import { bodyLimit } from "hono/body-limit";
import { LemmaError, messageOf } from "../support/errors";
import { DnsNotary, type DnsNotaryOptions } from "./email/dns-notary";
import { BadRequestError } from "./errors";
import { generateNotaryKey, pemOf } from "./keys";
import { WebNotary, type WebNotaryOptions } from "./web/web-notary";

const HOST = "127.0.0.1";
const MAX_REQUEST_BYTES = 2 ** 17;
const MAX_AT_ONCE = 32;

type WithOptionalKey<Options extends { key: unknown }> = Omit<Options, "key"> & Partial<Pick<Options, "key">>;

/** A notary with no key gets one that lasts as long as the process. */
export interface NotaryOptions {
  dns?: WithOptionalKey<DnsNotaryOptions>;
  web?: WithOptionalKey<WebNotaryOptions>;
  /** Default: 3002. With 0, any that is free. */
  port?: number;
}

export interface RunningNotary {
  /** Its routes are `/dns-query` and `/notarize`. */
  url: string;
  /** In PEM, for `lemma notaries --trust`. */
  publicKeys: { dns?: string; web?: string };
  stop(): Promise<void>;
}

export function notaryRoutes(options: Omit<NotaryOptions, "port">): {
  routes: Hono;
  publicKeys: RunningNotary["publicKeys"];
} {
  const dns =
    options.dns && new DnsNotary({ ...options.dns, key: options.dns.key ?? generateNotaryKey("dns") });
  const web =
    options.web && new WebNotary({ ...options.web, key: options.web.key ?? generateNotaryKey("web") });
  let atOnce = 0;
  const answer = async (work: () => Promise<object>): Promise<Response> => {
    if (atOnce >= MAX_AT_ONCE)
      return Response.json({ error: "The notary is busy. Try again." }, { status: 429 });
    atOnce++;
    try {
      return Response.json(await work());
    } catch (error) {
      if (!(error instanceof LemmaError))
        return Response.json({ error: "The notary failed." }, { status: 500 });
      return Response.json(
        { error: error.message },
        { status: error instanceof BadRequestError ? 400 : 502 },
      );
    } finally {
      atOnce--;
    }
  };

  const routes = new Hono();
  if (dns)
    routes.get("/dns-query", ({ req }) =>
      answer(() => dns.answer(req.query("name") ?? "", req.query("type") ?? "")),
    );
  if (web) {
    const limit = bodyLimit({
      maxSize: MAX_REQUEST_BYTES,
      onError: (c) => c.json({ error: `A request has at most ${MAX_REQUEST_BYTES} bytes.` }, 413),
    });
    routes.post("/notarize", limit, async ({ req }) => {
      // A page of another origin can send other types without asking.
      const isJson = req.header("content-type")?.toLowerCase().startsWith("application/json");
      // Read before it takes a place, so that slow senders cannot fill them all.
      const given = isJson
        ? await req.json<{ manifest?: unknown; context?: unknown } | null>().catch(() => null)
        : null;
      return answer(async () => {
        if (typeof given?.context !== "string")
          throw new BadRequestError("The request is not JSON with a manifest and a context.", "Send both.");
        return { lemmaNotary: await web.notarize(given.manifest, given.context) };
      });
    });
  }
  return { routes, publicKeys: { ...(dns && { dns: pemOf(dns.key) }), ...(web && { web: pemOf(web.key) }) } };
}

/** It listens on loopback only. */
export async function serveNotary({ port = 3002, ...options }: NotaryOptions): Promise<RunningNotary> {
  if (!Number.isInteger(port) || port < 0 || port > 65535)
    throw new LemmaError("The port is not valid.", "Give a whole number from 0 to 65535.");
  const { routes, publicKeys } = notaryRoutes(options);
  routes.notFound((c) => c.json({ error: "This notary has no such route." }, 404));
  const server = serve({ fetch: routes.fetch, hostname: HOST, port, overrideGlobalObjects: false }) as Server;
  await once(server, "listening").catch((cause: unknown) => {
    throw new LemmaError(
      `Cannot listen on port ${port}: ${messageOf(cause)}.`,
      "Stop what is using it, or give another port.",
      { cause },
    );
  });
  const stop = async (): Promise<void> => {
    const closed = once(server.close(), "close");
    server.closeAllConnections();
    await closed;
  };
  return { url: `http://${HOST}:${(server.address() as AddressInfo).port}`, publicKeys, stop };
}
