// Who may ask, from where, and how often.

import { createHash } from "node:crypto";
import type { HttpBindings } from "@hono/node-server";
import type { Context, MiddlewareHandler } from "hono";
import { RateLimit } from "../../support/rate";
import type { Caller } from "../intake";
import { Refusal } from "../refusal";
import { isLoopback, type ServiceSettings } from "../settings";

export interface Env {
  Bindings: HttpBindings;
  /** Absent unless the request has a good token, or none is needed. */
  Variables: { caller?: Omit<Caller, "signal"> };
}

/** Of every job, where there are no tokens. No token has this name. */
const ANYONE = { owner: "" };
const PREFLIGHT_SECONDS = 600;

export function bearerOf({ req }: Context): string | undefined {
  return /^bearer +(\S+)$/i.exec(req.header("authorization") ?? "")?.[1];
}

/** Tokens are compared by hash, so that the time taken says nothing of them. */
export function digestOf(token: string): string {
  return createHash("sha256").update(token).digest("base64");
}

/** vlayer's SDK expects just this body. */
export function unauthorized(c: Context): Response {
  const error = `The request has ${bearerOf(c) ? "an unknown" : "no"} token. Ask the service's operator for one.`;
  return c.json({ error }, 401, { "www-authenticate": "Bearer" });
}

export const needsToken: MiddlewareHandler<Env> = async (c, next) =>
  c.get("caller") ? next() : unauthorized(c);

/** Without tokens, all that keeps a web page from using the service is its origin, and the host that it names. */
export function crossOrigin({ origins, tokens }: ServiceSettings): MiddlewareHandler<Env> {
  return async (c, next) => {
    const [origin, host = ""] = [c.req.header("origin"), c.req.header("host")];
    const isListed = origin !== undefined && origins.includes(origin);
    if (tokens.size === 0 && !isLoopback(host.replace(/:\d+$/, "")))
      return c.json({ error: "This service has no tokens, so it answers only to a loopback name." }, 403);
    const isOwn = origin === undefined || origin === `http://${host}`;
    if (!isListed && (c.req.method === "OPTIONS" || (tokens.size === 0 && !isOwn)))
      return c.json({ error: "This origin is not allowed. Add it to the service's `origins`." }, 403);
    // On Node's response, which is also how a result is sent.
    const { outgoing } = c.env;
    outgoing.setHeader("vary", "origin");
    outgoing.setHeader("x-content-type-options", "nosniff");
    outgoing.setHeader("cache-control", "no-store");
    if (isListed) {
      outgoing.setHeader("access-control-allow-origin", origin);
      outgoing.setHeader("access-control-expose-headers", "retry-after");
    }
    if (c.req.method !== "OPTIONS") return next();
    return c.body(null, 204, {
      "access-control-allow-methods": "GET, POST",
      "access-control-allow-headers": "authorization, content-type",
      "access-control-max-age": String(PREFLIGHT_SECONDS),
    });
  };
}

/** A token has its own rate. Requests without one share their address's, and cannot use up a token's. */
export function identify({ tokens, limits }: ServiceSettings): MiddlewareHandler<Env> {
  const callers = new Map(
    [...tokens].map(([owner, { token, secondsPerDay }]) => [digestOf(token), { owner, secondsPerDay }]),
  );
  const [byToken, byAddress] = [
    new RateLimit(limits.requestsPerMinute),
    new RateLimit(limits.requestsPerMinute),
  ];
  return (c, next) => {
    const caller = tokens.size === 0 ? ANYONE : callers.get(digestOf(bearerOf(c) ?? ""));
    const wait = caller
      ? byToken.waitFor(caller.owner)
      : byAddress.waitFor(c.env.incoming.socket.remoteAddress ?? "");
    c.set("caller", caller);
    if (wait === 0) return next();
    c.header("retry-after", String(wait));
    throw new Refusal(
      "rate",
      `That is over ${limits.requestsPerMinute} requests in a minute.`,
      `Try again in ${wait} s.`,
    );
  };
}
