import fs from "node:fs";
import { expect } from "chai";
import { id, toBeHex } from "ethers";
import { Rpc } from "../../src/chain/data/rpc";
import { queryHash } from "../../src/programs/query/library";
import { digestOf } from "../../src/receipt/sealed";
import { asClaimed } from "../../src/programs/registered";
import type { Receipt } from "../../tasks";
import { messageOf, operator, SEPOLIA } from "./provers/harness";
import { ANN, BO, withTill } from "./query-world";

const [ann, bo, cy, di] = [0, 1, 2, 3].map(operator);
const [REQUEST, COPY, out] = ["out/r.request.json", "out/copy.request.json", "out/r.json"];

describe("a query's operators", () => {
  const open = withTill();

  /** Under two of Ann, Bo and Cy. */
  async function deployed(program: string) {
    const world = await open("sepolia");
    const members = [ann, bo, cy].map(({ address }) => address);
    const config = { operators: { threshold: 2, members }, chains: { [SEPOLIA]: { hardfork: "osaka" } } };
    const accountsOf = (keys: (typeof ann)[]) => ({ accounts: keys.map(({ privateKey }) => privateKey) });
    const owner = world.configured(config);
    await owner.deploy({ program });
    return {
      ...world,
      owner,
      prover: (...keys: (typeof ann)[]) => world.configured(config, accountsOf(keys)),
      /** An operator's project has no source of the query. */
      as: (...keys: (typeof ann)[]) => world.using(config, accountsOf(keys)),
      // Lemma mines only a local chain.
      submit: async (receipt: string) => {
        await world.chains[0].send("evm_mine", []);
        return owner.submit({ receipts: [receipt] });
      },
    };
  }

  it("sign only what they find for themselves", async () => {
    const { project, owner, prover, as, submit, queries } = await deployed("scaled");
    const proving = prover(ann).prove({ program: "scaled", input: { from: 2, to: 5 }, out });
    expect(await messageOf(proving)).to.match(
      /gave 1 of the 2 signatures.*r\.request\.json to other operators/,
    );
    await expect(as(di).attest({ requests: [REQUEST] })).to.be.rejectedWith("who has yet to sign");

    const good = project.readJson(REQUEST);
    const { anchor } = good;
    const attest = (change: object) =>
      as(bo).attest({ requests: [project.write(COPY, JSON.stringify({ ...good, ...change }))], out });
    for (const [change, reason] of [
      [{ query: queries.net }, "whose hash is not its id"],
      [{ query: queries.net, id: queryHash(queries.net) }, "does not have the query"],
      [{ query: "out/x.query.js" }, "is malformed"],
      [{ anchor: { ...anchor, chainId: 1 } }, "is for chain 1,"],
      [{ anchor: { ...anchor, hash: id("a fork") } }, "It was reorganised"],
      [{ input: { from: 2, to: anchor.number + 1 } }, "after the settlement block"],
      [{ input: { combine: [out] } }, "not a list of 1 to 256 receipts"],
      [{ input: { ...good.input, value: 1 } }, "neither a range"],
      [{ outputs: { value: [1] } }, "is malformed"],
    ] as const) {
      expect(await messageOf(attest(change))).to.include(reason);
      expect(project.readJson(COPY).signatures).to.deep.equal(good.signatures);
    }
    // Each is another claim, for which Ann's signature does not count.
    for (const change of [{ input: { from: 3, to: 5 } }, { context: toBeHex(1, 32) }])
      expect(await attest(change))
        .to.deep.include({ signers: [bo.address] })
        .and.not.to.have.property("receipt");
    expect(fs.existsSync(out)).to.equal(false);

    expect((await attest({})).outputs.value).to.deep.equal([43 * 5]);
    expect(await owner.verify({ receipt: out })).to.include({ valid: true, forgeable: false });
    expect((await submit(out)).claimIds).to.have.length(1);
    await expect(prover(ann, bo).prove({ program: "scaled", input: { combine: [out] } })).to.be.rejectedWith(
      "zips a single value",
    );
    await owner.gateway({ program: "scaled", stop: true });
    await expect(as(cy).attest({ requests: [REQUEST] })).to.be.rejectedWith("stopped for good");
  });

  it("combine sealed ranges without reading them again, and no others", async () => {
    const { project, owner, prover, as, submit } = await deployed("each");
    await owner.deploy({ program: "net" });
    const part = async (from: number, to: number, program = "each") =>
      (await prover(ann, bo).prove({ program, input: { from, to } })).receipt;
    const reads = countReceiptReads();
    const [early, late, whole] = [await part(2, 3), await part(4, 5), await part(2, 5)];
    expect(reads()).to.be.above(0);

    fs.rmSync(project.path("headers"), { recursive: true });
    const before = reads();
    const combine = [project.write("out/late.json", JSON.stringify(late)), early];
    expect((await owner.run({ program: "each", input: { combine } })).outputs).to.deep.equal(whole.outputs);
    await expect(prover(ann).prove({ program: "each", input: { combine }, out })).to.be.rejectedWith(
      "gave 1 of the 2",
    );
    const { receipt } = await as(cy).attest({ requests: [REQUEST], out });
    expect(reads()).to.equal(before);
    expect(receipt).to.deep.equal({ ...whole, seal: receipt!.seal });
    expect(receipt!.outputs).to.deep.include({ key: [ANN, BO], value: [-20, 13] });
    await submit(out);

    const good = project.readJson(REQUEST);
    const raised = { encoded: `${late.encoded!.slice(0, -1)}4`, outputs: { ...late.outputs, value: [5, 4] } };
    const signed = late.seal.proof;
    for (const [forged, reason] of [
      [{ ...late, ...raised }, /Receipt 2 of those to combine is not valid: .*sign/],
      [{ ...late, outputs: raised.outputs }, /outputs are not the values/],
      [{ ...late, seal: { ...late.seal, proof: signed.slice(0, 130) } }, /1 of the operators signed/],
      [{ ...late, seal: { type: "dev", proof: digestOf(asClaimed(late)) } }, /its seal is dev/],
      [{ ...late, block: { ...late.block, chainId: 1 } }, /is for chain 1,/],
      [await part(4, 5, "net"), /is of the query/],
      [await part(5, 5), /do not follow/],
      [whole, /do not follow/],
    ] as [Receipt, RegExp][]) {
      const input = { combine: [early, forged] };
      expect(await messageOf(prover(ann, bo).prove({ program: "each", input }))).to.match(reason);
      const requests = [project.write(COPY, JSON.stringify({ ...good, input }))];
      expect(await messageOf(as(bo).attest({ requests }))).to.match(reason);
    }
  });

  it("do not carry a range that was reorganised over to the new chain", async () => {
    const { project, prover, as, submit, till, chains } = await deployed("net");
    const [chain] = chains;
    const prove = (input: object, keys = [ann, bo], file = out) =>
      prover(...keys).prove({ program: "net", input, out: file });
    const snapshot = await chain.send("evm_snapshot", []);
    const { blockNumber: to } = await (await till.pay(ANN, 1000)).wait();
    const { receipt, outputs } = await prove({ from: 2, to });
    expect(outputs.value).to.deep.equal([993]);

    await chain.send("evm_revert", [snapshot]);
    await till.pay(ANN, 1);
    // The range ends at the settlement block, and then before it.
    for (let i = 0; i < 2; i++) {
      await expect(prove({ combine: [receipt] })).to.be.rejectedWith("It was reorganised");
      await expect(submit(out)).to.be.rejectedWith("refuses it");
    }
    await expect(prove({ from: 2, to }, [ann])).to.be.rejectedWith("gave 1 of the 2");
    const request = { ...project.readJson(REQUEST), input: { combine: [receipt] } };
    await expect(
      as(bo).attest({ requests: [project.write(COPY, JSON.stringify(request))] }),
    ).to.be.rejectedWith("It was reorganised");
    expect((await as(bo).attest({ requests: [REQUEST] })).outputs.value).to.deep.equal([-6]);
  });

  it("are not needed under a dev seal, which only a local chain takes", async () => {
    const { configured, queries, till } = await open("devnet1", "sepolia");
    await till.pay(ANN, 2e15);
    const config = { programs: { net: { query: queries.net, seal: "dev" as const } } };
    const lemma = configured(config);
    await expect(lemma.deploy({ program: "net", networks: ["sepolia"] })).to.be.rejectedWith(/dev seal/);
    await lemma.deploy({ program: "net" });
    const prove = async (input: object | string) => (await lemma.prove({ program: "net", input })).receipt;
    const combine = [await prove({ from: 0, to: 3 }), await prove({ from: 4 })];
    const receipt = await prove(JSON.stringify({ combine }));
    expect(await lemma.verify({ receipt })).to.include({ valid: true, seal: "dev", forgeable: true });
    expect([
      receipt.outputs.value,
      (await lemma.submit({ receipts: [receipt] })).claimIds!.length,
    ]).to.deep.equal([[2e15 - 7], 1]);
  });

  /** Of every party, until the test ends. */
  function countReceiptReads(): () => number {
    let count = 0;
    Rpc.prototype.request = function (this: Rpc, ...args) {
      if (args[0].includes("Receipt")) count++;
      return request.apply(this, args);
    };
    return () => count;
  }
  const { request } = Rpc.prototype;
  afterEach(() => (Rpc.prototype.request = request));
});
