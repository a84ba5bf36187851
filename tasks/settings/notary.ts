import type { NotaryUserConfig } from "../api";
import { countAt, invalid, listAt, objectAt, optional, textAt, urlAt } from "./values";

const [DAY, MINUTE_MS, MAX_BYTES] = [86_400, 60_000, 2 ** 21];

/** Keys and hosts are checked when the notary starts. */
export function notaryAt(value: unknown): NotaryUserConfig {
  const { dns, web } = objectAt("lemma.notary", value ?? {}, ["dns", "web"]);
  return {
    dns: optional(dns, (each) => dnsAt("lemma.notary.dns", each)),
    web: optional(web, (each) => webAt("lemma.notary.web", each)),
  };
}

function dnsAt(key: string, value: unknown): NotaryUserConfig["dns"] {
  const given = objectAt(key, value, ["resolvers", "key", "validSeconds"]);
  return {
    key: pemAt(`${key}.key`, given.key),
    resolvers: listAt(`${key}.resolvers`, given.resolvers).map(
      (each, i) => urlAt(`${key}.resolvers[${i}]`, each).href,
    ),
    validSeconds: optional(given.validSeconds, (each) => countAt(`${key}.validSeconds`, each, 30 * DAY)),
  };
}

function webAt(key: string, value: unknown): NotaryUserConfig["web"] {
  const given = objectAt(key, value, ["allow", "key", "maxBytes", "timeoutMs"]);
  return {
    key: pemAt(`${key}.key`, given.key),
    allow: listAt(`${key}.allow`, given.allow ?? []).map((each, i) =>
      textAt(`${key}.allow[${i}]`, each, "a host's name"),
    ),
    maxBytes: optional(given.maxBytes, (each) => countAt(`${key}.maxBytes`, each, MAX_BYTES)),
    timeoutMs: optional(given.timeoutMs, (each) => countAt(`${key}.timeoutMs`, each, MINUTE_MS)),
  };
}

/** Empty counts as absent, so that `vars.get(name, "")` serves on machines that are no notary. */
function pemAt(key: string, value: unknown): string | undefined {
  if (value === undefined || typeof value === "string") return value || undefined;
  throw invalid(key, "is not text", "Give a private key in PEM.");
}
