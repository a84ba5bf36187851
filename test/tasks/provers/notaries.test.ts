import { generateKeyPairSync } from "node:crypto";
import { expect } from "chai";
import { startWorld as startMail } from "../../../examples/email/world";
import { ANNS_HEADERS, startWorld as startWeb } from "../../../examples/web/world";
import { notarize, preverifyEmail } from "../../../src/notary";
import { messageOf, operator, withProvers } from "./harness";

const SOURCES = {
  "contracts/Reader.sol": `// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;
import {Proof} from "hardhat-lemma/contracts/Proof.sol";
import {Prover} from "hardhat-lemma/contracts/Prover.sol";
import {EmailProofLib, UnverifiedEmail} from "hardhat-lemma/contracts/EmailProof.sol";
import {WebProof, WebProofLib} from "hardhat-lemma/contracts/WebProof.sol";
import {RegexLib} from "hardhat-lemma/contracts/Regex.sol";
contract Reader is Prover {
  function subjectOf(UnverifiedEmail calldata email) public view returns (Proof memory, string memory subject) {
    return (proof(), EmailProofLib.verify(email).subject);
  }
  function bodyOf(WebProof calldata web, string calldata url) public view returns (Proof memory, string memory body) {
    return (proof(), WebProofLib.verify(web, url).body);
  }
  function caught(UnverifiedEmail calldata email) public view returns (Proof memory, bool genuine) {
    try this.subjectOf(email) { genuine = true; } catch {}
    return (proof(), genuine);
  }
  function fits() public view returns (Proof memory, bool) {
    return (proof(), RegexLib.matches("a", "a"));
  }
}`,
};
const reader = (name: string, rest = {}) => ({ contract: "Reader", function: name, ...rest });
const curveKey = (namedCurve = "secp256k1") => generateKeyPairSync("ec", { namedCurve });
const pem = (pair = curveKey()) => pair.publicKey.export({ type: "spki", format: "pem" }).toString();

