import { expect } from "chai";
import { proveValue, type StateProof, stateProofsSchema } from "../../../../src/programs/cairo/state";
import { Checker } from "../../../../src/programs/cairo/state/check";
import { Recorder } from "../../../../src/programs/cairo/state/record";
import { StateStore } from "../../../../src/programs/cairo/state/store";
import { type Action, MAX_ACTIONS } from "../../../../src/programs/cairo/state/wire";
import { scratchFolders } from "../../../receipt/harness";
import {
  FORGED_READS,
  FORK,
  type Four,
  hashOf,
  hex,
  LABEL as label,
  mapOf,
  MY_KEY,
  MY_ROOT,
  ONE,
  PAIR,
  PRIME,
  readProof,
  ROOT as root,
  rootOf,
  TOP,
  wireOf,
} from "./harness";

type Write = Extract<StateProof, { Write: unknown }>["Write"];

describe("proofs of injected state", () => {
  const scratch = scratchFolders();
  let store: StateStore;
  before(() => (store = new StateStore(scratch())).create(label, mapOf({ 1: 10, 2: 20, 3: 30 })));

  const check = (action: Action, proof: StateProof) => new Checker([proof]).answer(action);
  async function written(key: bigint, value: bigint, from = root) {
    const [recorder, action] = [new Recorder(store), { label, root: from, key, value }];
    await recorder.answer(action);
    const [{ Write: good }] = (await recorder.proofs()) as { Write: Write }[];
    return {
      good,
      checking: (change: Partial<Write>) => () => check(action, { Write: { ...good, ...change } }),
    };
  }

  it("takes the one that HDP's server recorded, whose path has spare bits set", async () => {
    const path = [...Array<number>(25).fill(0), 13, 175, 43, 237, 108, 175, 57];
    const slot = { label, root: MY_ROOT, key: MY_KEY };
    const withPath = (last: number) => ({
      Read: {
        trie_label: hex(label),
        trie_root: hex(MY_ROOT),
        state_proof: [{ Edge: { child: "0x2a", path: path.with(31, last), bit_len: 251 } }],
        leaf: { key: hex(MY_KEY), data: { value: "0x2a" } },
      },
    });
    expect(check(slot, withPath(57))).to.equal(42n);
    await store.write({ ...slot, root: 0n }, 42n);
    expect(await store.proofs([slot])).to.deep.equal([withPath(32)]);
  });

  it("has just the nodes on a key's path", async () => {
    const paths: [bigint, bigint, Four[]][] = [
      [1n, 10n, [TOP, FORK, ONE]],
      [3n, 30n, [TOP, FORK, PAIR]],
      [0n, 0n, [TOP, FORK, ONE]],
      [8n, 0n, [TOP]],
    ];
    for (const [key, value, proof] of paths) {
      expect(await proveValue(store, { label, root, key })).to.deep.equal({ value, proof });
      expect(check({ label, root, key }, readProof(root, key, value, proof))).to.equal(value);
    }
  });

  for (const [name, [root, key, claimed, nodes, reason]] of Object.entries(FORGED_READS))
    it(`refuses ${name}`, () =>
      void expect(() => check({ label, root, key }, readProof(root, key, claimed, nodes))).to.throw(reason));

  it("refuses a good proof of something else", async () => {
    const [slot, nodes] = [{ label, root, key: 2n }, [TOP, FORK, PAIR]];
    const good = readProof(root, 2n, 20n, nodes);
    expect(() => check(slot, readProof(root, 2n, 0n, nodes))).to.throw("states another value");
    expect(() => check({ ...slot, key: 3n }, good)).to.throw("another key");
    expect(() => check({ ...slot, label: 1n }, good)).to.throw("another label");
    expect(() => check({ ...slot, root: MY_ROOT }, good)).to.throw("where the run is at 0xf153");
    expect(() => check({ ...slot, value: 20n }, good)).to.throw("is of a read");
    const { good: Write } = await written(2n, 20n);
    expect(() => check(slot, { Write })).to.throw("is of a write");
    const lying = {
      read: store.read,
      write: store.write,
      proofs: async () => [readProof(root, 2n, 21n, nodes)],
    };
    await expect(proveValue(lying, slot)).to.be.rejectedWith("states another value");
  });

  it("refuses a write that changes a second key, though both its halves are good", async () => {
    for (const [key, value] of [
      [2n, 21n],
      [8n, 80n],
      [2n, 0n],
      [1n, 0n],
      [8n, 0n],
    ]) {
      const { checking } = await written(key, value);
      expect(checking({})()).to.equal(rootOf(mapOf({ 1: 10, 2: 20, 3: 30 }).set(key, value)));
      const other = await store.create(label, mapOf({ 1: 10, 2: 20, 3: 999 }));
      const { trie_root_post, state_proof_post } = (await written(key, value, other.root)).good;
      expect(checking({ trie_root_post, state_proof_post })).to.throw("another root than this write gives");
    }
  });

  it("checks both halves of a write", async () => {
    const { good, checking } = await written(2n, 21n);
    expect(checking({ state_proof_prev: good.state_proof_post })).to.throw("wrong hash");
    expect(checking({ state_proof_post: good.state_proof_prev })).to.throw("wrong hash");
    expect(checking({ state_proof_post: good.state_proof_post.slice(0, -1) })).to.throw("too few");
    expect(checking({ leaf_prev: good.leaf_post })).to.throw("states another value");
    expect(checking({ leaf_post: good.leaf_prev })).to.throw("states another value");
    expect(checking({ sibling: wireOf(ONE) })).to.throw("too many");
    expect(checking((await written(2n, 22n)).good)).to.throw("another root than this write gives");
  });

  it("lets no deletion leave a trie in another shape", async () => {
    const { root: pair } = await store.create(label, mapOf({ 1: 10, 2: 20 }));
    const { good, checking } = await written(2n, 0n, pair);
    expect([good.sibling, checking({})()]).to.deep.equal([wireOf(ONE), rootOf(mapOf({ 1: 10 }))]);
    // The sibling is an edge, and this keeps it whole, as if it were a binary node.
    const unmerged: Four = [1n, hashOf(ONE), 0n, 250n];
    const post = { trie_root_post: hex(hashOf(unmerged)), state_proof_post: [wireOf(unmerged)] };
    expect(checking(post)).to.throw("another root than this write gives");
    expect(checking({ ...post, sibling: undefined })).to.throw("too few");
    expect(checking({ ...post, sibling: wireOf([0n, 10n, 1n, 0n]) })).to.throw("wrong hash");
  });

  it("refuses what is not a felt, and too many actions", () => {
    const [slot, proof] = [{ label, root: 0n, key: 1n }, readProof(0n, 1n, 0n, [])];
    for (const name of ["label", "root", "value"])
      expect(() => check({ ...slot, [name]: PRIME }, proof)).to.throw(`${name} ${hex(PRIME)} is not a felt`);
    const most = Array<StateProof>(MAX_ACTIONS).fill(proof);
    const checker = new Checker(most);
    most.forEach(() => checker.answer(slot));
    expect(() => checker.answer(slot)).to.throw("more than 4096 times");
    for (const bad of [
      [...most, proof],
      [{}],
      [{ ...proof, Write: {} }],
      [{ ...proof, more: 1 }],
      [null],
      {},
    ])
      expect(stateProofsSchema.safeParse(bad).success).to.equal(false);
  });
});
