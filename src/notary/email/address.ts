// The addresses in a From or To header. Mail parsers guess at what is malformed, each in its own way. This refuses it.

import { quote } from "../../support/errors";
import { badEmail } from "../errors";
import { type Message, theHeader, valueOf } from "./message";

const ATOM = "[A-Za-z0-9!#$%&'*+/=?^_`{|}~-]+";
const LABEL = "[A-Za-z0-9](?:[A-Za-z0-9-]{0,61}[A-Za-z0-9])?";
const ADDRESS = new RegExp(`^(${ATOM}(?:\\.${ATOM})*)@(${LABEL}(?:\\.${LABEL})+)$`);
const MAX_ADDRESS = 254;
/** A quoted string, a comment with none inside it, an address in angle brackets, a mark, or a word. */
const TOKEN = / |"(?:[^"\\]|\\.)*"|\((?:[^()\\]|\\.)*\)|<[^<>]*>|[,:;]|[^ "(),:;<>\\]+/y;

/** The one address that the message is from, with its domain in lower case. */
export function senderOf(message: Message): { address: string; domain: string } {
  const header = theHeader(message, "from");
  const addresses = header ? addressesIn(valueOf(header), "From", false) : [];
  if (addresses.length !== 1) throw badEmail(`names ${addresses.length} senders, and not one`);
  return { address: addresses[0], domain: addresses[0].split("@")[1] };
}

export function addressesIn(value: string, header: string, takesGroups: boolean): string[] {
  const malformed = (): never => {
    throw badEmail(
      `has a ${header} header that is not plain addresses: ${quote(value)}`,
      "Use a message whose addresses are like name@example.com.",
    );
  };
  const addresses: string[] = [];
  let words: string[] = [];
  const endMailbox = (): void => {
    if (words.length === 0) return;
    const last = words.pop()!;
    const text = last.startsWith("<") ? last.slice(1, -1) : words.length === 0 ? last : malformed();
    // A name may be the address over again. Any other address there is one that some parser would take.
    if (
      words.some(
        (word) => word.startsWith("<") || (!word.startsWith('"') && word.includes("@") && word !== text),
      )
    )
      malformed();
    const [, local, domain] = (text.length <= MAX_ADDRESS && ADDRESS.exec(text)) || malformed();
    addresses.push(`${local}@${domain.toLowerCase()}`);
    words = [];
  };
  for (let at = 0; at < value.length;) {
    TOKEN.lastIndex = at;
    const [token] = TOKEN.exec(value) ?? malformed();
    at += token.length;
    if ((token === ":" || token === ";") && !takesGroups) malformed();
    if (token === "," || token === ";") endMailbox();
    else if (token === ":") words = words.some((word) => /^<|^[^"]*@/.test(word)) ? malformed() : [];
    else if (token !== " " && !token.startsWith("(")) words.push(token);
  }
  endMailbox();
  return addresses;
}
