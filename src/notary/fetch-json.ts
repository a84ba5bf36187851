import { LemmaError, quote } from "../support/errors";

export interface JsonRequest {
  /** As in "The DNS notary". */
  readonly party: string;
  readonly token?: string;
  readonly accept?: string;
  /** Makes it a POST. */
  readonly body?: unknown;
  readonly maxBytes: number;
  readonly timeoutMs: number;
}

/** It follows no redirect, and no message repeats more of the URL than its host. */
export async function fetchJson(
  url: URL,
  { party, token, accept = "application/json", body, maxBytes, timeoutMs }: JsonRequest,
): Promise<unknown> {
  const fail = (fault: string, cause?: unknown): never => {
    throw new LemmaError(
      `${party} at ${url.host} ${fault}.`,
      "Check its URL and token, and that it is running.",
      { cause },
    );
  };
  const headers = {
    accept,
    ...(token && { authorization: `Bearer ${token}` }),
    ...(body !== undefined && { "content-type": "application/json" }),
  };
  const request = { method: body === undefined ? "GET" : "POST", headers, body: JSON.stringify(body) };
  let [text, size, status] = ["", 0, 0];
  try {
    const response = await fetch(url, {
      ...request,
      redirect: "manual",
      signal: AbortSignal.timeout(timeoutMs),
    });
    const [reader, decoder] = [response.body?.getReader(), new TextDecoder()];
    status = response.status;
    while (reader !== undefined && size <= maxBytes) {
      const part = await reader.read();
      if (part.done) break;
      size += (part.value as Uint8Array).length;
      text += decoder.decode(part.value, { stream: true });
    }
    await reader?.cancel();
  } catch (error) {
    fail(
      (error as Error).name === "TimeoutError"
        ? `gave no answer in ${timeoutMs / 1000} s`
        : "cannot be reached",
      error,
    );
  }
  // A browser gives a redirect the status 0.
  if (status === 0 || (status >= 300 && status < 400)) fail("answers with a redirect, which is not followed");
  if (size > maxBytes) fail(`answers with over ${maxBytes} bytes`);
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    fail(`answers with status ${status}, and not with JSON`);
  }
  if (status === 200) return json;
  const { error } = (json ?? {}) as { error?: unknown };
  throw new LemmaError(
    `${party} at ${url.host} refuses, with status ${status}${typeof error === "string" ? `: ${quote(error)}` : ""}.`,
    "Check the request.",
  );
}

export function urlOf(text: string | URL, party: string): URL {
  const url = URL.canParse(String(text)) ? new URL(text) : undefined;
  // fetch would refuse it, with the password in its message.
  if (url?.username || url?.password)
    throw new LemmaError(`The address of ${party} has a user name or password in it.`, "Give one without.");
  if (url !== undefined && /^https?:$/.test(url.protocol)) return url;
  throw new LemmaError(`The address of ${party} is not a URL.`, "Give one that starts with https://.");
}
