import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import type { AddressInfo } from "node:net";
import path from "node:path";
import { expect } from "chai";
import { Checker } from "../../src/programs/cairo/state/check";
import { StateClient } from "../../src/programs/cairo/state/client";
import { Recorder } from "../../src/programs/cairo/state/record";
import { StateStore } from "../../src/programs/cairo/state/store";
import type { Action } from "../../src/programs/cairo/state/wire";
import { serve } from "../../tasks/standalone";
import {
  FORK,
  hex,
  LABEL as label,
  mapOf,
  MY_KEY,
  MY_ROOT,
  PAIR,
  PRIME,
  randomWrites,
  readProof,
  ROOT,
  rootOf,
  TOP,
} from "../programs/cairo/state/harness";
import { scratchFolders } from "../receipt/harness";

const TOKENS = { ann: "ann-0123456789abcdefghij", bo: "bo-0123456789abcdefghijk" };
const GETS = ["read", "get_trie_root_node_idx"];
const trie_label = hex(label);

describe("the state routes, on a server with no Hardhat and no program", () => {
  const stops: (() => unknown)[] = [];
  afterEach(() => Promise.all(stops.splice(0).map((stop) => stop())));
  const scratch = scratchFolders();

  async function start(limits = {}, folder = scratch()) {
    const file = path.join(folder, "lemma.json");
    const lemma = { paths: { state: "tries" }, service: { port: 0, tokens: TOKENS, limits } };
    fs.writeFileSync(file, JSON.stringify({ lemma }));
    const { url, stop } = await serve(file, { log: () => {} });
    stops.push(stop);
    const ask = async (route: string, given: object | string, token = TOKENS.ann) => {
      const headers = { authorization: `Bearer ${token}` };
      const body = typeof given === "string" ? given : JSON.stringify(given);
      const response = await (GETS.includes(route)
        ? fetch(`${url}/${route}?${new URLSearchParams({ ...(given as object) })}`, { headers })
        : fetch(`${url}/${route}`, { method: "POST", headers, body }));
      return { status: response.status, ...JSON.parse(await response.text()) };
    };
    return { url, stop, ask, folder };
  }

  it("speak HDP's format, to every token, and keep old roots over a restart", async () => {
    const first = await start();
    const [keys, values] = [
      ["0x1", "0x02", "0x3"],
      ["0xA", "0x14", "0x1e"],
    ];
    const trie = { trie_label, trie_root: hex(ROOT) };
    expect(await first.ask("create_trie", { trie_label, keys, values })).to.deep.equal({
      status: 200,
      trie_root: hex(ROOT),
    });
    const { trie_id, ...written } = await first.ask(
      "write",
      { ...trie, key: "0x03", value: "0x0" },
      TOKENS.bo,
    );
    const trie_root = "0x64c08d22cc19263e209e42f81307bafb7189949c";
    expect(written).to.deep.equal({ status: 200, trie_root, key: "0x3", value: "0x0" });
    await first.stop();

    const { ask, folder } = await start({}, first.folder);
    expect(await ask("read", { ...trie, key: "0x3" })).to.deep.equal({
      status: 200,
      key: "0x3",
      value: "0x1e",
    });
    expect(await ask("read", { trie_label, trie_root, key: "0x3" })).to.include({ value: null });
    expect(trie_id).to.be.above(0);
    for (const [root, index] of [
      [trie_root, trie_id],
      ["0x0", 0],
    ]) {
      const found = await ask("get_trie_root_node_idx", { trie_label, trie_root: root });
      expect(found).to.deep.equal({ status: 200, trie_root_node_idx: index, trie_root: root });
    }

    const key = hex(MY_KEY);
    const actions = [
      { Read: { ...trie, key: "0x2" } },
      { Write: { trie_label, trie_root: "0x0", key, value: "0x2a" } },
    ];
    const path251 = [...Array<number>(25).fill(0), 13, 175, 43, 237, 108, 175, 32];
    const Write = {
      trie_label,
      trie_root_prev: "0x0",
      state_proof_prev: [],
      leaf_prev: { key, data: { value: "0x0" } },
      trie_root_post: hex(MY_ROOT),
      state_proof_post: [{ Edge: { child: "0x2a", path: path251, bit_len: 251 } }],
      leaf_post: { key, data: { value: "0x2a" } },
    };
    const { state_proofs } = await ask("get_state_proofs", { actions });
    expect(state_proofs).to.deep.equal([readProof(ROOT, 2n, 20n, [TOP, FORK, PAIR]), { Write }]);

    // That action saved nothing. What another process saves, the server sees at once.
    const mine = { trie_label, trie_root: hex(MY_ROOT), key };
    expect(await ask("read", mine)).to.include({ status: 404 });
    await new StateStore(path.join(folder, "tries")).write({ label, root: 0n, key: MY_KEY }, 42n);
    expect(await ask("read", mine)).to.include({ value: "0x2a" });
  });

  it("refuse strangers, unknown roots, and what is malformed or too much", async () => {
    const { ask, folder } = await start({ bodyBytes: 100_000 });
    const slot = { trie_label, trie_root: "0x5", key: "0x1", value: "0x1" };
    const withRoot = {
      read: slot,
      write: slot,
      get_trie_root_node_idx: slot,
      get_state_proofs: { actions: [{ Read: slot }] },
    };
    for (const [route, given] of Object.entries({ ...withRoot, create_trie: {} }))
      expect(await ask(route, given, "no-such-token")).to.include({ status: 401 });
    for (const [route, given] of Object.entries(withRoot))
      expect(await ask(route, given)).to.deep.equal({
        status: 404,
        error: 'The state with the label "my_trie" has never had the root 0x5 here.',
      });

    const many = (count: number) => Array.from({ length: count }, (_, i) => hex(BigInt(i)));
    const bad: [string, object | string, number, string][] = [
      ["read", { trie_label, trie_root: "0x0" }, 400, '"key": it is missing'],
      ["read", { ...slot, key: hex(2n ** 251n) }, 400, "below 2^251"],
      ["write", { ...slot, value: hex(PRIME) }, 400, "expected a felt"],
      ["write", { ...slot, value: 1 }, 400, "expected a string"],
      ["write", { ...slot, trie_label: "../x" }, 400, "hexadecimal"],
      ["write", "{", 400, "JSON"],
      ["write", "null", 400, "expected an object"],
      ["write", " ".repeat(100_001), 413, "at most 100000 bytes"],
      ["create_trie", { trie_label, keys: many(2), values: many(1) }, 400, "one for each key"],
      ["create_trie", { trie_label, keys: ["0x1", "0x01"], values: many(2) }, 400, "only once"],
      ["create_trie", { trie_label, keys: many(4097), values: many(4097) }, 400, "at most 4096"],
      ["get_state_proofs", { actions: Array(257).fill({ Read: slot }) }, 400, "at most 256"],
      ["get_state_proofs", { actions: [{ Read: slot, Write: slot }] }, 400, "Read or Write"],
    ];
    for (const [route, given, status, reason] of bad) {
      const answer = await ask(route, given);
      expect([answer.status, answer.error.includes(reason)], answer.error).to.deep.equal([status, true]);
    }
    expect(fs.existsSync(path.join(folder, "tries"))).to.equal(false);
  });

  it("count against a token's rate", async () => {
    const { ask } = await start({ requestsPerMinute: 2 });
    const statuses = [];
    for (const token of [TOKENS.ann, TOKENS.ann, TOKENS.ann, TOKENS.bo])
      statuses.push((await ask("read", { trie_label, trie_root: "0x0", key: "0x1" }, token)).status);
    expect(statuses).to.deep.equal([200, 200, 429, 200]);
  });

  it("serve Lemma's client, for a run with more actions than one request takes", async () => {
    const { url } = await start();
    const client = new StateClient(url, TOKENS.ann);
    const [recorder, entries, actions, roots] = [new Recorder(client), mapOf({}), [] as Action[], [0n]];
    for (const [key, value] of randomWrites(4, 60).writes) {
      const slot = { label, root: roots.at(-1)!, key };
      expect(await client.read(slot)).to.equal(entries.get(key) ?? 0n);
      actions.push({ ...slot, value });
      roots.push(await recorder.answer({ ...slot, value }));
      entries.set(key, value);
    }
    expect(roots.at(-1)).to.equal(rootOf(entries));
    const checker = new Checker(await recorder.proofs());
    expect(actions.map((action) => checker.answer(action))).to.deep.equal(roots.slice(1));

    const reads = Array.from({ length: 300 }, (_, i) => ({ label, root: 0n, key: BigInt(i) }));
    expect(await client.proofs(reads)).to.deep.equal(reads.map(({ key }) => readProof(0n, key, 0n, [])));
    await expect(new StateClient(url).read(reads[0])).to.be.rejectedWith(/status 401.*LEMMA_STATE_TOKEN/);
  });

  it("are asked under the URL's path, again if the connection is lost, and a short answer is refused", async () => {
    const asked: unknown[] = [];
    const server = http.createServer((request, response) => {
      if (asked.push(request.url) === 1) response.destroy();
      else response.end('{"state_proofs":[]}');
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    stops.push(() => server.close().closeAllConnections());
    const client = new StateClient(`http://127.0.0.1:${(server.address() as AddressInfo).port}/hdp`);
    await expect(client.proofs([{ label, root: 0n, key: 1n }])).to.be.rejectedWith("malformed answer");
    expect(asked).to.deep.equal(["/hdp/get_state_proofs", "/hdp/get_state_proofs"]);
  });
});
