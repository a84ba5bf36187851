import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import { removeStaleDrafts, writeFolder } from "../../src/receipt/draft";
import { estimateKeyBytes } from "../../src/receipt/key-size";
import { KeyStore } from "../../src/receipt/key-store";
import { createKey, editFile, IDENTITY, productAndSum, scratchFolders } from "./harness";

describe("the key store", () => {
  const scratch = scratchFolders();
  let store: KeyStore;
  beforeEach(() => (store = new KeyStore(scratch())));

  it("keeps a key whole, under its program and id", async () => {
    const compiled = productAndSum();
    const key = await createKey(store, compiled);
    expect(key.folder).to.equal(path.join(store.root, "demo", key.id));
    expect(key.signature).to.deep.equal(compiled.signature);
    expect(fs.readdirSync(key.folder)).to.have.members([
      "manifest.json",
      "circuit.bin",
      "circuit.zkey",
      "verification_key.json",
    ]);
    const { size } = fs.statSync(path.join(key.folder, "circuit.zkey"));
    expect(size - estimateKeyBytes("bn254", compiled.circuit)).to.be.within(0, 1024);
  });

  it("finds the newest key that agrees with each stated setting", async () => {
    const first = await createKey(store);
    editFile(path.join(first.folder, "manifest.json"), (text) =>
      text.replace(/"createdAt": "\d+/, '"createdAt": "2999'),
    );
    const second = await createKey(store, productAndSum({ source: "a", settings: { range: "0,1" } }));
    const found = async (source: string, settings = {}) =>
      (await store.find("demo", { source, settings }))?.id;
    expect(await found("a")).to.equal(second.id);
    expect(await found("a", { range: "-8,7" })).to.equal(first.id);
    expect(await found("a", { range: "0,2" })).to.equal(undefined);
    expect(await found("b")).to.equal(undefined);
    expect(await store.find("other", IDENTITY)).to.equal(undefined);
  });

  it("refuses a key whose id does not cover its files", async () => {
    const edits = [
      (text: string) => text.replace('"name": "y"', '"name": "z"'),
      (text: string) => text.replace('"fractionBits": 2', '"fractionBits": 3'),
      (text: string) => text.replace('"-128"', '"-127"'),
      (text: string) => text.replace('"float32"', '"float64"'),
      (text: string) => text.replaceAll('"bn254"', '"bls12-381"'),
      (text: string) => text.replace(/"circuitHash": "\w+"/, `"circuitHash": "${"0".repeat(64)}"`),
    ];
    const [key, other] = [await createKey(store), await createKey(store)];
    const manifest = path.join(key.folder, "manifest.json");
    const original = fs.readFileSync(manifest, "utf8");
    for (const edit of edits) {
      fs.writeFileSync(manifest, edit(original));
      await expect(store.open("demo", key.id)).to.be.rejectedWith("do not give its id");
    }
    fs.writeFileSync(manifest, original);
    fs.cpSync(
      path.join(other.folder, "verification_key.json"),
      path.join(key.folder, "verification_key.json"),
    );
    await expect(store.open("demo", key.id)).to.be.rejectedWith("do not give its id");
    fs.cpSync(other.folder, key.folder, { recursive: true });
    await expect(store.open("demo", key.id)).to.be.rejectedWith("the folder's name is not its id");
  });

  it("does not pass over a key that it cannot read", async () => {
    const manifest = path.join((await createKey(store)).folder, "manifest.json");
    editFile(manifest, (text) => text.replace('"version": 1', '"version": 2'));
    await expect(store.find("demo", IDENTITY)).to.be.rejectedWith("format version 2");
    editFile(manifest, (text) => text.slice(0, 50));
    await expect(store.find("demo", IDENTITY)).to.be.rejectedWith("is not JSON");
  });

  it("follows a program's folder when it is renamed", async () => {
    const { id } = await createKey(store);
    fs.renameSync(path.join(store.root, "demo"), path.join(store.root, "renamed"));
    expect(await store.find("renamed", IDENTITY)).to.include({ id, program: "renamed" });
    expect(await store.openFolder(path.join(store.root, "renamed", id))).to.include({ program: "renamed" });
  });

  it("lets no name lead out of its folder", async () => {
    await expect(store.list("../demo")).to.be.rejectedWith("is not a program's name");
  });

  it("never writes over a folder", async () => {
    const folder = path.join(store.root, "taken");
    await writeFolder(folder, { file: "first" });
    await expect(writeFolder(folder, { file: "second" })).to.be.rejectedWith("Cannot write");
    expect(fs.readFileSync(path.join(folder, "file"), "utf8")).to.equal("first");
    expect(fs.readdirSync(store.root)).to.deep.equal(["taken"]);
  });

  it("removes another machine's draft only once it is old, and nothing else", async () => {
    const [old, recent] = ["a", "b"].map((digit) => `.draft-00000000-1-${digit.repeat(12)}`);
    for (const name of [old, recent, ".draft-notes"]) fs.mkdirSync(path.join(store.root, name));
    for (const name of [old, ".draft-notes"]) fs.utimesSync(path.join(store.root, name), 0, 0);
    await removeStaleDrafts(store.root);
    expect(fs.readdirSync(store.root)).to.have.members([recent, ".draft-notes"]);
  });
});
