// The text of a signed message. Gmail often leaves Content-Type unsigned, and iCloud the transfer encoding. Anyone
// could change those, so an unsigned one counts only where the signed body bears it out.

import PostalMime from "postal-mime";
import { quote } from "../../support/errors";
import { badEmail } from "../errors";
import { bytesOf, type Message, theHeader, utf8Of, valueOf } from "./message";

const LIMITS = { maxNestingDepth: 16, maxPartCount: 256, forceRfc822Attachments: true };
const FITS: Record<string, ((body: string) => boolean) | undefined> = {
  "7bit": () => true,
  "8bit": () => true,
  binary: () => true,
  base64: (body) => /^[A-Za-z0-9+/]*={0,2}$/.test(body.replaceAll("\r\n", "")),
  "quoted-printable": (body) => !/=(?![0-9A-F]{2}|\r\n)|[^ -~\t\r\n]/.test(body),
};

export function decodeSubject(value: string): string {
  const subject = PostalMime.decodeWords(value);
  if (/[\p{Cc}\p{Surrogate}]/u.test(subject.replaceAll("\t", "")))
    throw badEmail("has a control character in its subject");
  return subject;
}

/** Its plain text, or if it has none its HTML, with LF line ends and none at the end. `body` is as it was signed. */
export async function decodeBody(
  message: Message,
  body: string,
  signedHeaders: readonly string[],
): Promise<string> {
  const [type, encoding] = ["content-type", "content-transfer-encoding"].map((name) => {
    const header = theHeader(message, name);
    return { value: header && valueOf(header), isSigned: signedHeaders.includes(name) };
  });
  const transfer = encoding.value?.toLowerCase() ?? "7bit";
  if (!Object.hasOwn(FITS, transfer)) throw badEmail(`has the unknown transfer encoding ${quote(transfer)}`);
  if (!encoding.isSigned && !FITS[transfer]!(body)) throw unsigned("Content-Transfer-Encoding");
  const contentType = type.isSigned
    ? (type.value ?? "text/plain")
    : typeShownBy(body, type.value ?? "text/plain");

  const isPlain = /^(7bit|8bit|binary)$/.test(transfer);
  if (!isPlain && /^multipart\//i.test(contentType)) throw badEmail("has parts inside a transfer encoding");
  const head = new TextEncoder().encode(
    `Content-Type: ${contentType}\r\nContent-Transfer-Encoding: ${transfer}\r\n\r\n`,
  );
  const { text, html } = await PostalMime.parse(Buffer.concat([head, bytesOf(body)]), LIMITS).catch(() => {
    throw badEmail("has too many parts, or parts that cannot be read");
  });
  const content = (text ?? html ?? "").replaceAll("\r\n", "\n");
  // It was read as UTF-8, whatever its header claims.
  const isClaimedOther = /charset\s*=\s*"?(?!"|utf-?8\b|us-ascii\b)/i.test(type.value ?? "");
  if (!type.isSigned && !contentType.startsWith("multipart") && isClaimedOther && /[^ -~\t\n]/.test(content))
    throw unsigned("Content-Type");
  if (!type.isSigned && isPlain && !contentType.startsWith("multipart") && utf8Of(body) === undefined)
    throw unsigned("Content-Type");
  let end = content.length;
  while (content[end - 1] === "\n") end--;
  return content.slice(0, end);
}

/** A body that has parts ends with their boundary, so no header can choose another. */
function typeShownBy(body: string, claimed: string): string {
  const lastLine = body.slice(body.lastIndexOf("\n", body.length - 3) + 1);
  const boundary = /^--([\w'()+,./:=? -]{1,70})--\r\n$/.exec(lastLine)?.[1];
  const hasParts = boundary !== undefined && `\r\n${body}`.includes(`\r\n--${boundary}\r\n`);
  if (hasParts !== /^multipart\//i.test(claimed) || (hasParts && !claimed.includes(boundary)))
    throw unsigned("Content-Type");
  return hasParts ? `multipart/alternative; boundary="${boundary}"` : "text/plain; charset=utf-8";
}

function unsigned(name: string): Error {
  return badEmail(`has a ${name} header that is not signed, and that its body does not bear out`);
}
