import { expect } from "chai";
import fc from "fast-check";
import { NotGenuineError } from "../../../src/notary/errors";
import { readExchange } from "../../../src/notary/web/http";

/** What is between ‹ and › is hidden. */
function transcript(marked: string) {
  const parts = marked.split(/[‹›]/).map((part) => Buffer.from(part));
  return {
    text: parts.map((part, i) => (i % 2 ? "*".repeat(part.length) : part.toString("latin1"))).join(""),
    hidden: Buffer.concat(parts.map((part, i) => Buffer.alloc(part.length, i % 2))),
  };
}

const sizeOf = (marked: string) => transcript(marked).text.length;
const message = (lines: string[], body = "") => `${lines.join("\r\n")}\r\n\r\n${body}`;
const get = (target = "/me", ...headers: string[]) =>
  message([`GET ${target} HTTP/1.1`, "Host: api.test", ...headers]);
const post = (body: string, ...headers: string[]) =>
  message(["POST /me HTTP/1.1", "Host: api.test", `Content-Length: ${sizeOf(body)}`, ...headers], body);
const reply = (headers: string[], body = "") => message(["HTTP/1.1 200 OK", ...headers], body);
const ok = (body = "{}", ...headers: string[]) =>
  reply([`Content-Length: ${sizeOf(body)}`, ...headers], body);
const chunks = (...parts: string[]) =>
  [...parts, ""].map((part) => `${sizeOf(part).toString(16)}\r\n${part}\r\n`).join("");
const read = (sent: string, received = ok()) =>
  readExchange({ serverName: "api.test", sent: transcript(sent), received: transcript(received) });

const CHUNKED = "Transfer-Encoding: chunked";
const JSON_TYPE = "Content-Type: application/json; charset=utf-8";
const SECRET = "Authorization: ‹Bearer 0123456789abcdef›";

function refuses(cases: Record<string, [sent: string, received: string, cause: string]>) {
  for (const [name, [sent, received, cause]] of Object.entries(cases))
    it(`refuses ${name}`, () => expect(() => read(sent, received)).to.throw(NotGenuineError, cause));
}

