// A pattern is an https URL in which `*` stands for any text within its part, and `/:name` for one segment of the path.
// The host may start with `*.`. With no `?`, any query matches.

import { RE2JS } from "re2js";
import { LemmaError, quote } from "../../support/errors";

const PATTERN = /^https:\/\/(\*\.)?([a-z0-9.-]+(?::\d{1,5})?)(\/[^?#]*)(?:\?([^#]*))?$/i;
const MAX_PATTERN = 2048;
/** With no escaped `/`, `\`, `?` or `#`, which a proxy may decode before the server picks a route. */
const SEGMENT = "(?:[^/%]|%(?:2[^3fF/]|3[^fF/]|5[^cC/]|[^235/][^/]))+";
/** A `..` that URL leaves in place, and that some servers follow: escaped once or more, or before a `;`. */
const CLIMB = /(?:[/\\]|%(?:25)*(?:2f|5c))(?:\.|%(?:25)*2e){2}(?:$|[/\\;]|%(?:25)*(?:2f|5c|3b))/i;

export function readUrlPattern(pattern: string): (url: string) => boolean {
  const [, anySubdomain, host, path, query = "*"] =
    (pattern.length <= MAX_PATTERN && PATTERN.exec(pattern)) || [];
  if (host === undefined) {
    throw new LemmaError(
      `The Prover's URL pattern ${quote(pattern)} is not one.`,
      'Give a host and a path, as in "https://api.example.com/users/:name" or "https://example.com/api/*".',
    );
  }
  const wanted = host.toLowerCase().replace(/:443$/, "");
  // Escaped as a URL's own path and query are.
  const { pathname, search, searchParams } = new URL(`https://host${path}?${query}`);
  return (text) => {
    if (!URL.canParse(text)) return false;
    const url = new URL(text);
    const isHost = anySubdomain ? url.host.endsWith(`.${wanted}`) : url.host === wanted;
    // A `*` must not bring in a second value for a parameter that the pattern names.
    const isRepeated = (name: string): boolean =>
      !name.includes("*") && url.searchParams.getAll(name).length > searchParams.getAll(name).length;
    return (
      url.protocol === "https:" &&
      isHost &&
      !CLIMB.test(url.pathname) &&
      fits(pathname, url.pathname, true) &&
      fits(search.slice(1), url.search.slice(1), false) &&
      ![...searchParams.keys()].some(isRepeated)
    );
  };
}

function fits(pattern: string, text: string, isPath: boolean): boolean {
  const parts = pattern.split(isPath ? /(\*+|(?<=\/):[A-Za-z]\w*)/ : /(\*+)/);
  const source = parts.map((part, i) =>
    i % 2 === 0 ? RE2JS.quote(part) : part.startsWith("*") ? ".*" : SEGMENT,
  );
  return RE2JS.matches(source.join(""), text);
}
