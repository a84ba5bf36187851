import { LemmaError, messageOf } from "../support/errors";
import { withTimeLimit } from "./time-limit";

const REQUEST_MS = 30_000;

export interface ClientOptions {
  /** Default: port 3000 of this machine. */
  url?: string;
  token?: string;
}

/** The service refused a request, or could not be reached. */
export class ServiceError extends Error {
  override readonly name = "ServiceError";

  constructor(
    message: string,
    /** The HTTP status, or 0 if there was no reply. */
    readonly status: number,
    /** The JSON-RPC code, where there is one. */
    readonly code?: number,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }

  /** Whether the same request may succeed in a moment. */
  get isPassing(): boolean {
    return [0, 429, 502, 503, 504].includes(this.status);
  }
}

export type Send = <Result>(
  method: string,
  params: unknown,
  options?: { signal?: AbortSignal; timeoutMs?: number },
) => Promise<Result>;

interface Reply {
  result?: unknown;
  error?: string | { code?: number; message?: string };
}

export function serviceUrl({ url = "http://127.0.0.1:3000" }: ClientOptions): URL {
  try {
    // In a page it may be relative.
    const parsed = new URL(url, (globalThis as { location?: { href: string } }).location?.href);
    if (/^https?:$/.test(parsed.protocol) && parsed.username + parsed.password === "") return parsed;
  } catch {
    // Explained below.
  }
  throw new LemmaError(
    "The service's `url` is not an http or https URL with no password.",
    "Give one such as http://127.0.0.1:3000.",
  );
}

export function senderFor(options: ClientOptions): Send {
  const url = serviceUrl(options);
  // fetch would repeat it in its error.
  if (options.token && !/^[!-~]+$/.test(options.token))
    throw new LemmaError(
      "The token has a space or a character that a header cannot carry.",
      "Copy it again.",
    );
  const headers = {
    "content-type": "application/json",
    ...(options.token && { authorization: `Bearer ${options.token}` }),
  };

  return async <Result>(
    method: string,
    params: unknown,
    { signal, timeoutMs = REQUEST_MS }: Parameters<Send>[2] = {},
  ) => {
    const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params }, asJson);
    const { status, text } = await withTimeLimit(timeoutMs, signal, async (limit) => {
      // A redirect would take private inputs to another host.
      const response = await fetch(url, { method: "POST", headers, body, signal: limit, redirect: "error" });
      return { status: response.status, text: await response.text() };
    }).catch((cause: unknown) => {
      signal?.throwIfAborted();
      throw new ServiceError(
        `The service at ${url.host} gave no reply (${messageOf(cause)}). Check that it is running.`,
        0,
        undefined,
        { cause },
      );
    });
    const { result, error } = replyIn(text);
    if (result !== undefined && error === undefined) return result as Result;
    const { code, message } = typeof error === "string" ? { code: undefined, message: error } : (error ?? {});
    throw new ServiceError(
      message ?? `${url.host} gave the status ${status}, and no JSON-RPC reply. Check the URL.`,
      status,
      code,
    );
  };
}

function asJson(this: Record<string, unknown>, name: string, value: unknown): unknown {
  if (typeof value === "bigint") return String(value);
  // By now a Buffer has been through its own `toJSON`.
  const given = this[name];
  return ArrayBuffer.isView(given) ? Array.from(given as Uint8Array) : value;
}

function replyIn(text: string): Reply {
  try {
    return (JSON.parse(text) as Reply | null) ?? {};
  } catch {
    return {};
  }
}
