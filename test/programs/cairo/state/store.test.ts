import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import readline from "node:readline";
import { expect } from "chai";
import { feltNamed, proveValue } from "../../../../src/programs/cairo/state";
import { Checker } from "../../../../src/programs/cairo/state/check";
import { Recorder } from "../../../../src/programs/cairo/state/record";
import { StateStore } from "../../../../src/programs/cairo/state/store";
import { scratchFolders } from "../../../receipt/harness";
import { type Entries, LABEL as label, mapOf, MY_KEY, MY_ROOT, PRIME, randomWrites, rootOf } from "./harness";

describe("the store of injected state", () => {
  const scratch = scratchFolders();
  const open = () => new StateStore(path.join(scratch(), "state"));
  const filesOf = ({ folder }: StateStore) =>
    ["nodes", ...fs.readdirSync(path.join(folder, "roots")).map((name) => `roots/${name}`)].map((name) =>
      path.join(folder, name),
    );

  it("gives the known roots, at once or key by key", async () => {
    const vectors: [Entries, bigint][] = [
      [new Map([[MY_KEY, 42n]]), MY_ROOT],
      [mapOf({ 1: 10, 2: 20 }), 0x64c08d22cc19263e209e42f81307bafb7189949cn],
      [mapOf({ 1: 10, 2: 20, 3: 30 }), 0x5d208d4094129c3a5d7032c428a2c4724dfd6356n],
      [mapOf({ 1: 0 }), 0n],
    ];
    for (const [entries, expected] of vectors) {
      let root = 0n;
      const store = open();
      for (const [key, value] of entries) root = await store.write({ label, root, key }, value);
      const created = await open().create(label, entries);
      expect([root, created.root, rootOf(entries)]).to.deep.equal([expected, expected, expected]);
    }
  });

  for (const seed of [1, 2, 3])
    it(`agrees with a map at every old root, and proves each write (seed ${seed})`, async () => {
      const [store, { keys, writes }] = [open(), randomWrites(seed, 80)];
      const recorder = new Recorder(store);
      const history: [bigint, Entries][] = [[0n, new Map()]];
      const actions = [];
      for (const [i, [key, value]] of writes.entries()) {
        // Now and then it branches from an old root.
        const [root, entries] = history[i % 9 === 8 ? i >> 1 : i];
        const next = new Map(entries).set(key, value);
        actions.push({ label, root, key, value });
        history.push([await recorder.answer(actions[i]), next]);
        expect(history[i + 1][0]).to.equal(rootOf(next));
      }
      const checker = new Checker(JSON.parse(JSON.stringify(await recorder.proofs())));
      expect(actions.map((action) => checker.answer(action))).to.deep.equal(
        history.slice(1).map(([root]) => root),
      );

      const reopened = new StateStore(store.folder);
      for (const [i, [root, entries]] of history.entries()) {
        for (const key of keys)
          expect(await reopened.read({ label, root, key })).to.equal(entries.get(key) ?? 0n);
        const key = keys[i % keys.length];
        expect((await proveValue(reopened, { label, root, key })).value).to.equal(entries.get(key) ?? 0n);
        if (i % 8 === 0) expect((await store.create(2n, entries)).root).to.equal(root);
      }
    });

  it("keeps a value that is a node's hash apart from that node", async () => {
    const store = open();
    const { root } = await store.create(label, mapOf({ 1: 10, 2: 20, 3: 30 }));
    for (const value of (await proveValue(store, { label, root, key: 1n })).proof.flat()) {
      const next = await store.write({ label, root, key: 1n }, value);
      const found = await Promise.all([1n, 3n].map((key) => store.read({ label, root: next, key })));
      expect(found).to.deep.equal([value, 30n]);
    }
  });

  it("keeps labels apart, makes no file until a write, and saves nothing twice", async () => {
    const store = open();
    const slot = { label, root: 0n, key: MY_KEY };
    await Promise.all([store.read(slot), store.write(slot, 0n), store.proofs([{ ...slot, value: 42n }])]);
    await expect(store.read({ ...slot, root: MY_ROOT })).to.be.rejectedWith(
      '"my_trie" has never had the root 0xf153',
    );
    expect(fs.existsSync(store.folder)).to.equal(false);

    await store.write(slot, 42n);
    await expect(store.read({ ...slot, label: 1n, root: MY_ROOT })).to.be.rejectedWith("0x1 has never had");
    const other = await store.write({ ...slot, root: MY_ROOT }, 43n);
    const sizes = () => filesOf(store).map((file) => fs.statSync(file).size);
    const before = sizes();
    expect(await store.write({ ...slot, root: other }, 42n)).to.equal(MY_ROOT);
    expect(sizes()).to.deep.equal(before);
  });

  it("goes on after a write that was torn at any byte", async () => {
    const [first, second] = [mapOf({ 1: 10 }), mapOf({ 1: 10, 2: 20 })];
    const store = open();
    const slot = { label, root: (await store.create(label, first)).root, key: 2n };
    const [earlier, start] = [filesOf(store), fs.statSync(filesOf(store)[0]).size];
    const root = await store.write(slot, 20n);
    const [nodes, list] = [earlier[0], filesOf(store).find((file) => !earlier.includes(file))!];
    const [allNodes, entry] = [nodes, list].map((file) => fs.readFileSync(file));
    const tears = [
      ...[1, 76, 77, 200].map((kept) => [start + kept, 0]),
      ...Array.from(entry, (_, kept) => [allNodes.length, kept]),
    ];
    for (const [nodesKept, entryKept] of tears) {
      fs.writeFileSync(nodes, allNodes.subarray(0, nodesKept));
      fs.writeFileSync(list, entry.subarray(0, entryKept));
      await expect(store.find(label, root)).to.be.rejectedWith("never had");
      expect(await store.write(slot, 20n)).to.equal(rootOf(second));
      for (const [key, value] of second) expect(await store.read({ label, root, key })).to.equal(value);
    }
  });

  it("loses no write that it has answered, when writers share it and are killed", async () => {
    const store = open();
    const write = async (seed: bigint, least: number) => {
      const args = ["-r", "ts-node/register/transpile-only", path.join(__dirname, "writer.ts")];
      const child = spawn(process.execPath, [...args, store.folder, String(seed)], { stdio: [0, "pipe", 2] });
      const [roots, closed] = [[] as bigint[], once(child, "close")];
      for await (const line of readline.createInterface(child.stdout!))
        if (roots.push(BigInt(line)) === least) child.kill("SIGKILL");
      expect(await closed).to.deep.equal([null, "SIGKILL"]);
      return { seed, roots };
    };
    // Two of them race to save the same roots.
    for (const { seed, roots } of await Promise.all([
      write(1000n, 100),
      write(1000n, 150),
      write(5000n, 150),
    ])) {
      const entries = new Map(roots.map((_, i) => [BigInt(i + 1), seed + BigInt(i + 1)]));
      const last = roots.at(-1)!;
      for (const [key, value] of entries) {
        for (const root of [roots[Number(key) - 1], last])
          expect(await store.read({ label: 1n, root, key })).to.equal(value);
      }
      expect(await store.write({ label: 1n, root: last, key: 0n }, 7n)).to.equal(rootOf(entries.set(0n, 7n)));
    }
  });

  it("never gives a wrong value from a damaged file, and names what it cannot use", async () => {
    const store = open();
    const entries = mapOf({ 1: 10, 2: 20, 3: 30 });
    const { root } = await store.create(label, entries);
    for (const file of filesOf(store)) {
      const good = fs.readFileSync(file);
      for (let at = 0; at < good.length; at++) {
        fs.writeFileSync(file, good.with(at, good[at] ^ 0x81));
        for (const [key, value] of entries) {
          const found = await store.read({ label, root, key }).catch((error: Error) => error);
          if (found instanceof Error) expect(found.message).to.match(/is damaged|never had/);
          else expect(found).to.equal(value);
        }
      }
      fs.writeFileSync(file, good);
    }
    const slot = { label, root, key: 1n };
    fs.rmSync(filesOf(store)[0]);
    await expect(store.read(slot)).to.be.rejectedWith("Cannot use the state");
    const version = path.join(store.folder, "store.json");
    await expect(new StateStore(version).create(label, entries)).to.be.rejectedWith("Cannot write");
    fs.writeFileSync(version, '{"version":2}');
    await expect(new StateStore(store.folder).read(slot)).to.be.rejectedWith("has format version 2");
  });

  it("takes labels and keys as numbers or short strings", () => {
    const good = ["my_trie", "0x6d795f74726965", String(label), label].map((each) =>
      feltNamed(each, "label"),
    );
    expect([...new Set(good), feltNamed(7, "key"), feltNamed("7up", "key")]).to.deep.equal([
      label,
      7n,
      0x377570n,
    ]);
    for (const bad of ["", "0x", "0xg", "-1", -1, 1.5, 2 ** 53, PRIME, String(PRIME), "é", "a".repeat(32)])
      expect(() => feltNamed(bad, "key"), String(bad)).to.throw("is not a felt");
  });
});
