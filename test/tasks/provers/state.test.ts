import fs from "node:fs";
import { expect } from "chai";
import { proveValue } from "../../../src/programs/cairo/state";
import { StateStore } from "../../../src/programs/cairo/state/store";
import { createClient } from "../../../src/sdk";
import { describe as describeState } from "../../../tasks/state";
import {
  FORGED_READS,
  hex,
  LABEL as label,
  mapOf,
  randomWrites,
  rootOf,
} from "../../programs/cairo/state/harness";
import { scratchFolders } from "../../receipt/harness";
import { messageOf, operator, withProvers } from "./harness";
import { HEAD } from "./sources";

const PAIR = `${HEAD}
import {InjectedState} from "hardhat-lemma/contracts/InjectedState.sol";
import {RootChange} from "hardhat-lemma/contracts/RootChange.sol";
import {StateRoots} from "hardhat-lemma/contracts/StateRoots.sol";

contract Tally is Prover {
    using InjectedState for RootChange;
    function add(uint256 root, uint256 key, int256 amount) public view returns (Proof memory, RootChange memory trie) {
        trie = InjectedState.open(${label}, root);
        try this.spoil(trie) {} catch {}
        if (amount == 0) return (proof(), trie);
        uint256 next = trie.writeKey(key, uint256(int256(trie.readKey(key)) + amount));
        require(next == trie.readInjectedStateTrieRoot());
        return (proof(), trie);
    }
    function spoil(RootChange memory trie) external view {
        trie.writeKey(99, 99);
        revert();
    }
    function peek(uint256 root) public view returns (Proof memory, uint256) {
        return (proof(), InjectedState.open(1, root).readKey(1));
    }
}

contract Book is Verifier, StateRoots {
    address private immutable prover;
    constructor(address gateway, address prover_) Verifier(gateway) { prover = prover_; }
    function post(Proof calldata, RootChange calldata trie) public onlyVerified(prover, Tally.add.selector) {
        _advance(trie);
    }
}

contract Reader {
    function read(uint256 root, uint256 key, uint256[4][] calldata proof) external pure returns (uint256) {
        return InjectedState.valueOf(root, key, proof);
    }
}
`;
const SOURCES = { "contracts/Pair.sol": PAIR };
const P = { contract: "Tally", function: "add", verifier: "Book" };
const adding = (root: bigint, key: bigint | number, amount: number) => ({
  program: "p",
  input: [hex(root), String(key), amount],
});
const [ONE, TWO] = [mapOf({ 1: 10 }), mapOf({ 1: 10, 2: 20 })].map(rootOf);

