import fs from "node:fs";
import { expect } from "chai";
import { toBeHex } from "ethers";
import { poseidon1, poseidon2, poseidon3, poseidon4, poseidon5 } from "poseidon-lite";
import { scalarField } from "../../../src/circuit/field";
import { closingLeakedFiles } from "../../../src/groth16/leaked-files";
import { snarkjs, stopSnarkjs } from "../../groth16/helpers/snarkjs";
import { forge, withReader } from "./groth16-harness";
import { KEYED, reader, seal, SECRET } from "./groth16-sources";
import { messageOf, withProvers } from "./harness";

const program = "reader";

describe("a Prover under groth16", function () {
  this.timeout(300_000);
  const start = withProvers(KEYED);
  after(stopSnarkjs);

  it("goes from setup to its Verifier, and is then stopped", async () => {
    const { byHand, using, project, sent, at } = await start("devnet1");
    const ledger = await byHand("Ledger");
    const { blockNumber: past } = await (await ledger.set(20, 5)).wait();
    const lemma = using({ programs: { reader: reader(ledger) } });
    const { id, constraints } = await lemma.setup({ program });
    expect(await lemma.setup({ program })).to.include({ id, created: false });
    expect(project.read((await lemma.verifier({ program })).path)).to.include(id);

    const inspected = await lemma.inspect({ program });
    expect(inspected).to.include({ id, seal, constraints, reads: 5 });
    expect(inspected.layers.reduce((total, layer) => total + layer.constraints, 0)).to.equal(constraints);
    const line =
      KEYED["contracts/Pair.sol"].split("\n").findIndex((text) => text.includes("setBlock(past)")) + 1;
    expect(inspected.layers.find(({ name }) => name.endsWith(`Pair.sol:${line}`))!.operator).to.equal(
      "setBlock(past);",
    );

    const input = [past, true, SECRET];
    expect(await messageOf(lemma.prove({ program, input }))).to.include("is not deployed");
    const deployed = await lemma.deploy({ program });
    expect(deployed.id).to.equal(id);
    const outputs = { from: [past], hasBonus: [1], total: [45] };
    expect(await lemma.run({ program, input, check: true })).to.deep.include({ outputs, constraints });
    const { receipt } = await lemma.prove({ program, input });
    expect(await lemma.verify({ receipt })).to.deep.include({ valid: true, outputs, oneParty: true });
    await lemma.submit({ receipts: [receipt] });
    expect(await at("Board", deployed.addresses.devnet1).last()).to.equal(45n);
    expect((await lemma.status({})).ok).to.equal(true);

    const before = await sent();
    await lemma.deploy({ program });
    expect(await sent()).to.deep.equal(before);
    await lemma.gateway({ program, stop: true });
    expect((await lemma.status({})).entries.map(({ state }) => state)).to.include("stopped");
    expect(await messageOf(lemma.submit({ receipts: [receipt] }))).to.include("has stopped the key");
    expect(await messageOf(lemma.prove({ program, input }))).to.include("needs a new key");
    expect(await messageOf(lemma.deploy({ program }))).to.include("needs a new key");
  });

  it("sends only the reads that the chain lacks", async () => {
    const { lemma, prove, past, sent } = await withReader(await start("devnet1"));
    const receipt = await prove();
    const first = await lemma.prepare({ receipt });
    expect(first.txHashes).to.have.length(2);
    expect(await lemma.prepare({ receipt })).to.deep.include({ txHashes: [], gasUsed: 0 });
    const [before] = await sent();
    expect((await lemma.submit({ receipts: [receipt] })).transactions[0].preparation).to.equal(undefined);
    expect(await sent()).to.deep.equal([before + 1]);

    const again = { program, input: [past, true, SECRET], block: receipt.block.number, context: 1 };
    const same = await lemma.submit({ receipts: [(await lemma.prove(again)).receipt] });
    expect(same.transactions[0].preparation!.txHashes).to.have.length(1);
    const later = await lemma.prepare({ receipt: await prove() });
    expect(later.gasUsed).to.be.within(same.transactions[0].preparation!.gasUsed, first.gasUsed - 50_000);
  });

  it("spends nothing on a bad receipt, and does not call it valid", async () => {
    const { lemma, prove, past, sent, project, ledger } = await withReader(await start("devnet1"));
    const honest = await prove();
    const forged = await forge(project, honest, { words: [past, 1, SECRET], slot: () => 100n });
    const [first, ...rest] = honest.reads!;
    const faults = [
      [{ ...forged, outputs: { ...honest.outputs, total: [300] } }, "another value than the chain for slot"],
      [{ ...honest, outputs: { ...honest.outputs, total: [300] } }, "its outputs are not the values"],
      [{ ...honest, reads: undefined }, /its proof (does not hold|is for other values)/],
      [{ ...honest, reads: [...rest, first] }, "its proof does not hold"],
      [{ ...honest, context: toBeHex(1, 32) }, "its proof does not hold"],
      [
        { ...honest, reads: undefined, seal: { ...honest.seal, type: "attested" } },
        "its seal is attested, not groth16",
      ],
    ] as [typeof honest, string | RegExp][];
    await ledger.set(1, 0);
    const low = await prove([past, false, SECRET]);
    const before = await sent();
    for (const [receipt, reason] of faults) {
      expect((await lemma.verify({ receipt })).reason).to.match(new RegExp(reason));
      expect(await messageOf(lemma.submit({ receipts: [honest, receipt] }))).to.match(new RegExp(reason));
      await messageOf(lemma.prepare({ receipt }));
    }
    expect(await messageOf(lemma.submit({ receipts: [low] }))).to.include("TooLow(8)");
    for (const maxHeaders of [NaN, -1])
      expect(await messageOf(lemma.submit({ receipts: [honest], maxHeaders }))).to.match(/headers/i);
    expect(await sent()).to.deep.equal(before);
  });

  it("reaches back beyond 256 blocks, within `maxHeaders`", async () => {
    const { lemma, prove, chains, at, pair, sent } = await withReader(await start("devnet1"));
    await Promise.all(Array.from({ length: 270 }, () => chains[0].send("evm_mine", [])));
    const receipts = [await prove()];
    const before = await sent();
    expect(await messageOf(lemma.submit({ receipts, maxHeaders: 5 }))).to.include("Raise `maxHeaders`");
    expect(await sent()).to.deep.equal(before);
    await lemma.submit({ receipts });
    expect(await at("Board", pair.verifier!).last()).to.equal(32n);
  });

  it("shows a private argument in no receipt, note, error, record or transaction", async () => {
    const { lemma, prove, past, project, chains } = await withReader(await start("devnet1"));
    const receipt = await prove();
    const shown: unknown[] = [
      receipt,
      await lemma.submit({ receipts: [receipt] }),
      await lemma.verify({ receipt }),
    ];
    for (const input of [
      [10 ** 6, true, SECRET],
      [0, true, SECRET],
      [past, SECRET, SECRET],
      [past, SECRET],
    ])
      shown.push(await messageOf(prove(input)));
    for (let number = await chains[0].getBlockNumber(); number > 0; number--)
      shown.push((await chains[0].getBlock(number, true))!.prefetchedTransactions.map(({ data }) => data));
    for (const name of fs
      .readdirSync(project.path("deployments/devnet1"))
      .filter((each) => each.endsWith(".json")))
      shown.push(project.read(`deployments/devnet1/${name}`));
    const text = JSON.stringify([shown, project.notes]).toLowerCase();
    expect(text)
      .to.include(receipt.seal.proof.slice(2))
      .and.not.to.include(String(SECRET))
      .and.not.to.include(SECRET.toString(16));
  });

  it("exports a witness that snarkjs checks and proves", async () => {
    const { lemma, past, project, pair } = await withReader(await start("devnet1"));
    const out = project.path("out");
    expect((await lemma.export({ program, out })).files).to.have.length(3);
    const { id, files } = await lemma.export({ program, out, input: [past, true, SECRET] });
    const [r1cs, zkey, key, wtns] = files;
    expect([id, fs.statSync(wtns).mode & 0o777]).to.deep.equal([pair.id, 0o600]);
    const quiet = { info() {}, warn() {} };
    expect(await closingLeakedFiles(() => snarkjs.wtns.check(r1cs, wtns, quiet))).to.equal(true);
    const { proof, publicSignals } = await snarkjs.groth16.prove(zkey, wtns);
    expect(await snarkjs.groth16.verify(project.readJson(key), publicSignals, proof)).to.equal(true);
  });

  it("takes a key's folder only where it fits", async () => {
    const { lemma, prove, project, pair, sent, using } = await withReader(await start("devnet1"));
    const receipt = await prove();
    const [folder, input, out] = [project.path("keys", program, pair.id), [1, 2], project.path("out")];
    const before = await sent();
    for (const task of ["run", "prove", "export", "commit"] as const)
      expect(await messageOf(lemma[task]({ program: folder, input, out })), task).to.include(
        "of the Prover reader",
      );
    for (const task of ["deploy", "gateway"] as const)
      expect(await messageOf(lemma[task]({ program: folder })), task).to.include("of the Prover reader");
    expect(await messageOf(lemma.commit({ program, input, out }))).to.include("no committed input");
    expect(await messageOf(lemma.accuracy({ program, data: "rows.csv" }))).to.include("results are exact");
    expect(await sent()).to.deep.equal(before);

    const other = await using({ programs: { tiny: { model: "tiny.onnx", range: [-1, 1] } } }).setup({
      program: "tiny",
    });
    expect((await lemma.verify({ receipt, key: folder })).valid).to.equal(true);
    expect((await lemma.verify({ receipt, key: other.path })).reason).to.include(`not ${other.id}`);
    const { call, block, encoded, reads, ...bare } = receipt;
    expect([call, block, encoded, reads]).not.to.include(undefined);
    expect((await lemma.verify({ receipt: bare })).reason).to.include("its key is a Prover's");
  });

  it("returns lists of any length within its bounds, and has no proof past one", async () => {
    const { using } = await start("devnet1");
    const program = "lister";
    const lister = (bounds: object) =>
      using({ programs: { lister: { contract: "Lister", seal, ...bounds } } });
    const maxLengths = { items: 3, note: 8 };
    expect(await messageOf(lister({}).deploy({ program }))).to.include("`maxLengths`");
    expect(await messageOf(lister({ maxLengths: { ...maxLengths, nope: 1 } }).setup({ program }))).to.include(
      '"nope"',
    );
    const lemma = lister({ maxLengths, maxLoops: 4 });
    await lemma.deploy({ program });
    for (const [items, note, rounds] of [
      [[], "", 0],
      [[9], "\0a", 1],
      [[1, 2, 255], "\ufeffé", 4],
    ] as const) {
      const { receipt, outputs } = await lemma.prove({ program, input: [items, note, rounds] });
      expect(outputs).to.deep.equal({
        same: items,
        bytesInNote: [Buffer.byteLength(note)],
        steps: [2 * rounds],
      });
      expect((await lemma.submit({ receipts: [receipt] })).transactions).to.have.length(1);
    }
    const past = (...input: unknown[]) => messageOf(lemma.prove({ program, input }));
    expect(await past([1, 2, 3, 4], "", 0)).to.include('"items" has more than the 3 items');
    expect(await past([], "top secret", 0))
      .to.include("more than the 8 bytes")
      .and.not.to.include("secret");
    expect(await past([], "", 177))
      .to.match(/Pair\.sol:\d+.*no proof for this input/)
      .and.not.to.include("177");
  });

  it("has the Poseidon hash of poseidon-lite under an attested seal too", async () => {
    const lemma = (await start("devnet1")).using({ programs: { hasher: { contract: "Hasher" } } });
    const program = "hasher";
    await lemma.deploy({ program });
    const { order } = scalarField("bn254");
    for (const [i, hash] of [poseidon1, poseidon2, poseidon3, poseidon4, poseidon5].entries()) {
      const values = [order - 1n, 0n, 1n, 2n ** 200n, 7n].slice(0, i + 1);
      expect((await lemma.prove({ program, input: [values] })).outputs.hash).to.deep.equal([
        String(hash(values)),
      ]);
    }
    for (const values of [[], [1, 2, 3, 4, 5, 6], [order]])
      expect(await messageOf(lemma.run({ program, input: [values] })))
        .to.match(/poseidon|hash/i)
        .and.not.to.include(String(order));
  });
});
