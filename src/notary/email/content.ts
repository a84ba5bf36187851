// The text of a signed message. It depends on nothing that is not signed.

import PostalMime from "postal-mime";
import { quote } from "../../support/errors";
import { badEmail } from "../errors";
import { bytesOf, type Message, theHeader, valueOf } from "./message";
import { boundaryShownBy, type Encoding, encodingShownBy, isText } from "./unsigned";

const LIMITS = { maxNestingDepth: 16, maxPartCount: 256, forceRfc822Attachments: true };
const OTHER_CHARSET = /charset\s*=\s*"?(?![\s"]|utf-?8\b|us-ascii\b)/i;
const MULTIPART = /^multipart\//i;
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

interface Claim {
  readonly value: string;
  readonly isSigned: boolean;
}

export function decodeSubject(value: string): string {
  const subject = mended(PostalMime.decodeWords(value));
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
  const claimOf = (name: string, byDefault: string): Claim => {
    const header = theHeader(message, name);
    return { value: header ? valueOf(header) : byDefault, isSigned: signedHeaders.includes(name) };
  };
  const claimed = claimOf("content-type", "text/plain");
  const type = typeOf(claimed, body);
  const encoding = encodingOf(claimOf("content-transfer-encoding", "7bit"), type, body);
  const head = `Content-Type: ${type}\r\nContent-Transfer-Encoding: ${encoding}\r\n\r\n`;
  const whole = Buffer.concat([Buffer.from(head), bytesOf(body)]);
  const { text, html } = await PostalMime.parse(whole, LIMITS).catch(() => {
    throw badEmail("has too many parts, or parts that cannot be read");
  });
  const content = (text ?? html ?? "").replaceAll("\r\n", "\n");
  // It was read as UTF-8, whatever its header claims.
  if (!claimed.isSigned && !MULTIPART.test(type))
    if (!isText(content) || (OTHER_CHARSET.test(claimed.value) && /[^ -~\t\n]/.test(content)))
      throw unsigned("Content-Type");
  let end = content.length;
  while (content[end - 1] === "\n") end--;
  return mended(content.slice(0, end));
}

function typeOf({ value, isSigned }: Claim, body: string): string {
  if (isSigned) return value;
  const boundary = boundaryShownBy(body);
  if (boundary === undefined || (boundary !== "") !== MULTIPART.test(value) || !value.includes(boundary))
    throw unsigned("Content-Type");
  return boundary === "" ? "text/plain; charset=utf-8" : `multipart/alternative; boundary="${boundary}"`;
}

function encodingOf({ value, isSigned }: Claim, type: string, body: string): Encoding {
  const claimed = value.toLowerCase().replace(/^(7bit|binary)$/, "8bit");
  if (claimed !== "8bit" && claimed !== "base64" && claimed !== "quoted-printable")
    throw badEmail(`has the unknown transfer encoding ${quote(value)}`);
  const hasParts = MULTIPART.test(type);
  if (hasParts && claimed !== "8bit") throw badEmail("has parts inside a transfer encoding");
  if (isSigned || hasParts) return claimed;
  const shown = encodingShownBy(body, /^text\//i.test(type) && !OTHER_CHARSET.test(type));
  const hasNothingToDecode = claimed === "base64" ? body.trim() === "" : !body.includes("=");
  if (shown === claimed || (shown === "8bit" && hasNothingToDecode)) return shown;
  throw unsigned("Content-Transfer-Encoding");
}

/** Some versions of Node read Windows-1252 as Latin-1, and operators must agree on the text. */
function mended(text: string): string {
  return text.replace(/[\x80-\x9f]/g, (control) => WINDOWS_1252[control.charCodeAt(0) - 0x80]);
}

function unsigned(name: string): Error {
  return badEmail(
    `has a ${name} header that is not signed, and that its body does not bear out`,
    "If it has not been edited, have it sent again as formatted text, which comes in parts with signed headers.",
  );
}
