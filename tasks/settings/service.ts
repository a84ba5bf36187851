import { programNameSchema } from "../../src/receipt/names";
import { DEFAULT_LIMITS, type Limits, type Peer, type ServiceSettings } from "../../src/service/settings";
import { quote } from "../../src/support/errors";
import { countAt, invalid, isObject, listAt, objectAt, optional, pathAt, textAt, urlAt } from "./values";

const KEY = "lemma.service";
const SETTINGS = [
  "host",
  "port",
  "folder",
  "redis",
  "url",
  "workers",
  "tokens",
  "origins",
  "peers",
  "submit",
  "limits",
];
const MIN_TOKEN_LENGTH = 20;
const [MAX_PORT, MAX_WORKERS, DAY] = [65_535, 256, 86_400];
const MAX_LIMITS: Limits = {
  bodyBytes: 2 ** 28,
  requestsPerMinute: 1e9,
  queue: 1e6,
  jobSeconds: DAY,
  graceSeconds: DAY,
};

export function serviceAt(value: unknown, root: string): ServiceSettings {
  const given = objectAt(KEY, value ?? {}, SETTINGS);
  const { host = "127.0.0.1", port = 3000, folder = "service", workers = 1, submit = false } = given;
  if (typeof submit !== "boolean")
    throw invalid(`${KEY}.submit`, "is neither true nor false", "Give one of those.");
  return {
    host: textAt(`${KEY}.host`, host, "an address to listen on"),
    port: port === 0 ? 0 : countAt(`${KEY}.port`, port, MAX_PORT),
    folder: pathAt(`${KEY}.folder`, folder, root),
    // Empty counts as absent, so that `vars.get(name, "")` serves on a machine with no Redis.
    redis: optional(given.redis === "" ? undefined : given.redis, redisAt),
    url: optional(given.url, (each) => plainUrlAt(`${KEY}.url`, each).href),
    workers: workers === 0 ? 0 : countAt(`${KEY}.workers`, workers, MAX_WORKERS),
    tokens: tokensAt(given.tokens ?? {}),
    origins: listAt(`${KEY}.origins`, given.origins ?? []).map((each, i) =>
      originAt(`${KEY}.origins[${i}]`, each),
    ),
    peers: listAt(`${KEY}.peers`, given.peers ?? []).map((each, i) => peerAt(`${KEY}.peers[${i}]`, each)),
    submit,
    limits: limitsAt(given.limits ?? {}),
  };
}

function redisAt(value: unknown): string {
  if (typeof value === "string" && /^rediss?:\/\/./.test(value) && URL.canParse(value)) return value;
  throw invalid(`${KEY}.redis`, "is not a Redis URL", "Give one such as redis://127.0.0.1:6379.");
}

function tokensAt(value: unknown): ServiceSettings["tokens"] {
  const tokens = new Map<string, { token: string; secondsPerDay?: number }>();
  for (const [name, each] of Object.entries(objectAt(`${KEY}.tokens`, value))) {
    // A long or odd name is not repeated: one who has the two the wrong way round has a token there.
    if (!programNameSchema.safeParse(name).success)
      throw invalid(
        `${KEY}.tokens`,
        "has a name that is not plain",
        "Write { name: token }, with letters, digits, - and _ in the name.",
      );
    const key = `${KEY}.tokens.${name.length < MIN_TOKEN_LENGTH ? name : `${name.slice(0, 4)}…`}`;
    const given = isObject(each) ? objectAt(key, each, ["token", "secondsPerDay"]) : { token: each };
    const token = tokenAt(key, given.token);
    const twin = [...tokens].find(([, other]) => other.token === token);
    if (twin) throw invalid(key, `is also the token of ${quote(twin[0])}`, "Give each its own.");
    tokens.set(name, {
      token,
      secondsPerDay: optional(given.secondsPerDay, (each) => countAt(`${key}.secondsPerDay`, each, 1e9)),
    });
  }
  return tokens;
}

function tokenAt(key: string, value: unknown): string {
  if (typeof value === "string" && /^[!-~]+$/.test(value) && value.length >= MIN_TOKEN_LENGTH) return value;
  throw invalid(
    key,
    `is not a token of ${MIN_TOKEN_LENGTH} or more ASCII characters, with no space`,
    "Make one with: openssl rand -hex 32",
  );
}

function originAt(key: string, value: unknown): string {
  const { origin, href } = plainUrlAt(key, value);
  if (href === `${origin}/` && !origin.includes("*")) return origin;
  throw invalid(
    key,
    "is not one origin",
    "Give a scheme, a host and any port, as in https://app.example.com.",
  );
}

function peerAt(key: string, value: unknown): Peer {
  const { url, token } = objectAt(key, value, ["url", "token"]);
  return {
    url: plainUrlAt(`${key}.url`, url).href,
    token: optional(token, (each) => tokenAt(`${key}.token`, each)),
  };
}

function plainUrlAt(key: string, value: unknown): URL {
  const url = urlAt(key, value);
  if (url.username + url.password === "") return url;
  throw invalid(key, "has a user or a password", "Leave those out.");
}

function limitsAt(value: unknown): Limits {
  const given = objectAt(`${KEY}.limits`, value, Object.keys(DEFAULT_LIMITS));
  const limits = { ...DEFAULT_LIMITS };
  for (const name of Object.keys(limits) as (keyof Limits)[])
    limits[name] = countAt(`${KEY}.limits.${name}`, given[name] ?? limits[name], MAX_LIMITS[name]);
  return limits;
}
