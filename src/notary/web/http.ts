// One HTTP/1.1 exchange from a transcript with parts hidden. Hidden bytes read as asterisks, but may really be
// anything, line ends too. So each is allowed only where, whatever it is, the host, the path and the place of the
// response's body are still those shown.

import { JsonError, type Node, readJsonTree } from "../../support/json-path";
import { quote } from "../../support/errors";
import { badWebProof } from "../errors";
import type { Session, Transcript } from "./presentation";

const MAX_HEAD = 2 ** 16;
/** Enough to hide ` HTTP/1.1` and a line end, after which what looks like more of the URL is in a header. */
const LINE_END_BYTES = 10;
/** Fewer hidden bytes than these hold no second request, and no response's end with the start of the next. */
const [REQUEST_BYTES, RESPONSE_BYTES] = [16, 32];
const FRAMING = ["content-length", "transfer-encoding", "content-encoding", "content-type", "host"];

export interface Exchange {
  readonly method: string;
  readonly url: string;
  /** One asterisk where the server may have read another than the one shown. */
  readonly requestBody: string;
  readonly body: string;
}

interface Header {
  readonly name: string;
  readonly value: string;
  readonly isHidden: boolean;
}

/** 206 and 226 come with a piece of the body, which whoever asks can choose. */
export function isWholeSuccess(status: number): boolean {
  return status >= 200 && status < 300 && status !== 206 && status !== 226;
}

export function readExchange({
  serverName,
  sent,
  received,
}: Pick<Session, "serverName" | "sent" | "received">): Exchange {
  const request = readHead(sent, "request");
  const [, method, target] =
    /^([A-Z]+) ([!-~]+) HTTP\/1\.[01]$/.exec(request.line.text) ??
    fail("has a request line that is malformed or hidden");
  const url = urlOf(
    part(request.line, method.length + 1, method.length + 1 + target.length),
    request.headers,
    serverName,
  );
  const requestBody = bodyOf(request, "request");
  if (requestBody.hidden.includes(1)) fail("hides part of its request's body");

  const response = readHead(received, "response");
  const status = /^HTTP\/1\.[01] (\d{3})( [^\r\n]*)?$/.exec(response.line.text)?.[1];
  if (status === undefined || response.line.hidden.includes(1))
    fail("has a status line that is malformed or hidden");
  if (!isWholeSuccess(Number(status)))
    throw badWebProof(
      `is of a response with the status ${status}`,
      "Make the request succeed, and ask for the whole body.",
    );
  const isBodiless = method === "HEAD" || status === "204";
  if (isBodiless && response.rest.text !== "") fail("has bytes after a response that has no body");
  const body = isBodiless ? response.rest : bodyOf(response, "response");
  assertOneResponse(response.headers, sent);
  assertHeadEnds(response.headers, body);
  if (body.hidden.includes(1)) assertOnlyStringsHidden(body);
  // Any hidden value could hold the real end of the request's headers, and another body after it.
  const isUnsure = sent.hidden.includes(1) && (method !== "GET" || requestBody.text !== "");
  return { method, url, requestBody: isUnsure ? "*" : textOf(requestBody), body: textOf(body) };
}

interface Head {
  readonly line: Transcript;
  readonly headers: readonly Header[];
  readonly rest: Transcript;
}

