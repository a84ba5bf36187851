import { expect } from "chai";
import { encodeRlp, keccak256, type RlpStructuredDataish } from "ethers";
import type { Hex } from "viem";
import { ChainDataError } from "../../../src/chain/data/errors";
import { decodeHeader, headerFromRpc } from "../../../src/chain/data/header";
import { addressOf, blockJson, headerWith, itemsOf, type Shape, SHAPES, word } from "./harness";

const decode = (items: RlpStructuredDataish) => decodeHeader(encodeRlp(items) as Hex);

describe("a header", () => {
  for (const shape of Object.keys(SHAPES) as Shape[]) {
    it(`of ${shape}'s shape is encoded, hashed and decoded`, () => {
      const rlp = encodeRlp(itemsOf({}, shape)) as Hex;
      const header = headerWith({}, shape);
      expect(header).to.include({ rlp, hash: keccak256(rlp) });
      expect(decodeHeader(rlp)).to.deep.equal(header);
    });
  }

  it("gives each field under its own name", () => {
    expect(headerWith({ difficulty: 8n, excessBlobGas: 19n })).to.include({
      parentHash: word(1),
      coinbase: addressOf(3),
      stateRoot: word(4),
      receiptsRoot: word(6),
      difficulty: 8n,
      number: 9n,
      gasLimit: 10n,
      timestamp: 12n,
      extraData: "0x0d",
      mixHash: word(14),
      baseFeePerGas: 16n,
      withdrawalsRoot: word(17),
      excessBlobGas: 19n,
      requestsHash: word(21),
      laterFields: undefined,
    });
    expect(headerWith({}, "amsterdam").laterFields).to.equal(2);
  });

  it("keeps a number beyond 64 bits", () => {
    const header = headerWith({ number: 2n ** 64n + 5n });
    expect([header.number, decodeHeader(header.rlp).number]).to.deep.equal([2n ** 64n + 5n, 2n ** 64n + 5n]);
  });

  it("is refused when any one field is changed or left out", () => {
    const block = blockJson({}, "amsterdam");
    for (const [name, value] of Object.entries(block)) {
      const changed = value.slice(0, -1) + (value.endsWith("1") ? "2" : "1");
      expect(() => headerFromRpc({ ...block, [name]: changed }), name).to.throw(
        ChainDataError,
        "does not hash",
      );
      expect(() => headerFromRpc({ ...block, [name]: undefined }), name).to.throw(ChainDataError);
    }
  });

  it("drops fields that a node fills in beyond the block's fork", () => {
    const padded = {
      ...blockJson({}, "london"),
      withdrawalsRoot: word(1),
      blobGasUsed: "0x0",
      excessBlobGas: "0x0",
    };
    expect(headerFromRpc(padded)).to.deep.equal(headerWith({}, "london"));
  });

  it("may have its nonce as a quantity, and capitals in its hash", () => {
    const block = blockJson();
    const hash = `0x${block.hash.slice(2).toUpperCase()}`;
    expect(headerFromRpc({ ...block, nonce: "0xf", hash })).to.deep.equal(headerWith());
  });

  it("is refused when the reply is no block", () => {
    for (const json of [
      null,
      7,
      "0x",
      [],
      { ...blockJson(), number: 9 },
      { ...blockJson(), miner: "0xzz" },
    ]) {
      expect(() => headerFromRpc(json)).to.throw(ChainDataError);
    }
  });

  it("is refused when its bytes are malformed", () => {
    const items: RlpStructuredDataish[] = itemsOf();
    expect(() => decode(items.slice(0, 14))).to.throw(ChainDataError, "at least 15 fields");
    expect(() => decode("0x1234")).to.throw(ChainDataError, "at least 15 fields");
    expect(() => decode(items.with(3, "0x04"))).to.throw(ChainDataError, "stateRoot is not 32 bytes");
    expect(() => decode(items.with(12, []))).to.throw(ChainDataError, "extraData");
    for (const number of ["0x0009", `${word(2n ** 255n)}00`]) {
      expect(() => decode(items.with(8, number))).to.throw(ChainDataError, "number is not an integer");
    }
    const { rlp } = headerWith();
    for (const bad of [`${rlp}00`, rlp.slice(0, -2), `${rlp}0`, "0x", `0x${"00".repeat(2 ** 20 + 1)}`]) {
      expect(() => decodeHeader(bad as Hex)).to.throw(ChainDataError);
    }
  });
});
