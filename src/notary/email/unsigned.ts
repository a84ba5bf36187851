// What a signed body shows of its own form. Gmail often leaves Content-Type unsigned, and iCloud the transfer
// encoding. Anyone could change those, so the body alone decides, and one that could well be either is refused.

import { utf8Of } from "./message";

const PREAMBLE = /^(?:This is a multi-?part message in MIME format\.?)?(?:\r\n)*$/i;
const ESCAPE = /=([0-9A-F]{2})/g;
/** An encoder breaks a line only when it is nearly full. */
const FULL_LINE = 60;

export type Encoding = "8bit" | "base64" | "quoted-printable";

/**
 * The boundary of its parts, "" if it has none, or undefined if that is in doubt. Parts must fill the body: else text
 * that a stranger got into the end of a plain message could be read as its only part.
 */
export function boundaryShownBy(body: string): string | undefined {
  const lastLine = body.slice(body.lastIndexOf("\n", body.length - 3) + 1);
  const boundary = /^--([\w'()+,./:=? -]{1,70})--\r\n$/.exec(lastLine)?.[1];
  const start = boundary === undefined ? -1 : `\r\n${body}`.indexOf(`\r\n--${boundary}\r\n`);
  if (start >= 0) return PREAMBLE.test(body.slice(0, start)) ? boundary : undefined;
  return /(?:^|\n)--[^\r\n]+\r\n(?:content-|mime-version:)/i.test(body) ? undefined : "";
}

/** Undefined if it is in doubt. `isUtf8` says whether the text must be that once it is decoded. */
export function encodingShownBy(body: string, isUtf8: boolean): Encoding | undefined {
  const joined = body.replaceAll("\r\n", "");
  if (joined.length % 4 === 0 && /^[A-Za-z0-9+/]+={0,2}$/.test(joined)) {
    if (isText(utf8Of(atob(joined)))) return "base64";
    const isWrapped = /^[^\r]{76}\r\n[^\r]/.test(body);
    if (!isUtf8) return isWrapped ? "base64" : undefined;
    if (isWrapped) return undefined;
  }

  if (!body.includes("=") || /=(?![0-9A-F]{2}|\r\n)|[^ -~\t\r\n]/.test(body)) return "8bit";
  const unescaped = (text: string): string =>
    text.replace(ESCAPE, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  const decoded = unescaped(body.replaceAll("=\r\n", ""));
  const isText8 = isText(utf8Of(decoded));
  const hasSign =
    /=3D|=0A=\r\n/.test(body) ||
    (isText8 && /[\x80-\xff]/.test(decoded)) ||
    body.split("\r\n").some(isBrokenWhenFull);
  // No encoder escapes a letter or a digit, but for the F of "From ". So "amount=3100" is just that.
  const escaped = unescaped((body.replaceAll("=46rom", "").match(ESCAPE) ?? []).join(""));
  if (/[A-Za-z0-9]/.test(escaped) || (isUtf8 && !isText8)) return hasSign ? undefined : "8bit";
  return hasSign ? "quoted-printable" : undefined;
}

/** Apple Mail breaks before the word that would not fit. */
function isBrokenWhenFull(line: string, at: number, lines: readonly string[]): boolean {
  const nextWord = line.endsWith(" =") ? (lines[at + 1] ?? "").split(" ", 1)[0] : "";
  return line.endsWith("=") && line.length + nextWord.length >= FULL_LINE;
}

/** With no control character, and nothing that a decoder could not read. */
export function isText(text: string | undefined): boolean {
  return text !== undefined && !/(?![\t\n\f\r])[\p{Cc}\ufffd]/u.test(text);
}
