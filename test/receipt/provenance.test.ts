import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import { hermezFile } from "../../src/groth16/ceremony/hermez";
import { openPtau } from "../../src/groth16/ceremony/ptau";
import { CURVES } from "../../src/groth16/curves";
import { beginCeremony, type CeremonyKey, extendCeremony } from "../../src/receipt/ceremony";
import { contentsOf } from "../../src/receipt/contents";
import { keyId, openKey } from "../../src/receipt/key";
import { KeyStore } from "../../src/receipt/key-store";
import type { Contribution } from "../../src/receipt/origin";
import { isOneParty, setupNotice } from "../../src/receipt/provenance";
import { loadWeights, WEIGHTS_FILE } from "../../src/receipt/weights";
import { silentReporter } from "../../src/support/reporter";
import { makePtau } from "../groth16/helpers/ptau";
import { stopSnarkjs } from "../groth16/helpers/snarkjs";
import { createKey, editFile, productAndSum, scratchFolders, spec } from "./harness";

const own: Contribution = { name: "", hash: "1".repeat(128) };
const received: Contribution = { ...own, received: true };
const beacon: Contribution = { ...own, beacon: { value: "ab", iterations: 10 } };
const keyWith = (contributions: Contribution[], hash = hermezFile(8).hash) =>
  ({ setup: "ceremony", ceremony: { ptau: { hash, power: 8 }, contributions } }) as const;

describe("how a key was made", function () {
  this.timeout(120_000);
  const scratch = scratchFolders();
  after(stopSnarkjs);

  it("counts as one party's unless a second contributed, on top of a known phase 1", () => {
    expect(isOneParty(keyWith([own, received]))).to.equal(false);
    const doubtful = [
      { setup: "development" } as const,
      { setup: "imported" } as const,
      keyWith([own]),
      keyWith([own, own, beacon]),
      keyWith([own, { ...beacon, received: true }]),
      keyWith([own, received], "2".repeat(128)),
    ];
    for (const key of doubtful) expect(isOneParty(key), JSON.stringify(key)).to.equal(true);
  });

  it("goes in a header that no name can break out of", () => {
    const name = "*/ a\n@title \u202e SPDX-License-Identifier: \u017f\u212a 名";
    const notice = setupNotice(keyWith([{ ...own, name }, beacon])).join("");
    expect(notice)
      .to.match(/^[ -~]+$/)
      .and.to.include("ONE PARTY")
      .and.to.include("the Hermez");
    expect(notice).not.to.match(/\*\/|@|SPDX-License/);
  });

  it("cannot be changed by one word of the manifest, and `contextless` is part of the id", async () => {
    const key = await createKey(new KeyStore(scratch()));
    const signature = { ...key.signature, contextless: true } as const;
    expect(keyId({ ...key, signature }, key.verifyingKeys[0])).not.to.equal(key.id);
    editFile(path.join(key.folder, "manifest.json"), (text) => text.replace('"development"', '"ceremony"'));
    await expect(openKey(key.folder)).to.be.rejectedWith("not those of such a key");
  });

  it("leaves private weights their salt, their commitment and their file's mode", async () => {
    const store = new KeyStore(scratch());
    const plain = productAndSum();
    const compiled = {
      ...plain,
      signature: { ...plain.signature, weights: [spec("w")] },
      weights: { values: [1n, 2n] },
    };
    const file = await makePtau(path.join(scratch(), "tiny.ptau"), { power: 5 });
    const ptau = await openPtau(file, { curve: CURVES.bn254, power: 5 }, silentReporter);
    const contents = contentsOf({ program: "demo", kind: "test", origin: "demo.ts" }, compiled);
    const fractions: number[] = [];
    const reporter = {
      ...silentReporter,
      progress: (_: string, fraction: number) => fractions.push(fraction),
    };
    const first = await beginCeremony(store, { contents, circuit: plain.circuit, ptau, name: "" }, reporter);
    const second = await extendCeremony(store, first as CeremonyKey, { name: "" }, silentReporter);

    expect(second.id).not.to.equal(first.id);
    expect(second.weightsCommitment).to.be.a("string").and.to.equal(first.weightsCommitment);
    expect(await loadWeights(second)).to.deep.equal(await loadWeights(first));
    expect(fs.statSync(path.join(second.folder, WEIGHTS_FILE)).mode & 0o077).to.equal(0);
    expect(fractions.filter((fraction) => fraction > 0 && fraction < 1)).to.have.length.above(5);
  });
});
