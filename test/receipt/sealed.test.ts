import { expect } from "chai";
import { concat, hexlify, ZeroHash } from "ethers";
import fc from "fast-check";
import type { Hex } from "../../src/receipt/names";
import { InvalidReceiptError } from "../../src/receipt/outputs";
import {
  asSealed,
  digestOf,
  encodeClaim,
  PROOF_BYTES,
  PROOF_TYPE,
  SEAL_KINDS,
  valuesIn,
} from "../../src/receipt/sealed";
import * as reference from "../contracts/sealed-fixture";

const bytes = (minLength: number, maxLength = minLength) =>
  fc.uint8Array({ minLength, maxLength }).map(hexlify);
const claims = fc.record({
  programId: bytes(32),
  prover: bytes(20),
  selector: bytes(4),
  chainId: fc.maxSafeNat().filter((id) => id > 0),
  blockNumber: fc.maxSafeNat(),
  blockHash: bytes(32),
  context: bytes(32),
  values: bytes(0, 100),
});

describe("a sealed receipt", () => {
  const world = reference.sealedWorld();

  it("has the EIP-712 digest that ethers gives", () => {
    const property = fc.property(claims, (claim) => {
      expect(digestOf(reference.receiptOf(claim))).to.equal(reference.digestOf(claim));
    });
    fc.assert(property, { seed: 6 });
  });

  it("is encoded as the contracts read it, under each seal", () => {
    const seals = fc.tuple(
      fc.constantFrom("groth16", "attested", "dev"),
      fc.array(bytes(32), { maxLength: 16, size: "max" }).map(concat),
    );
    const property = fc.property(claims, seals, (claim, [type, proof]) => {
      const receipt = { ...reference.receiptOf(claim), seal: { type, proof: proof as Hex } };
      expect(encodeClaim(receipt)).to.equal(reference.sealed(claim, SEAL_KINDS[type], proof));
    });
    fc.assert(property, { seed: 6 });
    expect(world.consumer.interface.getFunction("take").inputs[0].format()).to.equal(PROOF_TYPE);
  });

  it("passes the gateway with its digest for a dev seal", async () => {
    const receipt = reference.receiptOf(world.devClaim);
    const encoded = encodeClaim({ ...receipt, seal: { type: "dev", proof: digestOf(receipt) } });
    await expect(world.verify(encoded, reference.DEV_PROVER)).to.be.fulfilled;
  });

  it("has a seal of whole words, and at most 16", () => {
    for (const length of [1, 33, 17 * 32]) {
      const seal = { type: "dev", proof: `0x${"01".repeat(length)}` } as const;
      expect(() => encodeClaim({ ...reference.receiptOf(world.claim), seal })).to.throw(
        InvalidReceiptError,
        "wrong length",
      );
    }
  });

  it("has a Prover's fields, and none that its seal does not bind", () => {
    const receipt = reference.receiptOf(world.claim);
    expect(asSealed(receipt)).to.deep.equal(receipt);
    for (const change of [
      { call: undefined },
      { block: undefined },
      { encoded: undefined },
      { inputs: {} },
      { commitments: {} },
    ])
      expect(() => asSealed({ ...receipt, ...change })).to.throw(InvalidReceiptError);
  });

  it("takes its values from after a blank Proof", () => {
    const blank = "00".repeat(PROOF_BYTES);
    expect([valuesIn(`0x${blank}`), valuesIn(`0x${blank}12`)]).to.deep.equal(["0x", "0x12"]);
    for (const returned of ["0x", ZeroHash, `0x${blank.slice(2)}`, `0x${blank.slice(2)}0112`])
      expect(() => valuesIn(returned as Hex)).to.throw("did not return `proof()` first");
  });
});
