import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import fc from "fast-check";
import { type Ancestry, isInAncestry, leafOf, rootOf, treeOf } from "../../../src/chain/data/ancestry";
import { bytesOf } from "../../../src/chain/data/bytes";
import { ChainDataError } from "../../../src/chain/data/errors";
import { HeaderIndex } from "../../../src/chain/data/header-index";
import { RunStore, SEGMENT } from "../../../src/chain/data/header-index-store";
import { silentReporter } from "../../../src/support/reporter";
import { scratchFolders } from "../../receipt/harness";
import { blockJson, FakeChain, servers, word } from "./harness";

describe("an ancestry", () => {
  const blockAt = (number: bigint) => ({ number, hash: word(number + 1000n) });
  function over(first: bigint, count: number): Ancestry {
    const blocks = Array.from({ length: count }, (_, index) => blockAt(first + BigInt(index)));
    const tree = treeOf(blocks.map(({ number, hash }) => leafOf(number, bytesOf(hash))));
    const paths = Object.fromEntries(blocks.map(({ number }, index) => [`${number}`, tree.pathOf(index)]));
    return { first, root: rootOf(first, tree.top), paths };
  }

  it("holds each block of a run of any length, by a logarithmic path", () => {
    for (let count = 1; count <= 33; count++) {
      const ancestry = over(5n, count);
      for (const [number, path] of Object.entries(ancestry.paths)) {
        expect(isInAncestry(ancestry, blockAt(BigInt(number)))).to.equal(true);
        expect(path.length).to.be.at.most(Math.ceil(Math.log2(count)));
      }
    }
  });

  it("does not hold another hash, a zero hash, or a hash at another number", () => {
    const ancestry = over(5n, 11);
    const { hash } = blockAt(7n);
    for (const other of [blockAt(8n).hash, word(0), "0x" as const]) {
      expect(isInAncestry(ancestry, { number: 7n, hash: other })).to.equal(false);
    }
    expect(isInAncestry(ancestry, blockAt(16n))).to.equal(false);
    for (const number of [8n, 4n, -7n, 7n + 2n ** 64n, 7n + 2n ** 256n]) {
      const moved = { ...ancestry, paths: { [`${number}`]: ancestry.paths[7] } };
      expect(isInAncestry(moved, { number, hash }), `${number}`).to.equal(false);
    }
  });

  it("fails with a changed path, root or start", () => {
    const ancestry = over(5n, 11);
    const path = ancestry.paths[7];
    const paths = [
      ...path.map((_, index) => path.with(index, word(1))),
      path.slice(1),
      [...path, word(0)],
      [...path, "0x" as const],
    ];
    const changes = [
      ...paths.map((path) => ({ paths: { 7: path } })),
      { root: word(1) },
      { first: 4n },
      { first: -1n },
    ];
    for (const change of changes)
      expect(isInAncestry({ ...ancestry, ...change }, blockAt(7n))).to.equal(false);
  });
});

