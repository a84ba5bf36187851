// A pattern is an https URL in which `*` stands for any text within its part, and `/:name` for one segment of the path.
// The host may start with `*.`. With no `?`, any query matches.

import { RE2JS } from "re2js";
import { LemmaError, quote } from "../../support/errors";

const PATTERN = /^https:\/\/(\*\.)?([a-z0-9.-]+(?::\d{1,5})?)(\/[^?#]*)(?:\?([^#]*))?$/i;
const MAX_PATTERN = 2048;

export function matchesUrl(pattern: string, url: URL): boolean {
  const [, anySubdomain, host, path, query = "*"] =
    (pattern.length <= MAX_PATTERN && PATTERN.exec(pattern)) || [];
  if (host === undefined) {
    throw new LemmaError(
      `The Prover's URL pattern ${quote(pattern)} is not one.`,
      'Give a host and a path, as in "https://api.example.com/users/:name" or "https://example.com/api/*".',
    );
  }
  const wanted = host.toLowerCase().replace(/:443$/, "");
  const isHost = anySubdomain ? url.host.endsWith(`.${wanted}`) : url.host === wanted;
  return isHost && fits(path, url.pathname, true) && fits(query, url.search.slice(1), false);
}

function fits(pattern: string, text: string, isPath: boolean): boolean {
  const parts = pattern.split(isPath ? /(\*+|(?<=\/):[A-Za-z]\w*)/ : /(\*+)/);
  const source = parts.map((part, i) =>
    i % 2 === 0 ? RE2JS.quote(part) : part.startsWith("*") ? ".*" : "[^/]+",
  );
  return RE2JS.matches(source.join(""), text);
}