describe("notaries", () => {
  const start = withProvers(SOURCES);
  let mail: Awaited<ReturnType<typeof startMail>>;
  before(async () => (mail = await startMail()));
  after(() => mail.stop());
  const emailInput = async () => [await preverifyEmail(await mail.send("Hello"), mail)];

  it("takes an email only while its notary is trusted, whichever block the prover settles on", async () => {
    const { using, chains } = await start("devnet1");
    const lemma = using({ programs: { p: reader("subjectOf"), q: reader("caught") } });
    const run = { program: "p", input: await emailInput() };
    await lemma.deploy({ program: "p" });
    await lemma.deploy({ program: "q" });
    expect(await messageOf(lemma.prove(run))).to.match(/notary.*lemma notaries/);
    expect(await messageOf(lemma.prove({ ...run, program: "q" }))).to.match(/notary.*lemma notaries/);

    const [key] = (await lemma.notaries({ trust: mail.notaryKey })).notaries.devnet1;
    expect(key).to.include({ kind: "dns", trusted: true });
    const { outputs, receipt } = await lemma.prove(run);
    expect(outputs).to.deep.equal({ subject: ["Hello"] });
    expect(JSON.stringify(receipt)).not.to.contain("ann@");

    const block = await chains[0].getBlockNumber();
    expect((await lemma.notaries({ revoke: key.id })).notaries).to.deep.equal({
      devnet1: [{ ...key, trusted: false }],
    });
    expect(await messageOf(lemma.prove({ ...run, block }))).to.match(/notary.*lemma notaries/);
    expect(await messageOf(lemma.notaries({ trust: mail.notaryKey }))).to.match(/revoked for good/);
  });

  it("refuses an expired record, whichever block the prover settles on", async () => {
    const { using, chains } = await start("devnet1");
    const lemma = using({ programs: { p: reader("subjectOf") } });
    await lemma.deploy({ program: "p" });
    await lemma.notaries({ trust: mail.notaryKey });
    const run = { program: "p", input: await emailInput(), block: await chains[0].getBlockNumber() };
    await chains[0].send("evm_increaseTime", [3700]);
    await chains[0].send("evm_mine", []);
    expect(await messageOf(lemma.prove(run))).to.match(/vouched for only until/);
  });

  it("has each operator check the registry for itself", async () => {
    const { using, project } = await start("devnet1");
    const members = [0, 1].map((i) => operator(i).address);
    const config = {
      programs: { p: reader("bodyOf") },
      chains: { 31337: { operators: { threshold: 2, members } } },
    };
    const [lemma, first, second] = [
      using(config),
      ...[0, 1].map((i) => using(config, { accounts: [operator(i).privateKey] })),
    ];
    const web = await startWeb();
    const manifest = { url: web.url, headers: ANNS_HEADERS, reveal: ["login"] };
    const { webProof } = await notarize(manifest, { context: 1, notaryUrl: web.notaryUrl }).finally(() =>
      web.stop(),
    );
    await lemma.deploy({ program: "p" });
    await lemma.notaries({ trust: web.notaryKey });

    const out = project.path("out/receipt.json");
    await messageOf(first.prove({ program: "p", input: [webProof, web.url], out }));
    const requests = [project.path("out/receipt.request.json")];
    expect((await second.attest({ requests, out })).receipt!.outputs).to.deep.equal({
      body: ['{"login":"ann"}'],
    });
    await messageOf(first.prove({ program: "p", input: [webProof, web.url], out }));
    await lemma.notaries({ revoke: web.notaryKey });
    expect(await messageOf(second.attest({ requests, out }))).to.match(/notary.*lemma notaries/);
  });

  it("refuses them by name under groth16", async () => {
    const { using } = await start("devnet1");
    const cases = {
      subjectOf: /"email" is an email proof.*groth16/,
      bodyOf: /"web" is a web proof.*groth16/,
      fits: /uses matches.*attested/,
    };
    for (const [name, message] of Object.entries(cases)) {
      const lemma = using({ programs: { p: reader(name, { seal: "groth16" }) } });
      expect(await messageOf(lemma.deploy({ program: "p" }))).to.match(message);
    }
  });

  it("knows a key in each of its spellings, on each network", async () => {
    const { using, project, sent } = await start("devnet1", "devnet2");
    const lemma = using({});
    const networks = ["devnet1", "devnet2"];
    const pair = curveKey();
    expect((await lemma.notaries({ networks })).notaries).to.deep.equal({ devnet1: [], devnet2: [] });
    const { costs } = await lemma.notaries({ networks, trust: pem(pair), dryRun: true });
    expect(costs!.devnet2.steps).to.have.length(2);
    expect(await sent()).to.deep.equal([0, 0]);

    const { notaries } = await lemma.notaries({ networks, trust: pem(pair) });
    expect(notaries.devnet2).to.have.length(1).and.to.deep.equal(notaries.devnet1);
    const der = pair.publicKey.export({ type: "spki", format: "der" });
    const compressed = `0x0${2 + (der.at(-1)! & 1)}${der.subarray(-64, -32).toString("hex")}`;
    const files = [
      der,
      `\ufeff${pem(pair).replaceAll("\n", "\r\n")}`,
      Buffer.from(`\ufeff${pem(pair)}`, "utf16le"),
      `${compressed}\n`,
    ];
    for (const trust of [
      compressed,
      der.toString("hex"),
      ...files.map((each, i) => project.write(`out/${i}.key`, each)),
    ])
      expect((await lemma.notaries({ networks, trust })).notaries).to.deep.equal(notaries);
    expect(await sent()).to.deep.equal([2, 2]);
  });

  it("sends nothing for a key that it cannot use, or for one who is not the owner", async () => {
    const { using, chains, sent } = await start("devnet1");
    const lemma = using({});
    await lemma.notaries({ trust: pem() });
    const weak = generateKeyPairSync("rsa", { modulusLength: 1024 });
    const same = pem();
    for (const [options, message] of [
      [{ trust: "missing.pem" }, /neither a public key nor the file/],
      [{ trust: pem(weak) }, /not of a kind/],
      [{ trust: pem(curveKey("secp384r1")) }, /not of a kind/],
      [{ revoke: `0x${"ab".repeat(32)}` }, /never trusted/],
      [{ trust: same, revoke: same }, /trusted and revoked/],
    ] as const)
      expect(await messageOf(lemma.notaries(options))).to.match(message);
    expect(await sent()).to.deep.equal([2]);

    await chains[0].send("hardhat_setBalance", [operator(0).address, "0xffffffffffffffff"]);
    const stranger = using({}, { accounts: [operator(0).privateKey] });
    expect(await messageOf(stranger.notaries({ trust: pem() }))).to.match(/only the gateway's owner/);
  });

  it("runs the config's notary, which contacts no host by default", async () => {
    const { using, project } = await start("devnet1");
    expect(await messageOf(using({}).notary({ port: 0 }))).to.match(/no notary.*lemma\.notary/);
    expect(await messageOf(using({ notary: { web: { alow: [] } } } as object).notary({ port: 0 }))).to.match(
      /alow.*allow/,
    );

    const pair = curveKey();
    const key = pair.privateKey.export({ type: "pkcs8", format: "pem" }).toString();
    const kept = await using({ notary: { web: { key } } }).notary({ port: 0 });
    const refusal = messageOf(
      notarize({ url: kept.url.replace("http", "https") }, { context: 1, notaryUrl: `${kept.url}/notarize` }),
    );
    expect(await refusal.finally(() => kept.stop())).to.match(/allow-list/);
    expect(kept.publicKeys).to.deep.equal({ web: pem(pair).trim() });
    expect(project.notes).to.deep.equal([]);

    await (await using({ notary: { web: { key: "" } } }).notary({ port: 0 })).stop();
    expect(project.notes.join()).to.match(/key ends with the process/);
  });
});
