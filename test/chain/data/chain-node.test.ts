import { expect } from "chai";
import { encodeRlp, keccak256, toBeArray } from "ethers";
import type { Hex } from "viem";
import { ChainNode } from "../../../src/chain/data/chain-node";
import { ChainDataError } from "../../../src/chain/data/errors";
import { HeaderIndex } from "../../../src/chain/data/header-index";
import { PromiseCache } from "../../../src/chain/data/promise-cache";
import { rulesAt } from "../../../src/chain/data/rules";
import { accountIn, EMPTY_CODE_HASH, EMPTY_ROOT, slotIn } from "../../../src/chain/data/trie";
import { silentReporter } from "../../../src/support/reporter";
import { freshChain } from "../harness";
import { addressOf, blockJson, failureOf, FakeChain, nodesOf, servers, trieOf, word } from "./harness";
import type { Handle } from "./server";

const TOKEN = addressOf(0x70ce);
const CODE = "0x60aa";
const CODE_HASH = keccak256(CODE) as Hex;
const slotsUpTo = (count: number) => Array.from({ length: count }, (_, index) => BigInt(index));

/** A state in which slot n of the token holds n + `offset`, for the first 50. */
async function stateWith(offset: bigint) {
  const storage = await trieOf(
    slotsUpTo(50).map((slot) => [keccak256(word(slot)), encodeRlp(toBeArray(slot + offset))]),
  );
  const state = await trieOf([
    [keccak256(TOKEN), encodeRlp(["0x01", "0x02", storage.root, CODE_HASH])],
    ...slotsUpTo(20).map(
      (n) => [keccak256(addressOf(n)), encodeRlp(["0x", "0x05", EMPTY_ROOT, EMPTY_CODE_HASH])] as const,
    ),
  ]);
  const proofOf = async (address: string, keys: string[]) => ({
    accountProof: await state.proof(keccak256(address)),
    storageProof:
      address === TOKEN
        ? await Promise.all(keys.map(async (key) => ({ key, proof: await storage.proof(keccak256(key)) })))
        : [],
  });
  return { root: state.root, storageRoot: storage.root, proofOf };
}

describe("a node that is not trusted", () => {
  const { serve, open } = servers();
  let state: Awaited<ReturnType<typeof stateWith>>;
  let chain: FakeChain;
  type Proof = Awaited<ReturnType<typeof state.proofOf>>;

  before(async () => (state = await stateWith(100n)));
  beforeEach(() => (chain = new FakeChain().mine(0n, 3n, { stateRoot: state.root })));

  const answering =
    (answers: Record<string, (params: never) => unknown> = {}): Handle =>
    (method, params) => {
      if (method in answers) return answers[method](params as never);
      if (method === "eth_getProof") return state.proofOf(params[0], params[1]);
      return method === "eth_getCode" ? CODE : chain.handle(method, params);
    };
  const changingProof = (change: (proof: Proof) => unknown) =>
    answering({
      eth_getProof: async ([address, keys]: [string, string[]]) => change(await state.proofOf(address, keys)),
    });

  it("is refused when it is on another chain, or names none", async () => {
    const { url } = await serve(answering());
    await expect(ChainNode.open({ name: "fake", url }, 1)).to.be.rejectedWith(
      "should be chain 1, but is chain 5000",
    );
    for (const id of [null, "one", "0x10000000000000001"]) {
      await expect(open(() => id)).to.be.rejectedWith("not a chain id");
    }
  });

  it("proves accounts and slots, absent ones included", async () => {
    const { node } = await open(answering());
    const header = await node.header("latest");
    const nodeOf = nodesOf(await node.proof(header, TOKEN, [7n, 99n]));
    expect(accountIn(header.stateRoot, TOKEN, nodeOf)).to.include({
      balance: 2n,
      storageRoot: state.storageRoot,
    });
    expect([7n, 99n].map((slot) => slotIn(state.storageRoot, slot, nodeOf))).to.deep.equal([107n, 0n]);
    const absent = addressOf(999);
    expect(accountIn(header.stateRoot, absent, nodesOf(await node.proof(header, absent, [1n])))).to.equal(
      undefined,
    );
  });

  it("is asked for many slots in one round trip, proofKeys at a time", async () => {
    const { node, server } = await open(answering(), { proofKeys: 20 });
    const nodeOf = nodesOf(await node.proof(chain.header(), TOKEN, slotsUpTo(50)));
    for (const slot of slotsUpTo(50)) expect(slotIn(state.storageRoot, slot, nodeOf)).to.equal(slot + 100n);
    expect([server.roundTrips, server.methods.length]).to.deep.equal([1, 3]);
  });

  it("is asked once for each slot and each code", async () => {
    const asked: string[][] = [];
    const { node, server } = await open(
      changingProof((proof) => (asked.push(proof.storageProof.map(({ key }) => key)), proof)),
    );
    const header = chain.header();
    await Promise.all([node.proof(header, TOKEN, [1n, 1n, 2n]), node.proof(header, TOKEN, [2n])]);
    await node.proof(header, TOKEN, [2n, 3n]);
    await node.proof(header, TOKEN, []);
    expect(asked).to.deep.equal([[word(1), word(2)], [word(3)]]);
    for (const number of [2n, 3n])
      expect(await node.code(chain.header(number), TOKEN, CODE_HASH)).to.equal(CODE);
    expect(await node.code(header, addressOf(1), EMPTY_CODE_HASH)).to.equal("0x");
    expect(server.methods.filter((method) => method === "eth_getCode")).to.have.length(1);
  });

  it("cannot add nodes or values of its own to a proof", async () => {
    const honest = await (await open(answering())).node.proof(chain.header(), TOKEN, [7n]);
    const { node } = await open(
      changingProof((proof) => ({
        ...proof,
        balance: "0xff",
        accountProof: ["0xc0", ...proof.accountProof],
      })),
    );
    expect(await node.proof(chain.header(), TOKEN, [7n])).to.deep.equal(honest);
  });

  const lies: Record<string, (proof: Proof) => unknown> = {
    "cuts an account's proof short": (proof) => ({ ...proof, accountProof: proof.accountProof.slice(0, -1) }),
    "cuts a slot's proof short": (proof) => (proof.storageProof[0].proof.pop(), proof),
    "leaves out a slot": (proof) => ({ ...proof, storageProof: [] }),
    "proves another slot": () => state.proofOf(TOKEN, [word(8)]),
    "proves another state": async () => (await stateWith(200n)).proofOf(TOKEN, [word(7)]),
    "gives a node that is not data": (proof) => ({ ...proof, accountProof: [7] }),
    "gives nothing": () => null,
  };
  for (const [name, lie] of Object.entries(lies)) {
    it(`gives an error when it ${name}`, async () => {
      const { node } = await open(changingProof(lie));
      await expect(node.proof(chain.header(), TOKEN, [7n])).to.be.rejectedWith(
        ChainDataError,
        "that does not check",
      );
    });
  }

  it("gives an error for other code, and is asked again afterwards", async () => {
    const codes = ["0x60ab", "0x", null, "0x60AA"];
    const { node } = await open(answering({ eth_getCode: () => codes.shift() }));
    const code = () => node.code(chain.header(), TOKEN, CODE_HASH);
    while (codes.length > 1)
      await expect(code()).to.be.rejectedWith(ChainDataError, `Its hash is not ${CODE_HASH}`);
    expect(await code()).to.equal(CODE);
  });

  it("gives an error for a changed header, another block's, or none", async () => {
    const { node } = await open(answering());
    chain.blocks.set(1n, { ...chain.blocks.get(1n)!, stateRoot: word(1) });
    chain.blocks.set(2n ** 64n + 2n, blockJson({ number: 2n }));
    await expect(node.header(1n)).to.be.rejectedWith(ChainDataError, /"fake" gave a header.*does not hash/);
    await expect(node.header(2n ** 64n + 2n)).to.be.rejectedWith(
      ChainDataError,
      "gave block 2 when asked for block 18446744073709551618",
    );
    for (const number of [4n, -1n, 2n ** 64n + 3n])
      await expect(node.header(number)).to.be.rejectedWith(`has no block ${number}.`);
  });

  it("is not blamed for a reorganisation, and is asked afresh after one", async () => {
    let current = state;
    const { node } = await open(
      answering({ eth_getProof: ([address, keys]: [string, string[]]) => current.proofOf(address, keys) }),
    );
    const old = await node.header(3n);
    await node.proof(old, TOKEN, [7n]);
    current = await stateWith(200n);
    chain.mine(3n, 3n, { stateRoot: current.root });
    await expect(node.proof(old, TOKEN, [8n])).to.be.rejectedWith("was reorganised");
    expect(
      slotIn(current.storageRoot, 7n, nodesOf(await node.proof(await node.header(3n), TOKEN, [7n]))),
    ).to.equal(207n);
  });

  it("says so when it has pruned the state", async () => {
    const { node } = await open(
      answering({ eth_getProof: () => Promise.reject(new Error("missing trie node")) }),
    );
    expect(await failureOf(node.proof(chain.header(), TOKEN, []))).to.include({ kind: "pruned" });
  });
});