describe("the header index", () => {
  const scratch = scratchFolders();
  const { open } = servers();
  let notes: string[];
  beforeEach(() => (notes = []));

  /** Each proof opens the folder afresh, as another process would. */
  async function indexOf(chain: FakeChain, folder = scratch()) {
    const { node, server } = await open((method, params) => chain.handle(method, params));
    const reporter = { note: (note: string) => notes.push(note), progress: () => {} };
    async function prove(numbers: bigint[], head = chain.header(), index = new HeaderIndex(folder)) {
      server.roundTrips = server.methods.length = 0;
      const ancestry = await index.prove(node, head, numbers, reporter);
      return { ancestry, fetched: server.methods.length, roundTrips: server.roundTrips };
    }
    return { prove, file: path.join(folder, `${chain.chainId}`, "0.bin") };
  }
  const holds = (ancestry: Ancestry, chain: FakeChain, numbers: bigint[]) =>
    numbers.every((number) => isInAncestry(ancestry, chain.header(number)));

  it("pays for a long walk once, and then only for new blocks", async () => {
    const [first, middle, last] = [SEGMENT - 50n, SEGMENT + 9n, 2n * SEGMENT + 50n];
    const chain = new FakeChain().mine(first, last);
    const { prove } = await indexOf(chain);
    const cold = await prove([first]);
    expect(cold.fetched).to.equal(Number(last - first));
    expect(cold.roundTrips).to.be.at.most(50);
    expect(await prove([first])).to.deep.equal({ ancestry: cold.ancestry, fetched: 0, roundTrips: 0 });

    // The whole segment in the middle is now hashed again, where before its stored top was used.
    const inner = await prove([middle, first]);
    expect([inner.ancestry.root, inner.fetched]).to.deep.equal([cold.ancestry.root, 0]);
    expect(holds(inner.ancestry, chain, [first, middle, last])).to.equal(true);
    expect(inner.ancestry.paths[`${middle}`]).to.have.length(14);

    chain.mine(last + 1n, last + 10n);
    expect(await prove([first])).to.include({ fetched: 9, roundTrips: 1 });
    expect(await prove([first], chain.header(middle))).to.include({ fetched: 0 });
  });

  it("proves a block a million back with 20 hashes and no request, once it is stored", async () => {
    // Only the ends of each segment and the head have to agree, so the rest need not be real headers.
    const [folder, segments] = [scratch(), 245n];
    const chain = new FakeChain().mine(segments * SEGMENT, segments * SEGMENT);
    const hashes = Buffer.alloc(32 * Number(SEGMENT + 1n));
    for (let start = 0n; start < segments * SEGMENT; start += SEGMENT) {
      await new RunStore(folder).write(chain.chainId, { start, hashes, top: bytesOf(word(start + 1n)) });
    }
    const { ancestry, roundTrips } = await (await indexOf(chain, folder)).prove([0n]);
    expect([roundTrips, ancestry.paths[0].length]).to.deep.equal([0, 20]);
    expect(holds(ancestry, chain, [chain.last])).to.equal(true);
  });

  it("fetches little after a reorganisation, and no longer holds the blocks that were replaced", async () => {
    const chain = new FakeChain().mine(0n, 300n);
    const old = chain.copy();
    const { prove } = await indexOf(chain);
    await prove([0n]);
    chain.mine(296n, 302n, { extraData: "0x02" });
    const { ancestry, fetched } = await prove([0n, 295n, 296n]);
    expect(fetched).to.be.at.most(10);
    expect(holds(ancestry, chain, [0n, 295n, 296n, 302n])).to.equal(true);
    expect(holds(ancestry, old, [296n])).to.equal(false);
  });

  it("gives what a fresh index gives, after any history of growth, reorganisations and queries", async () => {
    const start = SEGMENT - 20n;
    const step = fc.record({ drop: fc.nat(30), add: fc.nat(25), headBack: fc.nat(6), span: fc.nat(50) });
    const chain = new FakeChain();
    const { prove } = await indexOf(chain);
    const property = fc.asyncProperty(fc.array(step, { minLength: 6, maxLength: 6 }), async (steps) => {
      const index = new HeaderIndex(undefined);
      chain.mine(start, start + 30n);
      const back = (from: bigint, count: number) =>
        from - BigInt(count) < start ? start : from - BigInt(count);
      for (const [turn, { drop, add, headBack, span }] of steps.entries()) {
        const kept = back(chain.last, drop % 2 === 0 ? 0 : drop);
        chain.mine(kept + 1n, kept + BigInt(add), { timestamp: BigInt(turn) });
        const head = chain.header(back(chain.last, headBack));
        const numbers = [back(head.number, span), back(head.number, span >> 1)];
        const { ancestry } = await prove(numbers, head, index);
        expect(ancestry).to.deep.equal((await prove(numbers, head, new HeaderIndex(undefined))).ancestry);
        expect(holds(ancestry, chain, [...numbers, head.number])).to.equal(true);
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 15 });
  });

  it("refuses a head that the node's chain does not lead to", async () => {
    const chain = new FakeChain().mine(0n, 20n);
    const stale = chain.header();
    chain.mine(15n, 20n, { extraData: "0x02" });
    const { prove } = await indexOf(chain);
    await prove([0n]);
    await expect(prove([0n], stale)).to.be.rejectedWith(ChainDataError, "is not the parent of block 20");
  });

  it("refuses a forged header on the way, stores nothing of it, and keeps the work above it", async () => {
    const chain = new FakeChain().mine(0n, 600n);
    const real = chain.blocks.get(30n)!;
    chain.blocks.set(
      30n,
      blockJson({ number: 30n, parentHash: real.parentHash, stateRoot: word(666) }, "london"),
    );
    const { prove } = await indexOf(chain);
    await expect(prove([0n])).to.be.rejectedWith(ChainDataError, "is not the parent of block 31");
    chain.blocks.set(30n, real);
    const { ancestry, fetched } = await prove([0n, 30n]);
    expect(fetched).to.equal(601 - 512);
    expect(holds(ancestry, chain, [0n, 30n])).to.equal(true);
  });

  it("refuses a block after the head, before the first, or too far back", async () => {
    const chain = new FakeChain().mine(2n ** 27n, 2n ** 27n);
    const { prove } = await indexOf(chain);
    for (const number of [chain.last + 1n, -1n, chain.last + 2n ** 64n]) {
      await expect(prove([number])).to.be.rejectedWith(`Block ${number} is not an ancestor`);
    }
    await expect(prove([0n])).to.be.rejectedWith("over the limit");
  });

  it("does not cut block numbers to 64 bits", async () => {
    const [folder, big] = [scratch(), 2n ** 64n];
    const [low, high] = [new FakeChain().mine(0n, 5n), new FakeChain().mine(big - 5n, big + 5n)];
    const [ofLow, ofHigh] = [await indexOf(low, folder), await indexOf(high, folder)];
    await ofLow.prove([0n]);
    const numbers = [big - 5n, big + 1n];
    expect((await ofHigh.prove(numbers)).fetched).to.equal(10);
    const { ancestry, fetched } = await ofHigh.prove(numbers);
    expect(holds(ancestry, high, numbers)).to.equal(true);
    expect([fetched, (await ofLow.prove([0n])).fetched]).to.deep.equal([0, 0]);
  });

  describe("on disk", () => {
    const chain = new FakeChain().mine(0n, 20n);
    /** Changes a file's body, and gives it the checksum to match. */
    const resealed = (change: (body: Buffer) => unknown) => (bytes: Buffer) => {
      const body = bytes.subarray(0, -32);
      change(body);
      return Buffer.concat([body, createHash("sha256").update(body).digest()]);
    };
    const flipped = (offset: number) => (bytes: Buffer) => bytes.with(offset, bytes[offset] ^ 2);
    const damages: Record<string, (bytes: Buffer) => Uint8Array> = {
      empty: () => Buffer.alloc(0),
      "cut short": (bytes) => bytes.subarray(0, -32),
      "changed in a hash": flipped(200),
      "changed in its version": flipped(11),
      "of another chain": resealed((body) => body[43]++),
      "of another segment": resealed((body) => body[73]++),
    };
    for (const [name, damage] of Object.entries(damages)) {
      it(`replaces a file that is ${name}, and says so`, async () => {
        const { prove, file } = await indexOf(chain);
        const first = await prove([0n]);
        fs.writeFileSync(file, damage(fs.readFileSync(file)));
        expect(await prove([0n])).to.deep.equal(first);
        expect((await prove([0n])).fetched).to.equal(0);
        expect(notes).to.have.length(1);
        expect(notes[0]).to.include("is damaged");
      });
    }

    it("refuses a file of a later version, and leaves it as it is", async () => {
      const { prove, file } = await indexOf(chain);
      await prove([0n]);
      const later = resealed((body) => body.writeUInt32BE(2, 8))(fs.readFileSync(file));
      fs.writeFileSync(file, later);
      await expect(prove([0n])).to.be.rejectedWith("has format version 2");
      expect(fs.readFileSync(file)).to.deep.equal(later);
    });

    it("serves two proofs at once", async () => {
      const { prove } = await indexOf(chain);
      const [a, b] = await Promise.all([prove([0n]), prove([10n])]);
      expect([holds(a.ancestry, chain, [0n]), holds(b.ancestry, chain, [10n])]).to.deep.equal([true, true]);
      expect((await prove([0n])).ancestry).to.deep.equal(a.ancestry);
      expect(notes).to.deep.equal([]);
    });
  });

  it("covers the head alone with no request", async () => {
    const chain = new FakeChain().mine(0n, 3n);
    const { node, server } = await open((method, params) => chain.handle(method, params));
    const ancestry = await new HeaderIndex(undefined).prove(node, chain.header(), [], silentReporter);
    expect([holds(ancestry, chain, [3n]), server.roundTrips]).to.deep.equal([true, 0]);
  });
});
