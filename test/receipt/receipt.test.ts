import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { expect } from "chai";
import { CURVE_NAMES } from "../../src/circuit/field";
import { CURVES } from "../../src/groth16/curves";
import { faultOf } from "../../src/receipt/check";
import { parseContext } from "../../src/receipt/context";
import { type Key, sha256 } from "../../src/receipt/key";
import { KeyStore } from "../../src/receipt/key-store";
import { proveRun } from "../../src/receipt/prove";
import { loadReceipt, type Receipt } from "../../src/receipt/receipt";
import { silentReporter } from "../../src/support/reporter";
import { createKey, flipDigit, IDENTITY, productAndSum, scratchFolders } from "./harness";

const prove = async (key: Key, inputs = [3n, -5n]) =>
  (await proveRun(key, inputs, parseContext(7), silentReporter)).receipt;

describe("a receipt", () => {
  const scratch = scratchFolders();
  let store: KeyStore;
  let key: Key;
  let receipt: Receipt;

  before(async () => {
    store = new KeyStore(scratch());
    key = await createKey(store);
    receipt = await prove(key);
  });

  const withProof = (proof: `0x${string}`): Receipt => ({ ...receipt, seal: { type: "groth16", proof } });

  for (const curve of CURVE_NAMES) {
    it(`holds for the run that made it, on ${curve}`, async () => {
      const curveKey = await createKey(store, productAndSum(IDENTITY, curve));
      const made = await prove(curveKey);
      expect(made).to.have.all.keys("version", "program", "id", "outputs", "context", "seal");
      expect(made.outputs).to.deep.equal({ y: [-3.75, -0.5] });
      expect(await faultOf(curveKey, made)).to.equal(undefined);
    });
  }

  it("fails with another output or context", async () => {
    expect(await faultOf(key, { ...receipt, outputs: { y: [-3.75, -0.25] } })).to.include("does not hold");
    for (const at of [0, 63]) {
      const context = flipDigit(receipt.context, at);
      expect(await faultOf(key, { ...receipt, context })).to.include("does not hold");
    }
  });

  it("fails with any word of its proof changed, cut or added", async () => {
    const { proof } = receipt.seal;
    for (let at = 63; at < 512; at += 64) {
      expect(await faultOf(key, withProof(flipDigit(proof, at)))).to.include("does not hold");
    }
    expect(await faultOf(key, withProof(`${proof}00`))).to.include("wrong length");
    expect(await faultOf(key, withProof("0x"))).to.include("wrong length");
  });

  it("fails with a value that is equal only modulo the field's order", async () => {
    const { scalarOrder, baseOrder } = CURVES.bn254;
    const context = parseContext(BigInt(receipt.context) + scalarOrder);
    expect(await faultOf(key, { ...receipt, context })).to.include("does not hold");
    const outputs = { y: [String(scalarOrder - 4n) + ".25", -0.5] };
    expect(await faultOf(key, { ...receipt, outputs })).to.include("cannot give");
    const x = BigInt(receipt.seal.proof.slice(0, 66)) + baseOrder;
    const proof = `${parseContext(x)}${receipt.seal.proof.slice(66)}` as const;
    expect(await faultOf(key, withProof(proof))).to.include("does not hold");
  });

  it("fails under another key, whichever id it names", async () => {
    const other = await createKey(store);
    expect(await faultOf(other, receipt)).to.include("names the key");
    expect(await faultOf(other, { ...receipt, id: other.id })).to.include("does not hold");
  });

  it("fails under another seal's name, or with fields that its key does not bind", async () => {
    for (const type of ["attested", "dev", "fact"] as const)
      expect(await faultOf(key, { ...receipt, seal: { ...receipt.seal, type } })).to.include("not groth16");
    expect(await faultOf(key, { ...receipt, roots: [] })).to.include("does not bind");
  });

  describe("is never made", () => {
    it("for inputs that admit no witness", async () => {
      await expect(prove(key, [3n, 800n])).to.be.rejectedWith("outside the range");
    });

    for (const name of ["circuit.zkey", "circuit.bin"]) {
      it(`from a changed or missing ${name}`, async () => {
        const victim = await createKey(store);
        const file = path.join(victim.folder, name);
        const bytes = fs.readFileSync(file);
        bytes[bytes.length - 1] ^= 1;
        fs.writeFileSync(file, bytes);
        await expect(prove(victim)).to.be.rejectedWith(`is damaged: ${name}`);
        fs.rmSync(file);
        await expect(prove(victim)).to.be.rejectedWith(name);
      });
    }

    it("from another key's zkey, even if the manifest vouches for it", async () => {
      const victim = await createKey(store);
      const zkey = fs.readFileSync(path.join(key.folder, "circuit.zkey"));
      fs.writeFileSync(path.join(victim.folder, "circuit.zkey"), zkey);
      await expect(prove({ ...victim, provingKeyHash: sha256([zkey]) })).to.be.rejectedWith("do not pass");
    });
  });

  describe("in a file", () => {
    const load = (content: string | Buffer): Promise<Receipt> => {
      const file = path.join(scratch(), "receipt.json");
      fs.writeFileSync(file, content);
      return loadReceipt(file);
    };

    it("reads the same however an editor saved it", async () => {
      const text = JSON.stringify(receipt, null, "\t").replaceAll("\n", "\r\n");
      const utf16 = () => Buffer.from(`\ufeff${text}`, "utf16le");
      for (const content of [text, `\ufeff${text}`, utf16(), utf16().swap16(), utf16().subarray(2)]) {
        expect(await load(content)).to.deep.equal(receipt);
      }
    });

    it("keeps an output named __proto__, so that it counts as surplus", async () => {
      const loaded = await load(JSON.stringify(receipt).replace('"y"', '"__proto__":[1],"y"'));
      expect(await faultOf(key, loaded)).to.include('no public output "__proto__"');
    });

    it("cannot show two claims through a repeated key", async () => {
      const text = JSON.stringify(receipt).replace('"y"', '"\\u0079":[9,9],"y"');
      await expect(load(text)).to.be.rejectedWith('has the key "y" twice');
    });

    it("is refused, with the field's name, if it is malformed", async () => {
      const faults: [object, string][] = [
        [{ program: "../other" }, '"program"'],
        [{ id: "../other" }, '"id"'],
        [{ context: "0x01" }, '"context"'],
        [{ context: undefined }, '"context": it is missing'],
        [{ outputs: { y: [[1, 2]] } }, '"outputs.y"'],
        [{ seal: { ...receipt.seal, type: "plonk" } }, '"seal.type"'],
        [{ verifyingKey: key.verifyingKeys[0] }, 'unknown field "verifyingKey"'],
        [{ version: 2 }, "Upgrade hardhat-lemma"],
      ];
      for (const [change, message] of faults) {
        await expect(loadReceipt({ ...receipt, ...change })).to.be.rejectedWith(message);
      }
      for (const text of ["{", "\x1b[2J"])
        await expect(load(text)).to.be.rejectedWith(/^[ -~]*is not JSON[ -~]*$/);
      await expect(load("\r\n")).to.be.rejectedWith("is empty");
      await expect(load(Buffer.from('{"é":1}', "latin1"))).to.be.rejectedWith("save it as UTF-8");
      await expect(load("null")).to.be.rejectedWith("is malformed");
    });
  });
});

describe("a receipt's file", () => {
  it("is refused if it is a device, which has no size and may never end", async () => {
    await expect(loadReceipt(os.devNull)).to.be.rejectedWith("is not an ordinary file");
  });
});