describe("an HTTP transcript", () => {
  describe("request", () => {
    it("gives the method, the URL and both bodies", () => {
      expect(read(post('{"q":"é"}'), ok('"☃"'))).to.deep.equal({
        method: "POST",
        url: "https://api.test/me",
        requestBody: '{"q":"é"}',
        body: '"☃"',
      });
    });

    it("may name the whole URL, and the port", () => {
      expect(read(get("https://api.test:443/me?a=1")).url).to.equal("https://api.test/me?a=1");
      expect(read(get().replace("api.test", "API.test:8443 ")).url).to.equal("https://api.test:8443/me");
    });

    it("may hide whole query values and header values", () => {
      expect(read(get("/me?a=‹123›&b=2", SECRET, "X-Empty:")).url).to.equal("https://api.test/me?a=***&b=2");
      expect(read(get("https://api.test/me?key=‹0123456789ab›")).url).to.match(/\?key=\*{12}$/);
    });

    it("does not vouch for a body that a hidden header could replace", () => {
      const smuggled = 'Authorization: ‹x\r\n\r\n{"user":"thief"}›';
      expect(read(post('{"user":"owner"}', smuggled)).requestBody).to.equal("*");
      expect(read(post("", SECRET)).requestBody).to.equal("*");
      expect(read(get("/me", SECRET)).requestBody).to.equal("");
    });

    it("is refused with no word of its query", () => {
      expect(() => read(get("/a/../me?key=secret"))).to.throw(/^(?!.*secret).*plain form/);
    });

    refuses({
      "a hidden method": [get().replace("GET", "‹GET›"), ok(), "request line"],
      "a hidden version": [get().replace("1.1", "‹1.1›"), ok(), "request line"],
      "a hidden path": [get("/‹me›"), ok(), "not a whole query value"],
      "a hidden query name": [get("/me?‹a›=1"), ok(), "not a whole query value"],
      "a hidden question mark": [get("/me‹?›a=1"), ok(), "not a whole query value"],
      "part of a query value hidden": [get("/me?a=1‹2›"), ok(), "not a whole query value"],
      "a URL whose end is really in a header": [
        get("https://api.test/me?a=‹ HTTP/1.1\nX:›&user=owner"),
        ok(),
        "end of the URL",
      ],
      "a Host hidden in the query": [
        get("/me?a=‹ HTTP/1.1\r\nHost: evil.test\r\n\r\n›"),
        ok(),
        "another Host",
      ],
      "a Host hidden in an earlier header": [
        message(["GET /me HTTP/1.1", "A: ‹\r\nHost: evil.test›", "Host: api.test"]),
        ok(),
        "before its Host",
      ],
      "a hidden Host": [get().replace("api.test", "‹api.test›"), ok(), 'hides the request header "Host"'],
      "no Host": [message(["GET /me HTTP/1.1"]), ok(), "no Host"],
      "two Hosts": [get("/me", "host: evil.test"), ok(), "twice"],
      "another Host than the certificate's": [get().replace("api.test", "evil.test"), ok(), "but asks for"],
      "a Host with a user": [get().replace("api.test", "evil.test@api.test"), ok(), "but asks for"],
      "a URL of another host": [get("https://evil.test/me"), ok(), "but asks for"],
      "a URL with a user": [get("https://a@api.test/me"), ok(), "plain form"],
      "an http URL": [get("http://api.test/me"), ok(), "plain form"],
      "escaped dots": [get("/evil/%2e%2e/me"), ok(), "plain form"],
      "a backslash": [get("/users\\me"), ok(), "plain form"],
      "a fragment": [get("/me?a#&user=owner"), ok(), "plain form"],
      "a hidden header name": [get("/me", "‹Cookie›: a"), ok(), "hides the name"],
      "a hidden header line": [get("/me", "‹Cookie: a›"), ok(), "malformed or hidden"],
      "part of a header hidden": [get("/me", "Authorization: Bearer ‹abc›"), ok(), "only part"],
      "a bare LF": [get("/me", "A: b\nHost: evil.test"), ok(), "malformed"],
      "a folded header": [get("/me", "A: b", " c"), ok(), "malformed"],
      "a hidden end of the headers": [get().replace("\r\n\r\n", "‹\r\n\r\n›"), ok(), "do not end"],
      "headers over 64 KiB": [get("/me", `A: ${"b".repeat(2 ** 16)}`), ok(), "do not end"],
      "a hidden request body": [post('{"a":"‹b›"}'), ok(), "request's body"],
      "a second request": [get() + get("/other"), ok(), "length"],
    });
  });

  describe("response", () => {
    it("joins chunks, even within a hidden string", () => {
      const body = chunks('{"a":"‹se›', '‹cret›","b":1}');
      expect(read(get(), reply([CHUNKED], body)).body).to.equal('{"a":"******","b":1}');
    });

    it("has no body for 204 or HEAD", () => {
      expect(read(get(), message(["HTTP/1.1 204 No Content"])).body).to.equal("");
      expect(read(get().replace("GET", "HEAD"), reply(["Content-Length: 5"])).body).to.equal("");
    });

    it("may hide headers where they can move nothing", () => {
      const cookie = `Set-Cookie: ‹${"a".repeat(100)}›`;
      const date = "Date: ‹Thu, 01 Jan 2026 00:00:00 GMT›";
      expect(read(get(), ok("hello", cookie)).body).to.equal("hello");
      expect(read(get("/me", SECRET), ok("hello", "Connection: close", cookie)).body).to.equal("hello");
      expect(read(get("/me?a=‹123›"), reply([JSON_TYPE, date, "Content-Length: 2"], "{}")).body).to.equal(
        "{}",
      );
    });

    const twice = get(
      "/me",
      "Connection: close",
      `A: ‹\r\nConnection: keep-alive\r\n\r\nGET /echo HTTP/1.1\r\nHost: api.test›`,
    );
    const joint = `A: ‹\r\n\r\n"thief"HTTP/1.1 200 OK\r\nContent-Length: 7›`;
    refuses({
      "an error": [get(), ok().replace("200 OK", "404 Not Found"), "status 404"],
      "a redirect": [get(), ok().replace("200 OK", "302 Found"), "status 302"],
      "a range of the body": [
        get("/me", "Range: ‹bytes=9-10›"),
        ok().replace("200 OK", "206 Partial"),
        "status 206",
      ],
      "a hidden status": [get(), ok().replace("OK", "‹OK›"), "status line"],
      "a second response": [get(), ok() + ok(), "length"],
      "a second response as the body of HEAD": [get().replace("GET", "HEAD"), ok(ok()), "has no body"],
      "the body of a hidden second request": [twice, ok('"owner"', joint), "second exchange"],
      "that body when it is JSON": [
        twice,
        reply([JSON_TYPE, joint, "Content-Length: 7"], '"owner"'),
        "second exchange",
      ],
      "that body before a Connection: close": [
        twice,
        ok('"owner"', joint, "Connection: close"),
        "second exchange",
      ],
      "the end of a page as the body": [
        get(),
        reply(["A: ‹\r\nContent-Length: 99\r\n\r\n<p>›", "Content-Length: 2"], "{}"),
        "comes before its Content-Length",
      ],
      "the last chunks as the body": [
        get(),
        reply([JSON_TYPE, CHUNKED, "A: ‹\r\n\r\n5\r\n[1,›"], chunks("2]")),
        "not JSON",
      ],
      "a body cut short": [get(), ok("1000").slice(0, -1), "length"],
      "a body of no stated length": [get(), reply([], "10"), "length"],
      "a hidden length": [get(), reply(["Content-Length: ‹2›"], "{}"), "hides the response header"],
      "two lengths": [get(), ok("{}", "content-length: 2"), "twice"],
      "a length and chunks": [get(), ok(chunks("{}"), CHUNKED), "length"],
      "chunks with no last one": [get(), reply([CHUNKED], "2\r\n{}\r\n"), "chunks"],
      "bytes after the last chunk": [get(), reply([CHUNKED], chunks("{}") + ok()), "chunks"],
      "a hidden chunk size": [get(), reply([CHUNKED], chunks("{}").replace("2", "‹2›")), "chunks"],
      "a compressed body": [get(), ok("{}", "Content-Encoding: gzip"), "Accept-Encoding: identity"],
      "compressed chunks": [get(), reply(["Transfer-Encoding: gzip, chunked"], chunks("{}")), "length"],
      "a hidden key": [get(), ok('{"‹a›":"b"}'), "whole JSON string value"],
      "part of a string hidden": [get(), ok('{"a":"b‹c›"}'), "whole JSON string value"],
      "a hidden number": [get(), ok('{"a":‹1›}'), "not JSON"],
      "hidden quotes": [get(), ok('{"a":‹"b"›}'), "not JSON"],
      "hidden text": [get(), ok("<p>‹a›</p>"), "not JSON"],
      "a hidden string under a repeated key": [get(), ok('{"a":"‹b›","a":"c"}'), "twice"],
    });

    it("refuses a body that is not UTF-8", () => {
      const received = transcript(ok("ab"));
      received.text = received.text.replace(/b$/, "\xff");
      expect(() => readExchange({ serverName: "api.test", sent: transcript(get()), received })).to.throw(
        "UTF-8",
      );
    });
  });

  it("gives the same body however it is cut into chunks", () => {
    fc.assert(
      fc.property(fc.array(fc.stringMatching(/^[a0é\r\n]{1,20}$/)), (parts) => {
        expect(read(get(), reply([CHUNKED], chunks(...parts))).body).to.equal(parts.join(""));
      }),
      { seed: 8 },
    );
  });

  it("accepts a hidden span only if it is a whole value", () => {
    const whole = `${get("/me?a=QQ&b=RR", "Cookie: SS")}|${ok('{"a":"VV","b":["WW",1]}', "Etag: XX")}`;
    const accepted = [];
    for (let start = 0; start < whole.length; start++) {
      for (let end = start + 1; end <= whole.length && whole[end - 1] !== "|"; end++) {
        const [sent, received] =
          `${whole.slice(0, start)}‹${whole.slice(start, end)}›${whole.slice(end)}`.split("|");
        try {
          read(sent, received);
          accepted.push(whole.slice(start, end));
        } catch (error) {
          if (!(error instanceof NotGenuineError)) throw error;
        }
      }
    }
    // Nothing shown tells one hidden value from two, or from one with the space before it.
    expect(accepted).to.have.members(["QQ", "RR", "QQ&b=RR", "SS", " SS", "XX", " XX", "VV", "WW"]);
  });

  it("cannot tell a hidden string from one that runs on into the next object", () => {
    const spliced = ok('[{"name":"ann","note":"‹","admin":false},{"name":"bob","note":"›","admin":true}]');
    expect(JSON.parse(read(get(), spliced).body)[0]).to.include({ name: "ann", admin: true });
  });
});
