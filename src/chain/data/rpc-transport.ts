// One round trip, over HTTP or through a provider.

import { unescape } from "node:querystring";
import { LemmaError, quote } from "../../support/errors";
import type { Provider } from "../connection";
import { secretsOfUrl } from "../redact";
import { Fault, faultOf } from "./rpc-errors";

export interface Request {
  readonly method: string;
  readonly params: readonly unknown[];
}

export type Outcome = { result: unknown } | Fault;

export interface Transport {
  readonly url?: URL;
  readonly secrets: readonly string[];
  /** Gives an outcome for each request, or one fault for them all. */
  send(requests: readonly Request[], timeoutMs: number): Promise<Outcome[] | Fault>;
}

const MAX_REPLY_BYTES = 64 * 2 ** 20;

export function providerTransport(provider: Provider): Transport {
  return {
    secrets: [],
    async send([{ method, params }], timeoutMs) {
      let timer: NodeJS.Timeout | undefined;
      const late = new Promise<Fault>(
        (resolve) => (timer = setTimeout(resolve, timeoutMs, timedOut(timeoutMs))),
      );
      try {
        const reply = provider.request({ method, params: [...params] });
        return await Promise.race([reply.then((result) => [{ result }]), late]);
      } catch (error) {
        return [faultOf(error)];
      } finally {
        clearTimeout(timer);
      }
    },
  };
}

export function httpTransport(name: string, address: string, extra: Record<string, string> = {}): Transport {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (url === undefined || !["http:", "https:"].includes(url.protocol)) {
    throw new LemmaError(
      `The url of the network ${quote(name)} is not an HTTP one.`,
      "Correct it in the config.",
    );
  }
  const secrets = [...secretsOfUrl(address), ...Object.values(extra).flatMap(secretsOfHeader)];
  const headers: Record<string, string> = { "content-type": "application/json" };
  if (url.username !== "" || url.password !== "") {
    // fetch refuses a URL that holds credentials.
    const [user, password] = [url.username, url.password].map((part) => unescape(part));
    const token = Buffer.from(`${user}:${password}`).toString("base64");
    headers.authorization = `Basic ${token}`;
    secrets.push(token, password, url.password);
    url.username = url.password = "";
  }
  for (const [key, value] of Object.entries(extra)) headers[key.toLowerCase()] = value;

  return {
    url,
    secrets,
    async send(requests, timeoutMs) {
      const calls = requests.map(({ method, params }, index) => ({
        jsonrpc: "2.0",
        id: index + 1,
        method,
        params,
      }));
      const body = JSON.stringify(calls.length === 1 ? calls[0] : calls);
      const signal = AbortSignal.timeout(timeoutMs);
      try {
        // A redirect would hand the key to another host.
        const response = await fetch(url, { method: "POST", headers, body, signal, redirect: "manual" });
        const text = await textOf(response);
        if (text instanceof Fault) return text;
        return response.ok ? outcomesIn(text, calls.length) : faultOfStatus(response, text);
      } catch (error) {
        if (signal.aborted) return timedOut(timeoutMs);
        // The code alone: the message names the host.
        const code = (error as { cause?: { code?: unknown } }).cause?.code;
        return new Fault("unreachable", typeof code === "string" ? code : "no connection", { retry: true });
      }
    },
  };
}

function secretsOfHeader(value: string): string[] {
  return [value, ...value.split(" ")].filter((part) => part.length >= 8);
}

function timedOut(timeoutMs: number): Fault {
  return new Fault("timeout", `no reply within ${timeoutMs} ms`, { retry: true });
}

async function textOf(response: Response): Promise<string | Fault> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
    size += chunk.length;
    if (size > MAX_REPLY_BYTES)
      return new Fault("malformed", `over ${MAX_REPLY_BYTES} bytes`, { split: true });
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}

type Reply = { id?: unknown; result?: unknown; error?: unknown } | null | undefined;

function repliesIn(text: string): Reply[] {
  try {
    return [JSON.parse(text) as Reply | Reply[]].flat();
  } catch {
    return [];
  }
}

function outcomesIn(text: string, count: number): Outcome[] {
  const replies = repliesIn(text);
  const byId = new Map(replies.map((reply) => [idOf(reply), reply]));
  // A node that refuses a whole batch answers with one error, under no id or under the first.
  const error = replies.find((reply) => reply?.error)?.error;
  const unanswered = error ? ofBatch(faultOf(error)) : new Fault("malformed", "no result", { split: true });
  return Array.from({ length: count }, (_, index) => {
    const reply = byId.get(index + 1);
    if (reply?.error) return replies.length < count ? ofBatch(faultOf(reply.error)) : faultOf(reply.error);
    return reply?.result === undefined ? unanswered : { result: reply.result };
  });
}

function idOf(reply: Reply): unknown {
  return typeof reply?.id === "string" ? Number(reply.id) : reply?.id;
}

/** Where a whole batch fails for no passing reason, the batch itself may be the reason. */
function ofBatch({ kind, words, cure }: Fault): Fault {
  return new Fault(kind, words, { ...cure, split: cure.split || !cure.retry });
}

function faultOfStatus({ status, headers }: Response, text: string): Fault {
  const stated = faultOf(repliesIn(text).find((reply) => reply?.error)?.error ?? text.slice(0, 10_000));
  const words = text === "" ? `HTTP ${status}` : `HTTP ${status}, ${stated.words}`;
  const again = { retry: true, split: stated.cure.split, waitMs: waitIn(headers.get("retry-after")) };
  const never = { never: true };
  if (status < 400)
    return new Fault("refused", `HTTP ${status}, a redirect, which Lemma does not follow`, never);
  if (status === 401) return new Fault("refused", words, never);
  // Infura's answer once the day's credits are spent.
  if (status === 402 && !stated.cure.split && stated.kind !== "pruned")
    return new Fault("rate-limit", words, never);
  if (status === 429 || stated.kind === "rate-limit") return new Fault("rate-limit", words, again);
  if (status === 408 || status === 504) return new Fault("timeout", words, again);
  if (status > 501 && stated.kind !== "pruned") return new Fault("unreachable", words, again);
  if (status === 500 && stated.kind === "refused") return new Fault("refused", words, again);
  return ofBatch(new Fault(stated.kind, words, stated.cure));
}

/** Retry-After holds seconds or a date. */
function waitIn(header: string | null): number | undefined {
  if (header === null) return undefined;
  const waitMs = /^[\d.]+$/.test(header) ? 1000 * Number(header) : Date.parse(header) - Date.now();
  return waitMs > 0 ? waitMs : undefined;
}
