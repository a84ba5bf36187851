// Real TLSNotary presentations, checked as a Prover's are.
import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import { zeroHash } from "viem";
import { pemOf, readPublicKey } from "../src/notary/keys";
import { verifyWebProof } from "../src/notary/web/verify";
import { refusal, trusting } from "../test/notary/web/harness";

const FOLDER = path.join(process.env.LEMMA_CORPUS ?? "", "web");
const read = (file: string) => fs.readFileSync(path.join(FOLDER, file), "utf8");
const EXPECTED = JSON.parse(read("expected.json"));

const PLAIN = "web_proof.json";
const GENUINE = [PLAIN, "web_proof_all_redaction_types.json"];
const CAUSES = {
  "web_proof_bad_signature.json": /TLSNotary's check.*invalid secp256k1 signature/,
  "web_proof_identity_name_changed.json": /TLSNotary's check.*invalid server certificate/,
  "web_proof_missing_part.json": /presentation that lacks a part/,
  "web_proof_invalid_notary_pub_key.json": /registry does not trust/,
  "web_proof_request_url_partial_redaction.json": /part of its URL that is not a whole query value/,
  "web_proof_request_header_partial_redaction.json": /only part of the request header "connection"/,
  "web_proof_response_header_partial_redaction.json": /only part of the response header "Date"/,
  "web_proof_response_json_partial_redaction.json": /not a whole JSON string value/,
};

describe("TLSNotary presentations", () => {
  const notary = readPublicKey(EXPECTED[PLAIN].notaryKey)!;
  const host = EXPECTED[PLAIN].serverName;
  const verify = (json: string, pattern = `https://${host}/*`) =>
    verifyWebProof(json, pattern, trusting(notary));
  const { presentationJson } = JSON.parse(read(PLAIN));

  it("are all listed", () => {
    const files = fs.readdirSync(FOLDER).filter((file) => file.startsWith("web_proof"));
    expect(files).to.have.members([...GENUINE, ...Object.keys(CAUSES)]);
  });

  for (const file of GENUINE) {
    it(`${file} verifies, with asterisks for what it hides`, async () => {
      const { sent, recv, time } = EXPECTED[file];
      const url = sent.split(" ")[1].replaceAll("\0", "*");
      expect(await verify(read(file), url.split("?")[0])).to.deep.equal({
        url,
        body: recv.split("\r\n\r\n")[1].replaceAll("\0", "*"),
        method: "GET",
        requestBody: "",
        context: zeroHash,
        time: BigInt(time),
        notaryPubKey: pemOf(notary),
      });
    });
  }

  for (const [file, cause] of Object.entries(CAUSES)) {
    it(`${file} fails for its own cause`, async () => {
      expect(await refusal(verify(read(file)))).to.match(cause);
    });
  }

  it("of the unknown notary verifies once that notary is trusted", async () => {
    const file = "web_proof_invalid_notary_pub_key.json";
    const other = readPublicKey(EXPECTED[file].notaryKey)!;
    const web = await verifyWebProof(read(file), `https://${host}/*`, trusting(other));
    expect(web.notaryPubKey).to.equal(pemOf(other));
  });

  it("fail for another host or path", async () => {
    for (const pattern of ["https://other.test/*", `https://${host}/other`])
      expect(await refusal(verify(read(PLAIN), pattern))).to.include("does not match");
  });

  it("verify with no wrapper", async () => {
    expect(await verify(JSON.stringify(presentationJson))).to.deep.equal(await verify(read(PLAIN)));
  });

  it("fail when cut short", async () => {
    const cut = JSON.stringify({ data: presentationJson.data.slice(0, -2) });
    expect(await refusal(verify(cut))).to.match(/TLSNotary's check.*unexpected end of file/);
  });

  it("fail with a byte of the request or the response changed", async () => {
    const { sent, recv } = EXPECTED[PLAIN];
    for (const text of [sent.slice(0, 40), recv.slice(-20)]) {
      const bytes = Buffer.from(presentationJson.data, "hex");
      bytes[bytes.indexOf(text) + text.length - 4] ^= 1;
      const changed = JSON.stringify({ data: bytes.toString("hex") });
      expect(await refusal(verify(changed))).to.include("TLSNotary's check");
    }
  });
});
