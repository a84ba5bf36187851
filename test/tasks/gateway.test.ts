import { expect } from "chai";
import { BrowserProvider, ZeroAddress } from "ethers";
import type { Receipt } from "../../tasks";
import { IProofGateway__factory } from "../../typechain-types";
import { flipDigit } from "../receipt/harness";
import { NETWORKS as networks, withDevnet } from "./chains";
import { expectFailure, jsonOf } from "./project";

describe("the gateway and submit tasks", () => {
  const open = withDevnet();

  it("registers a key on each chain, saves its claims, and stops it", async () => {
    const { project, lemma, tiny, reporter, chains, sent } = open();
    for (const context of [1, 2])
      await lemma.prove({ ...tiny, context, out: project.path(`${context}.json`) });
    const submit = "submit 1.json 2.json --save --network devnet2 --json";
    expectFailure(await project.lemma(submit), "is not registered with a gateway");
    await expect(lemma.gateway({ ...tiny, networks, stop: true })).to.be.rejectedWith("no recorded gateway");

    const { id, addresses, verifiers } = await lemma.gateway({ ...tiny, networks });
    expect(new Set(Object.values(addresses)).size).to.equal(1);
    expect(await lemma.gateway({ ...tiny, networks })).to.deep.include({ addresses, verifiers });
    expect((await lemma.deploy({ ...tiny, networks })).addresses).to.deep.equal(verifiers);
    expect(await sent()).to.deep.equal([3, 3, 3]);

    const { claimIds, transactions } = jsonOf(await project.lemma(submit));
    expect(transactions).to.have.length(1);
    const gateway = IProofGateway__factory.connect(addresses.devnet2, chains[1]);
    const saved = await gateway.queryFilter(gateway.filters.ClaimSaved(undefined, id));
    expect(saved.map(({ args }) => [args[0], Number(args.context)])).to.deep.equal([
      [claimIds[0], 1],
      [claimIds[1], 2],
    ]);
    expect(await gateway.isProven(claimIds[1])).to.equal(true);

    await lemma.gateway({ ...tiny, networks: ["devnet2"], stop: true });
    expect(await gateway.isProven(claimIds[1])).to.equal(false);
    expectFailure(await project.lemma(submit), "has stopped the key");
    await expect(lemma.gateway({ ...tiny, networks: ["devnet2"] })).to.be.rejectedWith("stopped for good");
    const { entries } = await lemma.status({ reporter });
    expect(entries.map(({ state }) => state).join()).to.equal("ok,ok,ok,stopped,ok,ok");
  });

  it("keeps the gateway for a second key, and hands its calls to an owner who is not the sender", async () => {
    const { lemma, tiny, chains } = open();
    const owner = await chains[0].getSigner(1);
    const on = { ...tiny, networks: ["devnet1"] };
    for (const bad of ["me", ZeroAddress, owner.address.replace(/[a-f]/, (digit) => digit.toUpperCase())]) {
      await expect(lemma.gateway({ ...on, owner: bad })).to.be.rejectedWith("is not an address");
    }
    const addresses = [];
    for (const options of [{ owner: owner.address }, { range: [-2, 2] as [number, number] }]) {
      const { message } = await lemma.gateway({ ...on, ...options }).then(
        () => expect.fail(),
        (error: Error) => error,
      );
      const [, data, to] = /send the data (\w+) to (\w+)/.exec(message)!;
      await owner.sendTransaction({ to, data });
      addresses.push((await lemma.gateway({ ...on, ...options })).addresses.devnet1);
    }
    expect(addresses[1]).to.equal(addresses[0]);
    await expect(lemma.gateway({ ...on, owner: addresses[0] })).to.be.rejectedWith("is not its owner");
  });

  it("batches the receipts of each key, and names a bad one among them", async () => {
    const { project, tiny, reporter } = open();
    const { lemma, network } = project.runtime();
    const receipts: Receipt[] = [];
    for (let context = 0; context < 17; context++) {
      receipts.push(
        (await lemma.prove({ ...tiny, context, ...(context === 4 && { range: [-2, 2] }) })).receipt,
      );
    }
    const { transactions } = await lemma.submit({ receipts, reporter });
    expect(transactions.map((each) => each.receipts)).to.deep.equal([
      [...receipts.keys()].toSpliced(4, 1),
      [4],
    ]);
    const { batchGas } = await lemma.inspect(tiny);
    expect(transactions[0].gasUsed / 16).to.be.within(0.97 * batchGas!, Math.min(batchGas!, 75_000));

    const forged = receipts.with(11, { ...receipts[11], context: flipDigit(receipts[11].context, 0) });
    await expect(lemma.submit({ receipts: forged, reporter })).to.be.rejectedWith(
      "Receipt 12 was not accepted",
    );

    const { claimIds, transactions: saving } = await lemma.submit({ receipts, save: true, reporter });
    const gateway = IProofGateway__factory.connect(saving[0].gateway!, new BrowserProvider(network.provider));
    const events = await gateway.queryFilter(gateway.filters.ClaimSaved());
    const byContext = events.toSorted((a, b) => Number(a.args.context) - Number(b.args.context));
    expect(byContext.map(({ args }) => args[0])).to.deep.equal(claimIds);
  });

  it("splits a batch that needs more gas than a transaction may use", async () => {
    const { project, tiny, reporter } = open(() => ({ networks: { hardhat: { gas: 3_000_000 } } }));
    const { lemma } = project.runtime();
    const { receipt } = await lemma.prove(tiny);
    const { transactions } = await lemma.submit({ receipts: Array(66).fill(receipt), reporter });
    expect(transactions.map(({ receipts }) => receipts.length)).to.deep.equal([32, 32, 2]);
  });
});