describe("a Prover with injected state", () => {
  const open = withProvers(SOURCES);
  const scratch = scratchFolders();

  it("advances a contract's root, only from the one that it holds", async () => {
    const { using, at, byHand } = await open("devnet1");
    const lemma = using({ programs: { p: P }, paths: { state: scratch() } });
    const book = at("Book", (await lemma.deploy({ program: "p" })).addresses.devnet1);
    const settle = async (order: ReturnType<typeof adding>) =>
      lemma.submit({ receipts: [(await lemma.prove(order)).receipt] });
    await settle(adding(0n, 1, 10));
    await settle(adding(ONE, 2, 20));
    await settle(adding(TWO, 2, 0));
    for (const amount of [5, 0]) await expect(settle(adding(ONE, 3, amount))).to.be.rejectedWith("StaleRoot");
    expect(await book.rootOf(label)).to.equal(TWO);

    const found = await lemma.state({ label: "my_trie", key: 2, root: await book.rootOf(label) });
    expect(await (await byHand("Reader")).read(TWO, 2, found.proof)).to.equal(20);
    expect(describeState(found).join("\n")).to.match(/value +0x14 \(20\)/);
    expect(await lemma.state({ label, key: 2, root: hex(ONE) })).to.include({ value: "0x0" });
    await expect(lemma.state({ label, key: 2 } as never)).to.be.rejectedWith("No root is given");

    await settle(adding(TWO, 2, -20));
    const events = (await book.queryFilter("RootAdvanced")).map((log) => "args" in log && [...log.args]);
    expect(events).to.deep.equal([
      [label, 0n, ONE],
      [label, ONE, TWO],
      [label, TWO, ONE],
    ]);
    await expect(lemma.run(adding(5n, 1, 1))).to.be.rejectedWith("never had the root 0x5");
    await expect(lemma.run(adding(ONE, 2n ** 251n, 1))).to.be.rejectedWith("is not below 2^251");
    await expect(lemma.run(adding(ONE, 1, -11))).to.be.rejectedWith("is not a felt");
  });

  it("is checked by an operator who has no store, and who signs nothing for changed proofs", async () => {
    const { using, project } = await open("devnet1");
    const [ann, state, none] = [operator(0), scratch(), scratch()];
    const chains = { 31337: { operators: { threshold: 1, members: [ann.address] } } };
    const owner = using({ programs: { p: P }, chains, paths: { state } });
    const signer = using(
      { programs: { p: P }, chains, paths: { state: none } },
      { accounts: [ann.privateKey] },
    );
    await owner.deploy({ program: "p" });
    await new StateStore(state).create(label, mapOf({ 1: 10, 2: 20 }));
    expect(await messageOf(owner.prove({ ...adding(TWO, 2, -20), out: "out/r.json" }))).to.include(
      "0 of the 1",
    );

    const good = project.readJson("out/r.request.json");
    const attest = (proofs: unknown) => {
      const text = JSON.stringify({ ...good, bundle: { ...good.bundle, state: proofs } });
      return signer.attest({ requests: [project.write("out/copy.json", text)] });
    };
    const [spoilt, read, write] = good.bundle.state;
    const richer = JSON.parse(JSON.stringify(read).replaceAll('"0x14"', '"0x15"'));
    const changes: [unknown, string][] = [
      // It is inside a `try`, which does not catch this.
      [undefined, "proof 1 is missing"],
      [[spoilt, read], "proof 3 is missing"],
      [[spoilt, richer, write], "wrong hash"],
      [[write, read, spoilt], "another key"],
      [[spoilt, read, { Write: { ...write.Write, trie_root_post: "0x0" } }], "another root"],
      [[spoilt, read, write, read], "does not use"],
      [[{}], "malformed"],
    ];
    for (const [proofs, reason] of changes) await expect(attest(proofs)).to.be.rejectedWith(reason);
    const { receipt } = await attest(good.bundle.state);
    expect(receipt!.outputs["trie.rootAfter"]).to.deep.equal([String(ONE)]);
    expect([(await owner.verify({ receipt: receipt! })).valid, fs.readdirSync(none)]).to.deep.equal([
      true,
      [],
    ]);
  });

  it("runs in the service's workers, and in a project that has only the service's URL", async () => {
    const { using } = await open("devnet1");
    const [token, none] = ["ann-0123456789abcdefghij", scratch()];
    const service = { port: 0, folder: scratch(), tokens: { ann: token } };
    const own = using({ programs: { p: P }, service, paths: { state: scratch() } });
    await own.deploy({ program: "p" });
    const { url, stop } = await own.serve({ log: () => {} });
    try {
      const client = createClient({ url, token });
      await client.waitForProvingResult(await client.prove(adding(0n, 1, 10)));
      const remote = using({ programs: { p: P }, stateUrl: url, paths: { state: none } });
      await expect(remote.run(adding(ONE, 2, 20))).to.be.rejectedWith("status 401");
      process.env.LEMMA_STATE_TOKEN = token;
      expect((await remote.prove(adding(ONE, 2, 20))).outputs["trie.rootAfter"]).to.deep.equal([String(TWO)]);
      expect(await own.state({ label, key: 2, root: TWO })).to.include({ value: "0x14" });
      expect(fs.readdirSync(none)).to.deep.equal([]);
    } finally {
      delete process.env.LEMMA_STATE_TOKEN;
      await stop();
    }
  });

  it("has no circuit, and no store in a folder that is cleaned", async () => {
    const { using } = await open();
    const lemma = using({ programs: { p: { contract: "Tally", function: "peek", seal: "groth16" } } });
    await expect(lemma.setup({ program: "p" })).to.be.rejectedWith("uses injected state");
    await expect(
      using({ paths: { state: "cache/state" } }).state({ label, key: 1, root: 0 }),
    ).to.be.rejectedWith(/lemma\.paths\.state.*hardhat clean/);
  });

  it("has values that anyone can prove on chain, and no one can forge", async () => {
    const reader = await (await open("devnet1")).byHand("Reader");
    const [store, { keys, writes }] = [new StateStore(scratch()), randomWrites(5, 30)];
    for (const count of [0, 3, 30]) {
      const entries = new Map(writes.slice(0, count) as [bigint, bigint][]);
      const { root } = await store.create(label, entries);
      for (const key of keys) {
        const { proof } = await proveValue(store, { label, root, key });
        expect(await reader.read(root, key, proof)).to.equal(entries.get(key) ?? 0n);
      }
    }
    const { root } = await store.create(label, mapOf({ 1: 10, 2: 20, 3: 30 }));
    const [top, fork, pair] = (await proveValue(store, { label, root, key: 2n })).proof;
    const forged = [
      ...Object.values(FORGED_READS).map(([root, key, , nodes]) => [root, key, nodes]),
      ...[top.with(0, 0n), top.with(0, 2n), top.with(3, 2n ** 256n - 1n)].map((node) => [
        root,
        2n,
        [node, fork, pair],
      ]),
    ];
    for (const args of forged)
      await expect(reader.read(...args)).to.be.revertedWithCustomError(reader, "InvalidStateProof");
  });
});
