import { expect } from "chai";
import { MAX_EMAIL_BYTES } from "../../../src/notary/email/message";
import { message, PLAIN, refusal, signed, utf8, verify } from "./harness";

const withHeaders = (headers: Record<string, string | undefined>) => verify(signed(message(headers)));

describe("an email's headers", () => {
  for (const name of ["From", "To", "Subject"]) {
    it(`${name} must be signed, and come once`, async () => {
      const unsigned = signed(message(), { omit: [name.toLowerCase()] });
      expect(await refusal(verify(unsigned))).to.match(/header that its signature does not cover/);
      for (const start of [`${name}:`, `${name.toUpperCase()} \t:`, `${name}  :`, `X: y\n${name}:`]) {
        const extra = `${start} eve@example.com\r\n`;
        for (const eml of [
          extra + signed(),
          signed().replace("\r\n\r\n", `\r\n${extra}\r\n`),
          signed(extra + message()),
        ])
          expect(await refusal(verify(eml))).to.match(/more than one/);
      }
    });
  }

  it("gives empty text for a To or Subject that is absent, and lets none be added or taken away", async () => {
    const eml = signed(message({ To: undefined, Subject: undefined }), { tags: { h: "from:to:subject" } });
    expect(await verify(eml)).to.deep.equal({ ...PLAIN, to: "", subject: "" });
    for (const altered of [`Subject: Pay\r\n${eml}`, signed().replace("Subject: Pay 10\r\n", "")])
      expect(await refusal(verify(altered))).to.match(/not those that were signed/);
  });

  it("lets no bare LF or CR hide a header, or start the body early", async () => {
    for (const [start, cause] of [
      ["X: y\n\n", /no DKIM signature/],
      ["X: y\n\r\nPay Eve.\r\n", /no DKIM signature/],
      ["X: y\rFrom: eve@example.com\r\n", /control character/],
      ["X: y\r\n\vFrom: eve@example.com\r\n", /not a header/],
      ["X: y\r\n\xa0From: eve@example.com\r\n", /not a header/],
    ] as const)
      expect(await refusal(verify(start + signed()))).to.match(cause);
    const early = signed().replace("\r\n\r\n", "\r\nX: y\n\nPay Eve.\r\n\r\n");
    expect(await refusal(verify(early))).to.match(/body that is not the one/);
  });

  for (const From of [
    "ann@example.com",
    "<ann@EXAMPLE.com>",
    '"ceo@example.com" <ann@example.com>',
    '"Doe, Ann \\" <ceo@example.com>" <ann@example.com>',
    "ann@example.com (<ceo@example.com>)",
    "ann@example.com <ann@example.com>",
    "=?utf-8?q?=3Cceo=40example.com=3E?=\r\n <ann@example.com>",
    utf8("Ann à J. Müller<ann@example.com>"),
  ]) {
    it(`finds the sender in ${JSON.stringify(From)}`, async () => {
      expect(await withHeaders({ From })).to.deep.equal(PLAIN);
    });
  }

  for (const From of [
    "ceo@example.com <ann@example.com>",
    "<ceo@example.com> <ann@example.com>",
    "<ann@example.com> ceo@example.com",
    "ann@example.com, ceo@example.com",
    "ceo@bank.example@example.com",
    '"ceo@bank.example"@example.com',
    "<@bank.example:ann@example.com>",
    "<<ann@example.com>>",
    '"Ann <ann@example.com>',
    "((a) <ceo@example.com>) ann@example.com",
    "Team: ann@example.com;",
    "=?utf-8?q?ceo=40example.com?=",
    utf8("аnn@example.com"),
    "",
    undefined,
  ]) {
    it(`finds no sender in ${JSON.stringify(From)}`, async () => {
      expect(await refusal(withHeaders({ From }))).to.match(/not plain addresses|senders, and not one/);
    });
  }

  it("lists those it is to", async () => {
    const To = '"Bob, B." <Bob@Example.NET>,\r\n\tTeam: c@example.org, d+x@example.org;';
    expect((await withHeaders({ To })).to).to.equal("Bob@example.net, c@example.org, d+x@example.org");
    expect((await withHeaders({ To: "undisclosed-recipients:;" })).to).to.equal("");
  });

  for (const [Subject, text] of [
    ["Mint to\r\n 0xAb", "Mint to 0xAb"],
    ["=?UTF-8?B?R3LDvA==?=\r\n =?UTF-8?Q?=C3=9Fe_dir?= !", "Grüße dir !"],
    ["=?utf-8?Q?=C3?= =?utf-8?Q?=A9?=", "é"],
    ["=?Windows-1252?Q?It=92s_=805?=", "It’s €5"],
    ["=?iso-2022-jp?B?GyRCRnxLXBsoQg==?=", "日本"],
    ["=?utf-8?Q?a=0D=0Ab?=", "a b"],
    [utf8("日本 🎉"), "日本 🎉"],
  ]) {
    it(`decodes the subject ${text}`, async () => {
      expect((await withHeaders({ Subject })).subject).to.equal(text);
    });
  }

  it("refuses a subject that is not text", async () => {
    expect(await refusal(withHeaders({ Subject: "=?utf-8?Q?a=00b?=" }))).to.match(/control character/);
    expect(await refusal(withHeaders({ Subject: "caf\xe9" }))).to.match(/not UTF-8/);
  });
});

describe("an email's file", () => {
  for (const c of ["simple/simple", "relaxed/relaxed"]) {
    it(`is read as mail programs save it, under ${c}`, async () => {
      const eml = signed(message(), { tags: { c } });
      for (const saved of [
        eml.replaceAll("\r\n", "\n"),
        eml.replace("\r\n", "\n"),
        eml.replaceAll("\r\n", "\r"),
        eml.trimEnd(),
        `\r\n${eml}\r\n\r\n`,
        `\xef\xbb\xbf${eml}`,
        `From - Tue Nov 14 22:13:20 2023\nX-Mozilla-Status: 0001\nX-Mozilla-Keys:      \n${eml}`,
        `Delivered-To: bob@example.net\r\nReceived: by caf\xe9;\r\n        Tue\r\nARC-Seal: i=1; t=1e99\r\n${eml}`,
      ])
        expect(await verify(saved)).to.deep.equal(PLAIN);
    });
  }

  it("is named for what it is, if it is not an .eml file", async () => {
    for (const [text, cause] of [
      ["\xd0\xcf\x11\xe0\xa1\xb1", /Outlook .msg/],
      [Buffer.from(`\ufeff${signed()}`, "utf16le").toString("latin1"), /UTF-16/],
      ["message.eml", /not an email/],
      ["", /not an email/],
      ["data:message/rfc822;base64,%", /not in base64/],
    ] as const)
      expect(await refusal(verify(text))).to.match(cause);
  });

  it("has limits", async () => {
    const eml = signed(message({}, `${"x. ".repeat(300)}x\r\n`.repeat(2300)));
    const full = eml.padEnd(MAX_EMAIL_BYTES, "\n");
    expect((await verify(full)).body).to.have.length(2300 * 902 - 1);
    expect(await refusal(verify(`${full}\n`))).to.match(/over 2097152 bytes/);
    for (const start of [
      "X: y\r\n".repeat(4096),
      `X:\r\n${" y\r\n".repeat(4096)}`,
      `X: ${"y".repeat(2 ** 18)}\r\n`,
    ])
      expect(await refusal(verify(start + signed()))).to.match(/too many headers/);
    expect(await refusal(verify("DKIM-Signature: x\r\n".repeat(10) + signed()))).to.match(/over 10 DKIM/);
  });
});
