// Asks several DNS-over-HTTPS resolvers for a DKIM key, and signs it if they all agree.

import { type KeyObject, sign } from "node:crypto";
import { LemmaError, quote } from "../../support/errors";
import { BadRequestError } from "../errors";
import { fetchJson, urlOf } from "../fetch-json";
import { derOf, readPrivateKey } from "../keys";
import { plainName, plainText, signedText, TXT } from "./dns-record";

const CNAME = 5;
const [NO_ERROR, NO_SUCH_NAME] = [0, 3];
const MAX_ALIASES = 8;
const MAX_NAME = 253;
const MAX_VALID_SECONDS = 30 * 86_400;
const MAX_TIMEOUT_MS = 600_000;
const KEY_NAME = /^([a-z0-9_-]{1,63}\.)+_domainkey(\.[a-z0-9_-]{1,63})+$/;
const LOOPBACK = /^(127(\.\d+){3}|\[::1\]|localhost)$/;

export interface DnsNotaryOptions {
  /** A private RSA key, or its PEM. */
  key: KeyObject | string;
  /** At least two URLs that answer in the JSON of DNS over HTTPS. */
  resolvers: readonly string[];
  /** How long its word holds. Default: 3600. */
  validSeconds?: number;
  /** For each resolver. Default: 5000. */
  timeoutMs?: number;
}

interface Answer {
  readonly name: string;
  readonly type: number;
  readonly TTL: number;
  readonly data: string;
}

export class DnsNotary {
  readonly key: KeyObject;
  readonly #resolvers: readonly URL[];
  readonly #validSeconds: number;
  readonly #timeoutMs: number;

  constructor({ key, resolvers, validSeconds = 3600, timeoutMs = 5000 }: DnsNotaryOptions) {
    this.key = readPrivateKey("dns", key);
    this.#resolvers = resolvers.map((each) => urlOf(each, "a resolver"));
    [this.#validSeconds, this.#timeoutMs] = [validSeconds, timeoutMs];
    // Another port of the same host is the same party, unless it is on this machine.
    const hosts = new Set(
      this.#resolvers.map(({ host, hostname }) => (LOOPBACK.test(hostname) ? host : plainName(hostname))),
    );
    if (
      hosts.size < 2 ||
      this.#resolvers.some(({ protocol, hostname }) => protocol !== "https:" && !LOOPBACK.test(hostname))
    )
      throw new LemmaError(
        "A DNS notary needs two or more resolvers, on different hosts, over HTTPS.",
        "Give their URLs as `resolvers`.",
      );
    for (const [name, time, most] of [
      ["validSeconds", validSeconds, MAX_VALID_SECONDS],
      ["timeoutMs", timeoutMs, MAX_TIMEOUT_MS],
    ] as const)
      if (!Number.isInteger(time) || time < 1 || time > most)
        throw new LemmaError(`\`${name}\` is out of range.`, `Give a whole number from 1 to ${most}.`);
  }

  /** The reply of docs/email.md. It has no answer, and no signature, where there is no record. */
  async answer(givenName: string, type: string): Promise<object> {
    const name = plainName(givenName);
    if (!/^(TXT|16)$/i.test(type) || name.length > MAX_NAME || !KEY_NAME.test(name))
      throw new BadRequestError(
        "This notary signs only the TXT records of DKIM keys.",
        "Ask for <selector>._domainkey.<domain> and the type TXT.",
      );
    const found = await Promise.all(this.#resolvers.map((resolver) => this.#ask(resolver, name)));
    const [{ data }] = found;
    if (found.some((each) => each.data !== data))
      throw new LemmaError(
        `The resolvers disagree on ${quote(name)}.`,
        "The record may be changing. Try again later.",
      );

    const question = { TC: false, RD: true, RA: true, AD: false, CD: false, Question: [{ name, type: TXT }] };
    if (data === undefined) return { Status: NO_SUCH_NAME, ...question };
    const validUntil = Math.floor(Date.now() / 1000) + this.#validSeconds;
    const signature = sign(
      "sha256",
      Buffer.from(signedText({ name, recordType: TXT, data }, BigInt(validUntil))),
      this.key,
    );
    return {
      ...{ Status: NO_ERROR, ...question },
      Answer: [{ name, type: TXT, TTL: Math.min(...found.map(({ ttl }) => ttl)), data }],
      VerificationData: {
        valid_until: validUntil,
        signature: signature.toString("base64"),
        pub_key: derOf(this.key).toString("base64"),
      },
    };
  }

  /** Follows aliases from the name that was asked for. A record of any other name counts for nothing. */
  async #ask(resolver: URL, name: string): Promise<{ data?: string; ttl: number }> {
    const url = new URL(resolver);
    url.searchParams.set("name", name);
    url.searchParams.set("type", "TXT");
    const request = {
      party: "The resolver",
      accept: "application/dns-json",
      maxBytes: 2 ** 16,
      timeoutMs: this.#timeoutMs,
    };
    const {
      Status,
      TC,
      Answer = [],
    } = ((await fetchJson(url, request)) ?? {}) as { Status?: number; TC?: boolean; Answer?: Answer[] };
    const fail = (fault: string): never => {
      throw new LemmaError(`The resolver at ${url.host} ${fault} for ${quote(name)}.`, "Try again later.");
    };
    const isWellFormed =
      Array.isArray(Answer) &&
      Answer.every((each) => typeof each?.name === "string" && typeof each.data === "string");
    if ((Status !== NO_ERROR && Status !== NO_SUCH_NAME) || TC === true || !isWellFormed)
      fail("has no whole answer");

    const at = (owner: string, type: number): Answer[] =>
      Answer.filter((each) => each.type === type && plainName(each.name) === owner);
    let owner = name;
    for (let hops = 0; at(owner, CNAME).length > 0; hops++) {
      if (hops === MAX_ALIASES || at(owner, CNAME).length > 1) fail("gives aliases that lead to no one name");
      owner = plainName(at(owner, CNAME)[0].data);
    }
    // A wildcard can put other text, such as an SPF record, at a key's name.
    const records = (Status === NO_ERROR ? at(owner, TXT) : []).filter(({ data }) =>
      /(^|;)\s*p\s*=/.test(plainText(data)),
    );
    if (new Set(records.map(({ data }) => plainText(data))).size > 1) fail("gives more than one key");
    const [record] = records;
    return record
      ? { data: plainText(record.data), ttl: Number.isSafeInteger(record.TTL) ? Math.max(record.TTL, 0) : 0 }
      : { ttl: 0 };
  }
}
