import { expect } from "chai";
import { decodeRlp, encodeRlp, toBeHex } from "ethers";
import type { Hex } from "viem";
import { leafOf, rootOf, treeOf } from "../../../src/chain/data/ancestry";
import { bytesOf } from "../../../src/chain/data/bytes";
import { decodeHeader } from "../../../src/chain/data/header";
import type { Bundle, Task } from "../../../src/programs/contract/bundle";
import { LemmaError } from "../../../src/support/errors";
import { tampered } from "../../chain/harness";
import { flipDigit } from "../../receipt/harness";
import { ABROAD, history, HOME, Party, playing, probed, resultsIn, step, TestChain } from "./harness";

const { setBlock, setChain, value, call } = step;

describe("a bundle", () => {
  let chain: TestChain, abroad: TestChain, party: Party, probe: Hex, prover: Hex, task: Task;
  const withBundle = (change: Partial<Bundle>, base = task): Task => ({
    ...base,
    bundle: { ...base.bundle, ...change },
  });

  before(async () => {
    ({ chain, probe, prover } = await history());
    ({ chain: abroad } = await history(ABROAD));
    party = new Party([chain, abroad]);
    const [read, hash] = [value(probe), call(probe, probed.encodeFunctionData("hashOf", [3]))];
    task = await party.gather(prover, playing(read, hash, setBlock(2), read, setChain(ABROAD, 3), read));
  });

  /** Has the same blocks up to 1, and then its own. */
  async function forkOf(chainId: number): Promise<TestChain> {
    const fork = await TestChain.start(chainId);
    await fork.deployProbe();
    for (const forged of [666, 667, 668]) await fork.set(probe, forged);
    await fork.deployProver();
    return fork;
  }

  it("gives an operator the result with no state from its node", async () => {
    const refuse = () => Promise.reject(new Error("no state here"));
    const sources = [chain, abroad].map(({ chainId, provider }) => ({
      chainId,
      provider: tampered(provider, { eth_getProof: refuse, eth_getCode: refuse }),
    }));
    const [now, , past, foreign] = resultsIn((await new Party(sources).check(task)).returned);
    expect([now, past, foreign].map(Number)).to.deep.equal([40, 20, 31]);
  });

  for (const kind of ["nodes", "codes"] as const) {
    it(`fails with any one of its ${kind} changed or left out`, async () => {
      const list = task.bundle[kind];
      expect(list.length).to.be.at.least(2);
      for (const [i, entry] of list.entries()) {
        // A leaf ends in its value.
        const flipped = [0, entry.length >> 1, entry.length - 3].map((at) =>
          list.with(i, flipDigit(entry, at)),
        );
        for (const changed of [...flipped, list.toSpliced(i, 1)])
          await expect(party.check(withBundle({ [kind]: changed }))).to.be.rejectedWith("does not prove");
      }
    });
  }

  it("fails with any one field of any header changed, or the header left out", async () => {
    const { headers } = task.bundle;
    expect(Object.values(headers).flat()).to.have.length(4);
    for (const [chainId, list] of Object.entries(headers)) {
      for (const [i, rlp] of list.entries()) {
        const fields = decodeRlp(rlp) as Hex[];
        const changed = fields.map((field, j) => {
          const other = field === "0x" ? "0x01" : flipDigit(field, field.length - 3);
          return list.with(i, encodeRlp(fields.with(j, other)) as Hex);
        });
        for (const each of [...changed, list.toSpliced(i, 1)])
          await expect(
            party.check(withBundle({ headers: { ...headers, [chainId]: each } })),
          ).to.be.rejectedWith(LemmaError);
      }
    }
  });

  it("fails with any part of its ancestry changed", async () => {
    const ancestry = task.bundle.ancestry!;
    const paths = Object.entries(ancestry.paths).flatMap(([number, path]) =>
      [...path.map((hash, i) => path.with(i, flipDigit(hash, 5))), path.slice(1)].map((changed) => ({
        ...ancestry,
        paths: { ...ancestry.paths, [number]: changed },
      })),
    );
    const others = [
      undefined,
      { ...ancestry, first: 1n },
      { ...ancestry, root: flipDigit(ancestry.root, 5) },
    ];
    for (const changed of [...paths, ...others])
      await expect(party.check(withBundle({ ancestry: changed }))).to.be.rejectedWith("Nothing shows");
  });

  it("holds nothing unused, and nothing twice", async () => {
    const { nodes, codes, headers, ancestry } = task.bundle;
    const spare = (await (await party.chains.node(HOME)).header(0n)).rlp;
    const homely = await party.gather(prover, playing(value(probe)));
    for (const padded of [
      withBundle({ nodes: [...nodes, "0xc0"] }),
      withBundle({ nodes: [...nodes, nodes[0]] }),
      withBundle({ codes: [...codes, "0x00"] }),
      withBundle({ codes: [...codes, codes[0]] }),
      withBundle({ headers: { ...headers, [HOME]: [...headers[HOME], spare] } }),
      withBundle({ headers: { ...headers, [HOME]: [...headers[HOME], headers[HOME][0]] } }),
      withBundle({ headers: { ...headers, 5: [spare] } }),
      withBundle({ headers: { ...headers, 5: [] } }),
      withBundle({ ancestry: { ...ancestry!, paths: { ...ancestry!.paths, 3: [] } } }),
      withBundle({ ancestry }, homely),
    ]) {
      await expect(party.check(padded)).to.be.rejectedWith("data that the run does not read");
    }
  });

  it("serves no other call or anchor", async () => {
    const other = { prover, data: playing(setBlock(3), value(probe)) };
    await expect(party.check({ ...task, call: other })).to.be.rejectedWith("no header for block 3");
    for (const [change, words] of [
      [{ hash: flipDigit(task.anchor.hash, 0) }, "is not the settlement block's"],
      [{ number: 4n }, "is not the settlement block's"],
      [{ chainId: ABROAD }, `no header for block 5 of chain ${ABROAD}`],
    ] as const) {
      await expect(party.check({ ...task, anchor: { ...task.anchor, ...change } })).to.be.rejectedWith(words);
    }
  });

  it("cannot pass one chain's block off as another's", async () => {
    const data = playing(setChain(ABROAD, 3), value(probe));
    const answers = { eth_chainId: () => toBeHex(ABROAD) };
    const disguised = { chainId: ABROAD, provider: tampered(chain.provider, answers) };
    const forged = await new Party([chain, disguised]).gather(prover, data);
    await expect(party.check(forged)).to.be.rejectedWith(`Block 3 of chain ${ABROAD} is 0x`);
    const misnamed = new Party([chain, { chainId: ABROAD, provider: chain.provider }]);
    await expect(misnamed.gather(prover, data)).to.be.rejectedWith(`should be chain ${ABROAD}`);
  });

  it("fails on a settlement block or a foreign one that the operator's node does not have", async () => {
    const data = playing(setChain(ABROAD, 3), value(probe));
    for (const [sources, words] of [
      [[await forkOf(HOME), abroad], `Block 5 of chain ${HOME} is 0x`],
      [[chain, await forkOf(ABROAD)], `Block 3 of chain ${ABROAD} is 0x`],
    ] as const) {
      const liar = new Party([...sources]);
      const forged = await liar.gather(prover, data);
      expect(resultsIn((await liar.check(forged)).returned)).to.have.length(1);
      await expect(party.check(forged)).to.be.rejectedWith(words);
    }
  });

  it("fails on a foreign block that is not final for the party that runs it", async () => {
    const strict = (finality: number) => new Party([chain, abroad], { settings: { [ABROAD]: { finality } } });
    expect((await strict(2).check(task)).visited).to.have.length(2);
    await expect(strict(3).check(task)).to.be.rejectedWith(
      `Block 3 of chain ${ABROAD} ("node${ABROAD}") is not final`,
    );
    await expect(strict(3).gather(prover, task.call.data)).to.be.rejectedWith("is not final");
  });

  it("fails on a past block that is not an ancestor, whatever ancestry comes with it", async () => {
    const fork = await forkOf(HOME);
    const data = playing(setBlock(2), value(probe));
    const [honest, forked] = [await party.gather(prover, data), await new Party([fork]).gather(prover, data)];
    const [head, past] = [
      decodeHeader(honest.bundle.headers[HOME][0]),
      decodeHeader(forked.bundle.headers[HOME][1]),
    ];
    // Just what the run reads of each: the Prover from this chain, and the past from the fork.
    const nodesAt = async (source: Party, header: typeof head, slots: bigint[]) =>
      (await source.chains.node(HOME)).proof(header, probe, slots);
    const real = await nodesAt(party, decodeHeader(honest.bundle.headers[HOME][1]), [0n]);
    const atHome = await nodesAt(party, head, []);
    const kept = honest.bundle.nodes.filter((node) => atHome.includes(node) || !real.includes(node));
    const nodes = [...new Set([...kept, ...(await nodesAt(new Party([fork]), past, [0n]))])];
    const spliced = withBundle({ nodes, headers: { [HOME]: [head.rlp, past.rlp] } }, honest);
    await expect(party.check(spliced)).to.be.rejectedWith("Nothing shows that the bundle's block 2");

    const tree = treeOf([past, head].map(({ number, hash }) => leafOf(number, bytesOf(hash))));
    const ancestry = {
      first: 2n,
      root: rootOf(2n, tree.top),
      paths: { 2: tree.pathOf(0), 5: tree.pathOf(1) },
    };
    await expect(party.check(withBundle({ ancestry }, spliced))).to.be.rejectedWith(
      "past blocks are not those",
    );
  });

  describe("from a node that lies", () => {
    type Request = { method: string; params?: unknown };
    const run = (provider: TestChain["provider"]) =>
      new Party([{ chainId: HOME, provider }]).numbers(prover, value(probe), setBlock(2), value(probe));

    it("is an error or the right result, whichever one reply comes from a fork", async () => {
      const fork = await forkOf(HOME);
      const outcomes = new Set<string>();
      const failed = (error: unknown) => (error instanceof LemmaError ? "error" : String(error));
      // The run in which it is never asked that often is the last.
      for (let [lie, isTold] = [0, true]; isTold; lie++) {
        let count = 0;
        const request = (each: Request) => (count++ === lie ? fork : chain).provider.request(each as never);
        outcomes.add(await run({ request }).then(String, failed));
        isTold = count > lie;
      }
      expect([...outcomes]).to.have.members(["error", "40,20"]);
    });

    it("is an error if the whole of a past block comes from a fork", async () => {
      const fork = await forkOf(HOME);
      const request = (each: Request) =>
        ((each.params as unknown[]).includes("0x2") ? fork : chain).provider.request(each as never);
      await expect(run({ request })).to.be.rejectedWith("Block 2 of the network");
    });

    it("takes no stated value on trust, and no short proof for absence", async () => {
      type Proof = { accountProof: Hex[]; storageProof: { proof: Hex[] }[] };
      const editing = (edit: (proof: Proof) => object) =>
        tampered(chain.provider, {
          eth_getProof: async (request) => edit((await chain.provider.request(request)) as Proof),
        });
      const slots = (proof: Proof, change: (proof: Hex[]) => object) => ({
        ...proof,
        storageProof: proof.storageProof.map((each) => ({ ...each, ...change(each.proof) })),
      });
      expect(await run(editing((proof) => slots(proof, () => ({ value: "0x1" }))))).to.deep.equal([40, 20]);
      for (const provider of [
        editing((proof) => slots(proof, (nodes) => ({ value: "0x0", proof: nodes.slice(0, -1) }))),
        editing((proof) => ({ ...proof, accountProof: proof.accountProof.slice(0, -1) })),
        tampered(chain.provider, { eth_getCode: () => "0x" }),
      ]) {
        await expect(run(provider)).to.be.rejectedWith("does not check");
      }
    });
  });
});