describe("Hardhat's own network", () => {
  for (const hardfork of ["berlin", "london", "shanghai", "cancun", "osaka"]) {
    it(`gives headers, proofs and code that check under ${hardfork}`, async () => {
      const provider = await freshChain(hardfork);
      await provider.send("hardhat_setCode", [TOKEN, CODE]);
      await provider.send("hardhat_setStorageAt", [TOKEN, "0x7", word(107)]);
      await provider.send("evm_mine");
      const node = await ChainNode.open({ name: "hardhat", provider }, 31337);
      const header = await node.header("latest");
      const nodeOf = nodesOf(await node.proof(header, TOKEN, [7n, 8n]));
      const { storageRoot, codeHash } = accountIn(header.stateRoot, TOKEN, nodeOf)!;
      expect([7n, 8n].map((slot) => slotIn(storageRoot, slot, nodeOf))).to.deep.equal([107n, 0n]);
      expect(await node.code(header, TOKEN, codeHash)).to.equal(CODE);
      expect(rulesAt(31337, header)).to.deep.include({ hardfork, refusedOpcodes: [] });
    });
  }

  it("gets a remedy for the shortcuts that break its proofs and its parent links", async () => {
    const provider = await freshChain();
    const node = await ChainNode.open({ name: "hardhat", provider });
    await provider.send("hardhat_mine", ["0x20"]);
    await provider.send("hardhat_setBalance", [TOKEN, "0x1"]);
    const head = await node.header("latest");
    await expect(node.proof(head, TOKEN, [])).to.be.rejectedWith("mine a block after them");
    await expect(new HeaderIndex(undefined).prove(node, head, [0n], silentReporter)).to.be.rejectedWith(
      "call evm_mine in a loop",
    );
  });
});

describe("a cache of promises", () => {
  it("drops the one that was used longest ago", async () => {
    const cache = new PromiseCache<string>(2);
    for (const key of ["a", "b"]) await cache.set(key, Promise.resolve(key));
    await cache.get("a");
    await cache.set("c", Promise.resolve("c"));
    expect(await Promise.all(["a", "b", "c"].map((key) => cache.get(key)))).to.deep.equal([
      "a",
      undefined,
      "c",
    ]);
  });
});
