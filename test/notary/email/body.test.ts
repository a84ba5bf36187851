import { expect } from "chai";
import fc from "fast-check";
import { NotGenuineError } from "../../../src/notary/errors";
import { bytes, message, refusal, SEED, signed, utf8, verify } from "./harness";

const [TYPE, ENCODING] = ["content-type", "content-transfer-encoding"];
const UTF8 = "text/plain; charset=UTF-8";
const QP = "quoted-printable";

const base64 = (text: string) =>
  bytes(text)
    .toString("base64")
    .replace(/.{1,76}/g, "$&\r\n");
const quoted = (text: string) =>
  `${text
    .replace(/[^!-<>-~]/g, (each) => `=${bytes(each).toString("hex").toUpperCase()}`)
    .replace(/(?:=..|[^=]){20}/g, "$&=\r\n")}\r\n`;
const part = (type: string, body: string, more = "") => `Content-Type: ${type}\r\n${more}\r\n${body}`;
const parts = (boundary: string, ...each: string[]) =>
  `${each.map((text) => `--${boundary}\r\n${text}\r\n`).join("")}--${boundary}--\r\n`;

const read = async (
  type: string | undefined,
  encoding: string | undefined,
  body: string,
  omit: string[] = [],
) => (await verify(signed(message({ [TYPE]: type, [ENCODING]: encoding }, body), { omit }))).body;

/** All that can be had by changing the headers that are not signed. */
async function readings(types: (string | undefined)[], body: string, omit: string[]) {
  const found = new Set<string>();
  for (const type of types)
    for (const encoding of [undefined, "8bit", QP, "base64"])
      await read(type, encoding, body, omit).then(
        (text) => found.add(text),
        (error: unknown) => expect(error).to.be.instanceOf(NotGenuineError),
      );
  return [...found];
}

const ALTERNATIVE = parts(
  "000abc",
  part(UTF8, quoted(utf8("Grüße")), `Content-Transfer-Encoding: ${QP}\r\n`),
  part("text/html", "<b>Other</b>"),
);

