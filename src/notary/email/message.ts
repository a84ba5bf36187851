// A message's headers and body, read once and strictly, so that the signature and the values are of the same bytes.
// Text here has one character for each byte. It uses nothing of Node's, since a browser prepares emails too.

import { quote } from "../../support/errors";
import { badEmail } from "../errors";

export const MAX_EMAIL_BYTES = 2 ** 21;
const MAX_HEAD_LINES = 4096;
const MAX_HEAD_BYTES = 2 ** 18;
/** A Solidity string reaches Lemma as UTF-8, so a message that is not goes as a data URL. */
const DATA_URL = "data:message/rfc822;base64,";

export interface Header {
  /** In lower case. */
  readonly name: string;
  /** The whole of it, folded as it came, with no line end. */
  readonly raw: string;
}

export interface Message {
  readonly headers: readonly Header[];
  /** With CRLF line ends. */
  readonly body: string;
}

export function readMessage(bytes: Uint8Array): Message {
  if (bytes.length > MAX_EMAIL_BYTES)
    throw badEmail(`has over ${MAX_EMAIL_BYTES} bytes`, "Use one with no large attachment.");
  const saved = binaryOf(bytes);
  if (saved.startsWith("\xd0\xcf\x11\xe0"))
    throw badEmail(
      "is an Outlook .msg file, which does not keep what was signed",
      "Download it as an .eml file.",
    );
  if (/^(\xff\xfe|\xfe\xff)/.test(saved)) throw badEmail("has been saved as UTF-16");
  // Mail programs save LF or CR where CRLF was signed, and some put a mark or a mailbox's "From " line first.
  const text = (saved.includes("\n") ? saved : saved.replaceAll("\r", "\n"))
    .replace(/^(\xef\xbb\xbf)?[\r\n]*(From +[^ \t:\n][^\n]*\n)?/, "")
    .replace(/\r?\n/g, "\r\n");
  const end = text.indexOf("\r\n\r\n");
  const head = end < 0 ? text.replace(/\r\n$/, "") : text.slice(0, end);
  if (head.length > MAX_HEAD_BYTES || head.split("\n").length > MAX_HEAD_LINES)
    throw badEmail("has too many headers, or is not an email");
  const lines = head.split(/\r\n(?![ \t])/);
  const headers = lines.map((raw) => {
    const name = /^([!-9;-~]+)[ \t]*:/.exec(raw)?.[1].toLowerCase();
    if (name === undefined)
      throw badEmail("has a line among its headers that is not a header, or is not an email");
    // eslint-disable-next-line no-control-regex -- parsers disagree on where these end a line
    if (/[\0-\x08\x0b\x0c\x0e-\x1a\x1c-\x1f]|\r(?!\n)/.test(raw))
      throw badEmail(`has a control character in its header ${quote(name)}`);
    return { name, raw };
  });
  return { headers, body: end < 0 ? "" : text.slice(end + 4) };
}

/** Unfolded, with each run of white space as one space, which is all that a relaxed signature fixes. */
export function relaxedValue({ raw }: Header): string {
  return raw
    .slice(raw.indexOf(":") + 1)
    .replace(/[ \t\r\n]+/g, " ")
    .replace(/^ | $/g, "");
}

export function valueOf(header: Header): string {
  return utf8Of(relaxedValue(header)) ?? fail(`has a header ${quote(header.name)} that is not UTF-8`);
}

/** A second one could be shown in place of the one that was signed. */
export function theHeader({ headers }: Message, name: string): Header | undefined {
  const found = headers.filter((header) => header.name === name);
  return found.length > 1 ? fail(`has more than one ${quote(name)} header`) : found[0];
}

/** As the `email` of an UnverifiedEmail. */
export function packEmail(bytes: Uint8Array): string {
  return utf8Of(binaryOf(bytes)) ?? DATA_URL + btoa(binaryOf(bytes));
}

export function unpackEmail(bytes: Uint8Array): Uint8Array {
  if (binaryOf(bytes.subarray(0, DATA_URL.length)) !== DATA_URL) return bytes;
  try {
    return bytesOf(atob(binaryOf(bytes.subarray(DATA_URL.length))));
  } catch {
    return fail("is not in base64, though it says so");
  }
}

export function utf8Of(binary: string): string | undefined {
  try {
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytesOf(binary));
  } catch {
    return undefined;
  }
}

export function bytesOf(binary: string): Uint8Array {
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < binary.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}

function binaryOf(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += 8192)
    text += String.fromCharCode(...bytes.subarray(at, at + 8192));
  return text;
}

function fail(fault: string): never {
  throw badEmail(fault);
}
