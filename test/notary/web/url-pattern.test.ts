import { expect } from "chai";
import fc from "fast-check";
import { readUrlPattern } from "../../../src/notary/web/url-pattern";
import { LemmaError } from "../../../src/support/errors";

const CASES: Record<string, [fit: string[], others: string[]]> = {
  "api.test/me": [
    ["api.test/me", "API.test:443/me?any=1"],
    [
      "api.test/me/",
      "api.test/Me",
      "api.test/meet",
      "api.test:8443/me",
      "apixtest/me",
      "api.test.evil.test/me",
      "api.test@evil.test/me",
      "evil.test/api.test/me",
      "a.api.test/me",
    ],
  ],
  "API.test:8443/a.json": [["api.test:8443/a.json"], ["api.test/a.json", "api.test:8443/axjson"]],
  "*.api.test/": [
    ["a.api.test/", "a.b.api.test"],
    ["api.test/", "evilapi.test/", "evil.test/.api.test/"],
  ],
  "api.test/users/:name/profile": [
    ["api.test/users/ann/profile", "api.test/users/a%20%C3%A9/profile"],
    [
      "api.test/users//profile",
      "api.test/users/a/b/profile",
      "api.test/users/a%2Fb/profile",
      "api.test/users/a%3f/profile",
      "api.test/users/a?/profile",
    ],
  ],
  "api.test/public/*": [
    ["api.test/public/", "api.test/public/a/b%2Fc", "api.test/public/a..b"],
    [
      "api.test/public",
      "api.test/public/../x",
      "api.test/public/..%2fx",
      "api.test/public/%2e%2e%5Cx",
      "api.test/public/%252e%252e%252fx",
      "api.test/public/..;/x",
    ],
  ],
  "api.test/me?": [["api.test/me"], ["api.test/me?a=1"]],
  "api.test/me?user=ann&key=*": [
    ["api.test/me?user=ann&key=***", "api.test/me?user=ann&key=1&page=2"],
    [
      "api.test/me",
      "api.test/me?key=1&user=ann",
      "api.test/me?user=anne&key=1",
      "api.test/me?user=ann&key=1&user=bob",
      "api.test/me?user=ann&key=1&%75ser=bob",
    ],
  ],
  "api.test/café?q='a b'": [["api.test/caf%C3%A9?q='a%20b'"], ["api.test/cafe?q='a%20b'"]],
};

describe("a URL pattern", () => {
  for (const [pattern, [fit, others]] of Object.entries(CASES)) {
    it(`https://${pattern} fits only what it names`, () => {
      const matches = readUrlPattern(`https://${pattern}`);
      expect([...fit, ...others].filter((url) => matches(`https://${url}`))).to.deep.equal(fit);
    });
  }

  it("fits only https URLs", () => {
    expect(["http://api.test/", "api.test/", ""].filter(readUrlPattern("https://api.test/*"))).to.be.empty;
  });

  it("must have https, a whole host and a path", () => {
    const long = `https://api.test/${"a".repeat(2048)}`;
    for (const pattern of [
      "",
      "*",
      "http://api.test/",
      "https://api.test",
      "https://api.test*",
      "https://*/",
      "https://api.*/",
      "https://api.test/#a",
      long,
    ])
      expect(() => readUrlPattern(pattern), pattern).to.throw(LemmaError, "is not one");
  });

  it("reads no other mark as a regular expression would", () => {
    const path = fc.stringMatching(/^[a.+$|()[\]]{0,3}b$/);
    fc.assert(
      fc.property(path, path, (one, other) => {
        const matches = readUrlPattern(`https://api.test/${one}`);
        return matches(`https://api.test/${one}`) && matches(`https://api.test/${other}`) === (one === other);
      }),
      { seed: 8 },
    );
  });
});