describe("an email's body", () => {
  for (const [type, encoding, body, text] of [
    [UTF8, "8bit", utf8("Grüße\r\n\r\n日本\r\n"), "Grüße\n\n日本"],
    [UTF8, "Quoted-Printable", "a=3Db=\r\nc=20\r\n", "a=bc "],
    [UTF8, "BASE64", base64(utf8("é\r\n".repeat(40))), "é\n".repeat(40).trim()],
    ['text/plain;\r\n\tcharset="iso-8859-1"', "8bit", "caf\xe9\r\n", "café"],
    ["text/plain; charset=Windows-1252", QP, "It=92s =805\r\n", "It’s €5"],
    ["text/plain; charset=koi8-r", "base64", base64("\xc4\xc1"), "да"],
    ["text/plain; charset=shift_jis", "8bit", "\x93\xfa\x96\x7b\r\n", "日本"],
    ["text/plain; charset=ISO-2022-JP", "7bit", "\x1b$BF|K\\\x1b(B\r\n", "日本"],
    ["text/html", undefined, "<p>Hi</p>\r\n", "<p>Hi</p>"],
    ["application/pdf", "base64", base64("%PDF"), ""],
  ]) {
    it(`is decoded from ${JSON.stringify(type)} in ${encoding}`, async () => {
      expect(await read(type, encoding, body!)).to.equal(text);
    });
  }

  it("is the plain part, with no attachment, forwarded message, preamble or epilogue", async () => {
    const body = parts(
      "_004_",
      part('multipart/alternative;\r\n\tboundary="000abc"', ALTERNATIVE),
      part("text/plain", "Attached.", "Content-Disposition: attachment; filename=a.txt\r\n"),
      part("message/rfc822", message({}, "Forwarded.")),
    );
    const type = 'multipart/mixed;\r\n boundary="_004_"';
    expect(await read(type, undefined, `Before.\r\n${body}After.\r\n`)).to.equal("Grüße");
    const thunderbird = `This is a multi-part message in MIME format.\r\n${body}`;
    expect(await read(type, undefined, thunderbird, [TYPE])).to.equal("Grüße");
  });

  it("is refused with too many parts, or an encoding that cannot be", async () => {
    const type = "multipart/mixed; boundary=b";
    const many = parts("b", ...Array<string>(300).fill(part(UTF8, "x")));
    let deep = part(UTF8, "x");
    for (let i = 0; i < 20; i++) deep = part(`multipart/mixed; boundary=n${i}x`, parts(`n${i}x`, deep));
    for (const body of [many, parts("b", deep)])
      expect(await refusal(read(type, undefined, body))).to.match(/too many parts/);
    expect(await refusal(read(type, "base64", "AAAA\r\n"))).to.match(/parts inside a transfer encoding/);
    expect(await refusal(read(UTF8, "x-uuencode", "x\r\n"))).to.match(/unknown transfer encoding/);
  });

  it("is refused with a second Content-Type or encoding", async () => {
    const eml = signed(message({ [TYPE]: UTF8, [ENCODING]: "7bit" }));
    for (const extra of [`${TYPE}: text/html`, `${ENCODING}: base64`])
      expect(await refusal(verify(`${extra}\r\n${eml}`))).to.match(/more than one/);
  });

  it("comes back from either encoding as it was", async () => {
    const property = fc.asyncProperty(fc.string({ unit: "grapheme", size: "medium" }), async (text) => {
      expect(await read(UTF8, "base64", base64(utf8(text)))).to.equal(text);
      expect(await read(UTF8, QP, quoted(utf8(text)))).to.equal(text);
    });
    await fc.assert(property, { seed: SEED, numRuns: 50 });
  });

  describe("whose transfer encoding is not signed", () => {
    const [LONG, WALLET] = ["x ".repeat(35), `0x${"ab".repeat(20)}`];
    for (const [body, ...texts] of [
      ["Test\r\n", "Test"],
      ["amount=3100\r\n", "amount=3100"],
      ["code=AB12\r\n", "code=AB12"],
      ["a = b\r\n", "a = b"],
      ["caf=C3=A9\r\n", "café"],
      ["amount=3D100\r\n", "amount=100"],
      [`${LONG}pay 1=\r\n000\r\n`, `${LONG}pay 1000`],
      [
        `Please mint my token to the wallet =\r\n${WALLET}\r\n`,
        `Please mint my token to the wallet ${WALLET}`,
      ],
      [base64("Pay 10 to Bob."), "Pay 10 to Bob."],
      ["", ""],
      ["amount=20\r\n"],
      ["key=\r\nvalue\r\n"],
    ]) {
      it(`has ${texts.length} reading of ${JSON.stringify(body.slice(-24))}`, async () => {
        expect(await readings([UTF8], body, [ENCODING])).to.deep.equal(texts);
      });
    }

    it("is read in a signed charset, as Outlook sends it", async () => {
      const type = 'text/plain; charset="iso-8859-1"';
      expect(await readings([type], "caf=E9=0A=\r\nbye\r\n", [ENCODING])).to.deep.equal(["café\nbye"]);
      const long = "café ".repeat(20);
      expect(await readings([type], base64(long), [ENCODING])).to.deep.equal([long]);
      expect(await readings([type], "code=AB12\r\n", [ENCODING])).to.deep.equal([]);
    });
  });

  describe("whose Content-Type is not signed", () => {
    const TYPES = [
      ...[
        undefined,
        UTF8,
        "text/html",
        "text/plain; charset=utf-16",
        "text/plain; charset=koi8-r",
        "image/png",
      ],
      ...["000abc", "evil"].map((boundary) => `multipart/mixed; boundary=${boundary}`),
    ];
    const evil = parts("evil", part(UTF8, "Pay Eve."));
    for (const [kind, body, ...texts] of [
      ["parts, as Gmail sends them", ALTERNATIVE, "Grüße"],
      ["UTF-8", utf8("Grüße!\r\n"), "Grüße!"],
      ["parts inside a part", parts("000abc", part(UTF8, evil)), evil.replaceAll("\r", "").trim()],
      ["text that ends with a stranger's parts", `Eve wrote to you:\r\n${evil}`],
      ["parts with a footer", `${ALTERNATIVE}Unsubscribe.\r\n`],
      ["another charset", "caf\xe9\r\n"],
      ["a 7-bit charset", "\x1b$BF|K\\\x1b(B\r\n"],
    ]) {
      it(`has ${texts.length} reading of ${kind}`, async () => {
        expect(await readings(TYPES, body, [TYPE, ENCODING])).to.deep.equal(texts);
      });
    }

    it("is refused in another charset under a signed encoding", async () => {
      expect(await refusal(read(UTF8, QP, "caf=E9\r\n", [TYPE]))).to.match(/Content-Type header that is not/);
    });

    it("never has two readings", async () => {
      const piece = fc.constantFrom(
        "=",
        "=3D",
        "=C3=A9",
        "20",
        "\r\n",
        "SGk=",
        "UGF5",
        "x".repeat(60),
        " ",
        evil,
      );
      const property = fc.asyncProperty(fc.array(piece, { maxLength: 4 }), async (pieces) => {
        expect(await readings(TYPES, pieces.join(""), [TYPE, ENCODING])).to.have.length.below(2);
      });
      await fc.assert(property, { seed: SEED, numRuns: 20 });
    });
  });
});
