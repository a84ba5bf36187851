import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import {
  type AttestationRequest,
  readRequest,
  requestDocument,
} from "../../../src/programs/contract/request";
import { readRequestFile, writeRequest } from "../../../tasks/sealed/by-file";
import { failureOf, word } from "../../chain/data/harness";
import { scratchFolders } from "../../receipt/harness";
import { history, Party, playing, resultsIn, step } from "./harness";

const saveRequest = (file: string, request: AttestationRequest) =>
  writeRequest(file, requestDocument(request));
const loadRequest = async (file: string) => readRequest(await readRequestFile(file), "The request");

describe("a request file", () => {
  const scratch = scratchFolders();
  let party: Party, request: AttestationRequest, file: string;

  before(async () => {
    const { chain, probe, prover } = await history();
    party = new Party([chain]);
    const task = await party.gather(prover, playing(step.setBlock(2), step.value(probe)));
    request = {
      ...task,
      program: "demo",
      id: word(1),
      context: word(2),
      signatures: [`0x${"ab".repeat(64)}`],
    };
    await saveRequest((file = path.join(scratch(), "request.json")), request);
  });

  function written(text: string): string {
    const other = path.join(scratch(), "changed.json");
    fs.writeFileSync(other, text);
    return other;
  }

  it("comes back whole, and can be run", async () => {
    const loaded = await loadRequest(file);
    expect(loaded).to.deep.equal({ version: 1, ...request });
    expect(resultsIn((await party.check(loaded)).returned).map(Number)).to.deep.equal([20]);
    const again = written("");
    await saveRequest(again, loaded);
    expect(await loadRequest(again)).to.deep.equal(loaded);
  });

  it("is for its owner's eyes only", async () => {
    if (process.platform !== "win32") expect(fs.statSync(file).mode & 0o777).to.equal(0o600);
    const { message } = await failureOf(loadRequest(written('{"call": 0xsecret}')));
    expect(message).to.include("is not JSON").and.not.include("secret");
  });

  it("is refused with any part malformed", async () => {
    for (const [place, value, words = `at "${place}`] of [
      ["version", 2, "Upgrade hardhat-lemma"],
      ["program", "../demo"],
      ["id", "0x01"],
      ["context", undefined],
      ["call.prover", "0x01"],
      ["call.data", "0x123456"],
      ["call.data", "0x123456789"],
      ["call.sender", "0x", "malformed"],
      ["anchor.number", 2 ** 53],
      ["anchor.number", -1],
      ["anchor.chainId", 0],
      ["bundle.headers", { "031337": [] }],
      ["bundle.headers", { [2 ** 53]: [] }],
      ["bundle.nodes", ["0x1"]],
      ["bundle.codes", ["0xzz"]],
      ["bundle.ancestry.first", 2],
      ["bundle.ancestry.paths", { 2: ["0x01"] }],
      ["signatures", Array(65).fill(request.signatures[0])],
    ] as [string, unknown, string?][]) {
      const json = JSON.parse(fs.readFileSync(file, "utf8"));
      const keys = place.split(".");
      keys.slice(0, -1).reduce((object, key) => object[key], json)[keys.at(-1)!] = value;
      await expect(loadRequest(written(JSON.stringify(json))), place).to.be.rejectedWith(words);
    }
  });
});
