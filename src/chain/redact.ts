// An RPC URL often holds an API key, and nodes and libraries repeat it in their errors.

/** Shorter parts are words such as "v3" and "public", whose removal would only garble a message. */
const SHORTEST_SECRET = 8;

/** The parts of a URL that may be a key. Some providers put it in the host's name. */
export function secretsOfUrl(text: string): string[] {
  if (!URL.canParse(text)) return [text];
  const { username, password, hostname, pathname, search, searchParams } = new URL(text);
  const parts = [
    username,
    password,
    ...hostname.split(".").slice(0, -2),
    ...`${pathname}${search}`.split(/[/?&=]/),
  ];
  return [...parts, ...searchParams.values()].filter((part) => part.length >= SHORTEST_SECRET);
}

export function redact(message: string, secrets: readonly string[]): string {
  return secrets
    .filter((secret) => secret !== "")
    .toSorted((a, b) => b.length - a.length)
    .reduce(
      (text, secret) => text.replaceAll(secret, "<secret>"),
      message.replace(/\b(?:https?|wss?):\/\/\S+/gi, "<url>"),
    );
}
