// JSON-RPC 2.0, one call to a request.

import type { IncomingMessage } from "node:http";
import { RESPONSE_ALREADY_SENT } from "@hono/node-server/utils/response";
import type { Context } from "hono";
import { parseJson } from "../../receipt/json-file";
import { LemmaError, quote } from "../../support/errors";
import type { Log } from "../log";
import type { Desk } from "../methods/method";
import { OWN_METHODS } from "../methods/own";
import { VERSIONS, VLAYER_METHODS } from "../methods/vlayer";
import { Refusal } from "../refusal";
import { type Env, unauthorized } from "./access";
import type { Metrics } from "./metrics";

const METHODS = new Map(Object.entries({ ...VLAYER_METHODS, ...OWN_METHODS }));
export const METHOD_NAMES = ["v_versions", ...METHODS.keys()];
const MAX_DEPTH = 64;
/** Enough for v_versions, which is all that a stranger may call. */
const STRANGER_BYTES = 1024;
const LONG_INTEGER = /[[,:]\s*-?\d{16}/;
const UTF8 = new TextDecoder("utf-8", { fatal: true });

type Id = string | number | null;

interface Call {
  readonly id: Id;
  readonly method: string;
  readonly params: unknown;
}

export function rpcHandler(desk: Desk, metrics: Metrics, log: Log): (c: Context<Env>) => Promise<Response> {
  return async (c) => {
    const caller = c.get("caller");
    let call: Call | undefined;
    try {
      call = callIn(await bodyOf(c.env.incoming, caller ? desk.intake.limits.bodyBytes : STRANGER_BYTES));
      const { id, method, params } = call;
      if (method === "v_versions") return c.json({ jsonrpc: "2.0", id, result: VERSIONS });
      if (caller === undefined) return unauthorized(c);
      const run = METHODS.get(method);
      if (run === undefined)
        throw new Refusal(
          "method",
          `There is no method ${quote(method)}.`,
          "Lemma's docs/rpc.md lists them.",
        );
      metrics.count("calls", method);
      // Made only if it is asked for: it is slow to make, and a poll has no use for it.
      const asking = {
        ...caller,
        get signal(): AbortSignal {
          return c.req.raw.signal;
        },
      };
      const text = JSON.stringify({ jsonrpc: "2.0", id, result: await run(desk, asking, params) });
      // A Response, with its stream, costs more than all the rest of a poll.
      c.env.outgoing.setHeader("content-type", "application/json").end(text);
      return RESPONSE_ALREADY_SENT;
    } catch (error) {
      return caller ? refuse(c, error, metrics, log, call?.id) : unauthorized(c);
    }
  };
}

export function refuse(c: Context, error: unknown, metrics: Metrics, log: Log, id: Id = null): Response {
  const { kind, code, message, status } = refusalOf(error, log);
  metrics.count("refusals", kind);
  return c.json({ jsonrpc: "2.0", id, error: { code, message } }, status);
}

/** An unforeseen error's message may hold an input. Mostly it is the store that is away, so clients should try again. */
export function refusalOf(error: unknown, log: Log): Refusal {
  if (error instanceof Refusal) return error;
  if (error instanceof LemmaError) return new Refusal("failed", error.problem, error.remedy);
  const { name, code, stack = "" } = (error ?? {}) as NodeJS.ErrnoException;
  log("request failed", {
    cause: code ?? name,
    at: /^ +at (.*)$/m.exec(stack.slice(String(error).length))?.[1],
  });
  return new Refusal(
    "away",
    "The service could not answer.",
    "Try again. If it goes on, its operator should read its log.",
  );
}

export function bodyOf(incoming: IncomingMessage, most: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const tooLarge = (): void =>
      reject(
        new Refusal(
          "size",
          `A request has at most ${most} bytes.`,
          "Send less, or raise the service's `bodyBytes`.",
        ),
      );
    if (Number(incoming.headers["content-length"]) > most) return tooLarge();
    const take = (chunk: Buffer): void => {
      if ((size += chunk.length) <= most) return void chunks.push(chunk);
      incoming.off("data", take);
      tooLarge();
    };
    incoming.on("data", take).on("end", () => resolve(Buffer.concat(chunks)));
    incoming.on("error", () => reject(new Refusal("request", "The request was cut off.", "Send it again.")));
  });
}

function callIn(body: Buffer): Call {
  const json = jsonIn(body);
  if (isDeeperThan(json, MAX_DEPTH))
    throw new Refusal("request", `The request is nested over ${MAX_DEPTH} deep.`, "Flatten it.");
  const { jsonrpc, id, method, params } = (json ?? {}) as Record<string, unknown>;
  const hasId = id === null || typeof id === "string" || typeof id === "number";
  if (jsonrpc !== "2.0" || !hasId || typeof method !== "string")
    throw new Refusal(
      "request",
      "The request is not one JSON-RPC 2.0 call with an id.",
      "Send no batch, and no notification.",
    );
  const hasInput = method === "lemma_prove" && Object.hasOwn(Object(params) as object, "input");
  if (!hasInput || !LONG_INTEGER.test(body.toString("latin1"))) return { id, method, params };
  // A double would round it, and the proof would be of another input.
  const { input } = (jsonIn(body, true) as { params: { input: unknown } }).params;
  return { id, method, params: { ...(params as object), input } };
}

export function jsonIn(body: Buffer, exact = false): unknown {
  try {
    return parseJson(UTF8.decode(body), "The request", { secret: true, exact });
  } catch (error) {
    const problem = error instanceof LemmaError ? error.problem : "The request is not JSON in UTF-8.";
    throw new Refusal("parse", problem, "Send one JSON document.");
  }
}

function isDeeperThan(json: unknown, depth: number): boolean {
  if (typeof json !== "object" || json === null) return false;
  return depth === 0 || Object.values(json).some((each) => isDeeperThan(each, depth - 1));
}