function readHead(transcript: Transcript, side: string): Head {
  const end = transcript.text.slice(0, MAX_HEAD).indexOf("\r\n\r\n");
  if (end < 0) fail(`has a ${side} whose headers do not end, or whose end is hidden`);
  let at = 0;
  const [line, ...others] = transcript.text
    .slice(0, end)
    .split("\r\n")
    .map(({ length }) => part(transcript, at, (at += length + 2) - 2));
  const headers = others.map((each): Header => {
    const [, name, gap, rest = ""] =
      // eslint-disable-next-line no-control-regex -- parsers disagree on where these end a line
      /^([!#-'*+.0-9A-Z^-z|~-]+):([ \t]*)(?![ \t])([^\0-\x08\x0a-\x1f]*[^\0- ])?[ \t]*$/.exec(each.text) ??
      fail(`has a ${side} header that is malformed or hidden`);
    const start = name.length + 1 + gap.length;
    const value = part(each, start, start + rest.length);
    const isHidden = value.hidden.includes(1);
    if (each.hidden.subarray(0, start).includes(1)) fail(`hides the name of a ${side} header`);
    if (isHidden && value.hidden.includes(0)) fail(`hides only part of the ${side} header ${quote(name)}`);
    if (isHidden && FRAMING.includes(name.toLowerCase())) fail(`hides the ${side} header ${quote(name)}`);
    return { name: name.toLowerCase(), value: value.text, isHidden };
  });
  const repeated = FRAMING.find((name) => headers.filter((each) => each.name === name).length > 1);
  if (repeated !== undefined) fail(`has the ${side} header ${quote(repeated)} twice`);
  return { line, headers, rest: part(transcript, end + 4) };
}

function urlOf(target: Transcript, headers: readonly Header[], serverName: string): string {
  const at = headers.findIndex(({ name }) => name === "host");
  const host = headers[at]?.value.toLowerCase().replace(/:443$/, "") ?? fail("has no Host header");
  const isAbsolute = !target.text.startsWith("/");
  const text = isAbsolute ? target.text : `https://${host}${target.text}`;
  const url = URL.canParse(text) ? new URL(text) : fail("has a URL that is malformed or hidden");
  if (url.hostname !== serverName.toLowerCase() || url.host !== host)
    fail(
      `is of a connection to ${quote(serverName)}, but asks for ${quote(url.host === host ? host : `${url.host}, ${host}`)}`,
    );
  // A server may read dots and odd marks in another way than the pattern would.
  const [path] = text.replace(/^(https:\/\/[^/]*):443\//, "$1/").split("?");
  if (path !== url.origin + url.pathname || url.protocol !== "https:" || text.includes("#"))
    fail(`has a URL that is not in its plain form: ${quote(path)}`);

  const query = target.text.includes("?") ? target.text.indexOf("?") + 1 : target.text.length;
  const values = Array.from(
    target.text.slice(query).matchAll(/(?<=^|&)([^&=]*=)([^&]*)/g),
    ({ index, 1: name, 2: value }) => {
      const start = query + index + name.length;
      return { start, end: start + value.length };
    },
  );
  for (const { start, end } of runsOf(target)) {
    if (!values.some((value) => value.start === start && value.end === end))
      fail("hides part of its URL that is not a whole query value");
    if (end - start >= LINE_END_BYTES && end < target.text.length)
      throw badWebProof(
        "hides a query value that is long enough to hide the end of the URL",
        "Put that value last, or in a header.",
      );
  }
  // Where the URL does not name the host, an earlier Host header could be hidden.
  if (!isAbsolute && runsOf(target).some(({ start, end }) => end - start >= LINE_END_BYTES))
    throw badWebProof(
      "hides a query value that is long enough to hide another Host header",
      "Put that value in a header, or the whole URL in the request line.",
    );
  if (!isAbsolute && headers.slice(0, at).some(({ isHidden }) => isHidden))
    throw badWebProof(
      "hides a header before its Host header",
      "Send the Host header first, and secrets in later headers.",
    );
  return url.origin + url.pathname + target.text.slice(query - Number(target.text.includes("?")));
}

/** With a second request hidden in the first, a hidden header could join this response's head to that one's body. */
function assertOneResponse(headers: readonly Header[], sent: Transcript): void {
  const hiddenBytes = headers.reduce((sum, { value, isHidden }) => sum + (isHidden ? value.length : 0), 0);
  const sentBytes = sent.hidden.reduce((sum, each) => sum + each, 0);
  if (hiddenBytes === 0 || sentBytes === 0 || (sentBytes < REQUEST_BYTES && hiddenBytes < RESPONSE_BYTES))
    return;
  // The request's own Connection header does not count, since a hidden one could overrule it.
  if (!beforeHidden(headers).some(({ name, value }) => name === "connection" && /^close$/i.test(value)))
    throw badWebProof(
      "hides enough of its request and of its response's headers to hide a second exchange",
      "Send `Connection: close`, and show the response's headers as far as its own `Connection: close`.",
    );
}

/** A hidden value could hold the real end of the headers, and what follows be text in the real body. */
function assertHeadEnds(headers: readonly Header[], body: Transcript): void {
  const shown = beforeHidden(headers);
  // A length fixes where the body starts.
  if (shown.length === headers.length || shown.some(({ name }) => name === "content-length")) return;
  // So does JSON: it holds no line that looks like a header, and what follows a line end inside it is not JSON.
  const type = shown.find(({ name }) => name === "content-type")?.value ?? "";
  if (!/^application\/([\w.-]+\+)?json\s*(;|$)/i.test(type))
    throw badWebProof(
      "hides a response header that comes before its Content-Length and any JSON Content-Type",
      "Show that header.",
    );
  jsonOf(body, "hides a response header");
}

function beforeHidden(headers: readonly Header[]): readonly Header[] {
  const first = headers.findIndex(({ isHidden }) => isHidden);
  return first < 0 ? headers : headers.slice(0, first);
}

/** It must take up all the rest, so that there is no second exchange. */
function bodyOf({ headers, rest }: Head, side: string): Transcript {
  const [length, transfer, encoding] = FRAMING.map((name) =>
    headers.find((each) => each.name === name)?.value.toLowerCase(),
  );
  if (encoding !== undefined && encoding !== "identity")
    throw badWebProof(
      `has a ${side} body in the encoding ${quote(encoding)}`,
      "Send `Accept-Encoding: identity`.",
    );
  if (transfer === "chunked" && length === undefined) return dechunked(rest, side);
  // With no length, a prover could cut the connection, and the body with it, wherever it liked.
  if (transfer === undefined && (length ?? (side === "request" ? "0" : "")) === String(rest.text.length))
    return rest;
  return fail(`has a ${side} body whose length is not stated, or is not the stated one`);
}

function dechunked(transcript: Transcript, side: string): Transcript {
  const chunks: Transcript[] = [];
  const SIZE = /([0-9a-f]{1,8})\r\n/iy;
  for (let at = 0; ;) {
    SIZE.lastIndex = at;
    const [line, digits] =
      SIZE.exec(transcript.text) ?? fail(`has a ${side} whose chunks are malformed or hidden`);
    const [start, end] = [at + line.length, at + line.length + parseInt(digits, 16)];
    at = end + 2;
    if (!transcript.text.startsWith("\r\n", end) || (start === end && at !== transcript.text.length))
      fail(`has a ${side} whose chunks are malformed or hidden`);
    if (start === end)
      return {
        text: chunks.map(({ text }) => text).join(""),
        hidden: Buffer.concat(chunks.map(({ hidden }) => hidden)),
      };
    chunks.push(part(transcript, start, end));
  }
}

function jsonOf({ text }: Transcript, reason: string): Node {
  try {
    return readJsonTree(text);
  } catch (error) {
    throw error instanceof JsonError ? badWebProof(`${reason}, and ${error.message}`) : error;
  }
}

function assertOnlyStringsHidden(body: Transcript): void {
  const root = jsonOf(body, "hides part of its body");
  const ends = new Map<number, number>();
  for (const waiting = [root]; waiting.length > 0;) {
    const { type, offset, length, children = [] } = waiting.pop()!;
    if (type === "string") ends.set(offset + 1, offset + length - 1);
    for (const child of type === "property" ? children.slice(1) : children) waiting.push(child);
  }
  if (runsOf(body).some(({ start, end }) => ends.get(start) !== end))
    fail("hides part of its body that is not a whole JSON string value");
}

function runsOf({ hidden }: Transcript): { start: number; end: number }[] {
  const runs = [];
  for (let start = hidden.indexOf(1); start >= 0;) {
    const next = hidden.indexOf(0, start);
    runs.push({ start, end: next < 0 ? hidden.length : next });
    start = next < 0 ? -1 : hidden.indexOf(1, next);
  }
  return runs;
}

function part({ text, hidden }: Transcript, start: number, end = text.length): Transcript {
  return { text: text.slice(start, end), hidden: hidden.subarray(start, end) };
}

function textOf({ text }: Transcript): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(Buffer.from(text, "latin1"));
  } catch {
    return fail("has a body that is not UTF-8");
  }
}

function fail(fault: string): never {
  throw badWebProof(
    fault,
    "Only whole query values, header values and JSON string values may be hidden, in one plain exchange.",
  );
}
