// What a message's DKIM signatures claim (RFC 6376). Nothing here checks one.

import { quote } from "../../support/errors";
import { badEmail, type NotGenuineError } from "../errors";
import type { Header, Message } from "./message";

const MAX_SIGNATURES = 10;
const MAX_SIGNATURE_BYTES = 8192;
const FORMS = /^(simple|relaxed)(?:\/(simple|relaxed))?$/;
const TIME = /^\d{1,12}$/;
const NAME = /^[a-z0-9_-]+(\.[a-z0-9_-]+)*$/;

export interface Signature {
  readonly header: Header;
  readonly tags: ReadonlyMap<string, string>;
  /** This and the next two are in lower case. */
  readonly domain: string;
  /** Of the DNS record that has its key. */
  readonly recordName: string;
  readonly signedHeaders: readonly string[];
  readonly isRelaxed: { readonly head: boolean; readonly body: boolean };
}

/** A malformed one is left out, as another may be good. */
export function signaturesOf({ headers }: Message): Signature[] {
  const found = headers.filter(({ name }) => name === "dkim-signature");
  if (found.length > MAX_SIGNATURES) throw badEmail(`has over ${MAX_SIGNATURES} DKIM signatures`);
  const signatures = found.flatMap((header) => {
    if (header.raw.length > MAX_SIGNATURE_BYTES) return [];
    const tags = tagsIn(header.raw.slice(header.raw.indexOf(":") + 1));
    const [domain, selector, names] = ["d", "s", "h"].map((tag) => tags?.get(tag)?.toLowerCase() ?? "");
    const forms = FORMS.exec(tags?.get("c")?.toLowerCase() ?? "simple");
    if (
      tags?.get("v") !== "1" ||
      forms === null ||
      !["t", "x"].every((tag) => TIME.test(tags.get(tag) ?? "0")) ||
      !NAME.test(domain) ||
      !NAME.test(selector) ||
      !tags.get("b") ||
      !tags.get("bh")
    )
      return [];
    return {
      header,
      tags,
      domain,
      recordName: `${selector}._domainkey.${domain}`,
      signedHeaders: names.split(":"),
      isRelaxed: { head: forms[1] === "relaxed", body: forms[2] === "relaxed" },
    };
  });
  if (signatures.length > 0) return signatures;
  throw badEmail(
    `has no ${found.length > 0 ? "well-formed " : ""}DKIM signature`,
    "Save it from the mailbox that received it: a sender's own copy is from before it was signed.",
  );
}

/** With no white space. Undefined if one is malformed or comes twice. */
export function tagsIn(list: string): Map<string, string> | undefined {
  const tags = new Map<string, string>();
  for (const part of list
    .split(";")
    .map((each) => each.replace(/[ \t\r\n]+/g, ""))
    .filter(Boolean)) {
    const [, name, value] = /^([A-Za-z]\w*)=([!-~]*)$/.exec(part) ?? [];
    if (name === undefined || tags.has(name.toLowerCase())) return undefined;
    tags.set(name.toLowerCase(), value);
  }
  return tags;
}

/** Only the sender's own domain can speak for the sender. */
export function notFromSigner(sender: string, signers: readonly string[]): NotGenuineError {
  const isParent = (signer: string): boolean => sender.endsWith(`.${signer}`);
  const listed = [...new Set(signers)].map(
    (signer) => `${quote(signer)}${isParent(signer) ? ", which is only a parent of that domain" : ""}`,
  );
  return badEmail(
    `is from ${quote(sender)}, but is signed by ${listed.join(" and by ")}`,
    "A provider signs with its default domain until DKIM is set up for the sender's own. Have that done, and send it again.",
  );
}
