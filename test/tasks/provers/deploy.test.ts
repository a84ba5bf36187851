import fs from "node:fs";
import { expect } from "chai";
import type { Lemma } from "../../../tasks";
import { messageOf, operator, PAIR, RUN, SECRET, withProvers } from "./harness";

const program = "p";

async function statesOf(lemma: Lemma) {
  const { entries } = await lemma.status({});
  const faults = entries.filter(({ state }) => state !== "ok");
  return Object.fromEntries(faults.map(({ contract, state }) => [contract, state]));
}

describe("deploying a Prover", () => {
  const open = withProvers();

  it("puts a pair on three chains, once, after a dry run that sends nothing", async () => {
    const networks = ["devnet1", "devnet2", "devnet3"] as const;
    const { project, withPair, chains, at, sent } = await open(...networks);
    const lemma = withPair({ networks: { devnet3: { args: { factor: 3 }, verifierArgs: [7] } } });
    const dry = await lemma.deploy({ program, networks, dryRun: true });
    expect([await sent(), fs.existsSync(project.path("deployments"))]).to.deep.equal([[0, 0, 0], false]);
    expect(dry.costs!.devnet2.steps).to.deep.equal([
      ...["ProofGateway", "AttestedSeal", "Scaler", "Board"].map((name) => `deploy ${name}`),
      "register the Prover's function",
    ]);

    const { pairs } = await lemma.deploy({ program, networks });
    expect(pairs).to.deep.equal(dry.pairs);
    expect(pairs!.devnet2).to.deep.equal(pairs!.devnet1);
    for (const [i, name] of networks.entries()) {
      const { prover, verifier, gateway } = pairs![name];
      const recorded = (contract: string) => project.readJson(`deployments/${name}/${contract}.json`).address;
      expect(["Scaler", "Board", "ProofGateway"].map(recorded)).to.deep.equal([prover, verifier, gateway]);
      const board = at("Board", verifier!, chains[i]);
      expect([await board.prover(), await board.proofGateway()]).to.deep.equal([prover, gateway]);
      const args = [await at("Scaler", prover, chains[i]).factor(), await board.minimum()];
      expect(args).to.deep.equal(name === "devnet3" ? [3n, 7n] : [2n, 10n]);
    }
    await lemma.deploy({ program, networks });
    expect(await sent()).to.deep.equal([5, 5, 5]);
    expect(await statesOf(lemma)).to.deep.equal({});
  });

  it("names a wrong setting before it sends anything", async () => {
    const { withPair, sent } = await open("devnet1");
    const faults: [object, string, object?][] = [
      [{ contract: "Scalar" }, 'no contract "Scalar". Did you mean "Scaler"?'],
      [{ contract: "Ledger" }, "Ledger has no public function"],
      [{ function: undefined }, "Set `function` to one of: read(address), scale(uint256,bytes32)"],
      [{ verifier: "Ledger" }, "that takes just (Proof,uint256)"],
      [{ args: [] }, "`args` of p is not a list of 1"],
      [{ verifierArgs: { minimum: -1 } }, '`verifierArgs` of p at "minimum"'],
      [{ networks: { devnet9: {} } }, 'has "devnet9", which is not a network'],
      [{ address: operator(0).address }, "there is no contract at"],
      [{ address: operator(0).address }, "no use for `args`", { args: [1] }],
      [{ verifier: undefined, verifierArgs: undefined }, "p has no Verifier", { verifierArgs: [1] }],
      [{}, "no use for `range`", { range: [0, 1] }],
    ];
    for (const [changes, message, options] of faults)
      expect(await messageOf(withPair(changes).deploy({ program, ...options }))).to.include(message);
    expect(await sent()).to.deep.equal([0]);
  });

  it("binds a Prover that the user deployed, to one seal for ever", async () => {
    const { project, withPair, byHand, at } = await open("devnet1");
    const address = await (await byHand("Scaler", 5)).getAddress();
    const lemma = withPair({ networks: { devnet1: { address } } });
    const { prover, verifier } = (await lemma.deploy({ program })).pairs!.devnet1;
    expect([prover, fs.existsSync(project.path("deployments/devnet1/Scaler.json"))]).to.deep.equal([
      address,
      false,
    ]);
    const { receipt } = await lemma.prove(RUN);
    expect((await lemma.verify({ receipt })).valid).to.equal(true);
    await lemma.submit({ receipts: [receipt] });
    expect(await at("Board", verifier!).last()).to.equal(105);
    expect(await statesOf(lemma)).to.deep.equal({});
    await expect(withPair({ address, seal: "dev" }).deploy({ program })).to.be.rejectedWith(
      "is bound for ever to another seal",
    );
    await lemma.gateway({ program, stop: true });
    expect(await statesOf(lemma)).to.deep.equal({ Board: "stopped" });
  });

  it("keeps two programs of one contract apart, when the second comes later", async () => {
    const { project, withPair } = await open("devnet1");
    await withPair().deploy({ program });
    const lemma = withPair({ args: [3] }, { programs: { q: { ...PAIR, args: [4] } } });
    for (const name of ["p", "q"]) await lemma.deploy({ program: name });
    expect((await lemma.run(RUN)).outputs).to.deep.equal({ scaled: [63] });
    expect((await lemma.run({ ...RUN, program: "q" })).outputs).to.deep.equal({ scaled: [84] });
    const records = fs.readdirSync(project.path("deployments/devnet1")).filter((name) => /^[BS]/.test(name));
    expect(records).to.deep.equal(["Board_p.json", "Board_q.json", "Scaler_p.json", "Scaler_q.json"]);
    expect(await statesOf(lemma)).to.deep.equal({});
  });

  it("follows a program to other contracts, and takes its earlier receipts until those are stopped", async () => {
    const { project, withPair } = await open("devnet1");
    const first = await withPair().deploy({ program });
    const old = (await withPair().prove(RUN)).receipt;
    const lemma = withPair({ contract: "Zoomer", verifier: "Wall" });
    expect(await statesOf(lemma)).to.deep.equal({ Scaler: "outdated", Board: "outdated" });
    const second = await lemma.deploy({ program });
    expect(project.notes.join("\n")).to.include("the constructor of Zoomer reads msg.sender");
    expect(await statesOf(lemma)).to.deep.equal({});

    const { receipt, outputs } = await lemma.prove(RUN);
    expect(outputs).to.deep.equal({ scaled: [420] });
    const { transactions } = await lemma.submit({ receipts: [old, receipt] });
    expect(transactions.map(({ verifier }) => verifier)).to.deep.equal(
      [first, second].map(({ addresses }) => addresses.devnet1),
    );

    await expect(lemma.gateway({ program, id: first.id })).to.be.rejectedWith("Add --stop");
    await expect(lemma.gateway({ program, stop: true, id: SECRET })).to.be.rejectedWith("with the id");
    await lemma.gateway({ program, stop: true, id: first.id });
    await expect(lemma.submit({ receipts: [old] })).to.be.rejectedWith("owner has stopped");
    expect(await statesOf(lemma)).to.deep.equal({});
  });

  it("gives a Prover another address for another seal", async () => {
    const { withPair } = await open("devnet1");
    const attested = (await withPair().deploy({ program })).pairs!.devnet1;
    const lemma = withPair({ seal: "dev" });
    await expect(lemma.prove(RUN)).to.be.rejectedWith("with its present function, seal and models");
    expect(await statesOf(lemma)).to.deep.equal({ Scaler: "outdated" });
    const dev = (await lemma.deploy({ program })).pairs!.devnet1;
    for (const part of ["id", "prover", "verifier"] as const) expect(dev[part]).not.to.equal(attested[part]);
    expect(dev.gateway).to.equal(attested.gateway);
    const { transactions } = await lemma.submit({ receipts: [(await lemma.prove(RUN)).receipt] });
    expect(transactions[0]).to.include({ seal: "dev", verifier: dev.verifier });
  });

  it("takes neither a dev seal nor unnamed operators off local chains", async () => {
    const { withPair, sent } = await open("sepolia");
    await expect(withPair({ seal: "dev" }).deploy({ program })).to.be.rejectedWith("only for local chains");
    await expect(withPair().deploy({ program })).to.be.rejectedWith("Set lemma.operators");
    expect(await sent()).to.deep.equal([0]);
  });

  it("shows what the config has changed, and stops a Prover for good", async () => {
    const { withPair } = await open("devnet1");
    const lemma = withPair();
    await expect(lemma.gateway({ program, stop: true })).to.be.rejectedWith("no recorded gateway has p");
    await lemma.gateway({ program });
    expect(await statesOf(withPair({ args: [3] }))).to.deep.equal({ Scaler: "outdated" });
    expect(await statesOf(withPair({ function: "read" }))).to.deep.equal({ Scaler: "outdated" });
    expect(await statesOf(withPair({ verifierArgs: [11] }))).to.deep.equal({ Board: "outdated" });

    const { receipt } = await lemma.prove(RUN);
    // What is deployed is stopped, whatever the config has come to say.
    await withPair({ seal: "dev" }).gateway({ program, stop: true });
    expect(await statesOf(lemma)).to.deep.equal({ Scaler: "stopped" });
    await expect(lemma.submit({ receipts: [receipt] })).to.be.rejectedWith("owner has stopped");
    await expect(lemma.prove({ program, input: [1, SECRET] })).to.be.rejectedWith("stopped for good");
    await expect(lemma.deploy({ program })).to.be.rejectedWith("stopped for good");
  });
});
