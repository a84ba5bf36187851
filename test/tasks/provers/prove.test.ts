import { expect } from "chai";
import { Contract, MaxUint256, toBeHex } from "ethers";
import type { Receipt } from "../../../tasks";
import { expectFailure, INPUT, jsonOf } from "../project";
import { messageOf, operator, RUN, SECRET, withProvers } from "./harness";

const program = "p";
const ADD = "contracts/small-sums.sol:add";

describe("proving with a Prover", () => {
  const open = withProvers();

  it("takes arguments as a file, as text or as values, by place or by name, and exactly", async () => {
    const { project, using } = await open();
    const lemma = using({});
    const text = `{ "rest": [1e18, "0x10"], "a": ${2n ** 200n + 1n} }`;
    const inputs = [
      text,
      project.write("out/args.json", text),
      project.write("out/windows.txt", Buffer.from(`\ufeff${text}\r\n`, "utf16le")),
      [2n ** 200n + 1n, ["1e18", 16]],
    ];
    const sum = String(2n ** 200n + 10n ** 18n + 17n);
    for (const input of inputs)
      expect((await lemma.run({ program: ADD, input })).outputs).to.deep.equal({ sum: [sum] });
    await expect(lemma.run({ program: ADD, input: `[${MaxUint256}, [1]]` })).to.be.rejectedWith("overflowed");
    const greeted = await lemma.prove({ program: "contracts/small-sums.sol:greet", input: '["Zoë"]' });
    expect(greeted.outputs).to.deep.equal({ greeting: ["Hello, Zoë"] });
  });

  it("repeats no argument in a receipt, a note or an error", async () => {
    const { project, withPair } = await open();
    const lemma = withPair();
    const said = [
      JSON.stringify(await lemma.prove({ ...RUN, out: "out/r.json" })),
      project.read("out/r.json"),
    ];
    const faults: [unknown, string][] = [
      [[13, SECRET], "Unlucky()"],
      [[SECRET], "is not a list of 2"],
      [[1, `${SECRET}00`], 'at "secret" is not 0x and 32 bytes'],
      [[`${SECRET}.5`, SECRET], 'at "value" is not an exact whole number'],
      [`[1, ${SECRET}]`, "is not JSON"],
      [SECRET, "neither a file nor a JSON list"],
      [`'[1, "${SECRET}"]'`, "neither a file nor a JSON list"],
      ["absent.json", '"absent.json"'],
    ];
    for (const [input, message] of faults) {
      said.push(await messageOf(lemma.prove({ program, input: input as string })));
      expect(said.at(-1)).to.include(message);
    }
    expect([...said, ...project.notes].join("\n")).not.to.include(SECRET.slice(2, 10));
  });

  it("proves and verifies a source file with no config, each in a process of its own", async () => {
    const { project, using } = await open();
    const lone = await using({}).prove({ program: "contracts/Lone.sol" });
    expect(lone.outputs).to.deep.equal({ 0: [42] });
    expect(await using({}).verify({ receipt: lone.receipt })).to.include({ valid: true, program: "Lone" });
    await expect(using({}).verify({ receipt: { ...lone.receipt, program: "Other" } })).to.be.rejectedWith(
      'no Prover "Other"',
    );
    await expect(using({}).run({ program: "contracts/Pair.sol" })).to.be.rejectedWith("several contracts");
    await expect(using({}).run({ program: "contracts/None.sol" })).to.be.rejectedWith("compiles no Prover");

    jsonOf(await project.lemma(`prove ${ADD} --input [1,[2,3]] --out out/r.json --json`));
    const [verified, submitted] = await Promise.all(
      ["verify", "submit"].map((task) => project.lemma(`${task} out/r.json`)),
    );
    expect(verified.status, verified.stderr).to.equal(0);
    expect(verified.stdout).to.match(/valid +yes[^]*attested \(on a local chain[^]*sum.*6/);
    expectFailure(submitted, "starts anew with each command");
  });

  it("settles on the block that is asked for, and pins it", async () => {
    const { using, byHand, chains } = await open("devnet1");
    const lemma = using({ programs: { p: { contract: "Scaler", function: "read", args: [1] } } });
    const ledger = await byHand("Ledger");
    const { gateway } = (await lemma.deploy({ program })).pairs!.devnet1;
    const { blockNumber: block, blockHash } = await (await ledger.set(5)).wait();
    await ledger.set(6);
    const run = { program, input: { ledger } };
    expect((await lemma.run(run)).outputs).to.deep.equal({ total: [6] });
    await expect(lemma.run({ ...run, block: 1 })).to.be.rejectedWith(
      "settle on a block after its deployment",
    );
    await expect(lemma.run({ ...run, block: "soon" })).to.be.rejectedWith('"soon" is not a block');
    await expect(lemma.run({ ...run, block: 999 })).to.be.rejectedWith("999");

    const loose = await lemma.prove(run);
    const { receipt } = await lemma.prove({ ...run, block, pin: true });
    expect(receipt).to.deep.include({
      outputs: { total: [5] },
      block: { chainId: 31337, number: block, hash: blockHash },
    });
    // Without EIP-2935's contract, 256 blocks put a hash out of reach.
    await chains[0].send("hardhat_setCode", ["0x0000F90827F1C53a10cb7A02335B175320002935", "0x"]);
    await chains[0].send("hardhat_mine", ["0x110"]);
    await expect(lemma.submit({ receipts: [loose.receipt] })).to.be.rejectedWith("was not pinned");
    expect((await lemma.submit({ receipts: [receipt] })).transactions[0].verifier).to.equal(gateway);
    const abi = ["function blockHashOf(uint256) view returns (bytes32)"];
    expect(await new Contract(gateway, abi, chains[0]).blockHashOf(block)).to.equal(blockHash);
  });

  for (const seal of ["attested", "dev"] as const) {
    it(`refuses a changed ${seal} receipt, off chain and on chain`, async () => {
      const { withPair, sent } = await open("devnet1");
      const lemma = withPair({ seal });
      await lemma.deploy({ program });
      const { receipt } = await lemma.prove({ ...RUN, context: 7 });
      expect(await lemma.verify({ receipt })).to.deep.include({
        valid: true,
        seal,
        outputs: { scaled: [42] },
      });
      const { proof } = receipt.seal;
      const changes: [object, RegExp?][] = [
        [{ outputs: { scaled: [43] } }, /outputs are not/],
        [{ outputs: { scaled: [42], more: [1] } }, /outputs are not/],
        [{ encoded: toBeHex(43, 32) }, /outputs are not/],
        [{ outputs: { scaled: [43] }, encoded: toBeHex(43, 32) }],
        [{ encoded: `${receipt.encoded}00` }],
        [{ context: toBeHex(8, 32) }],
        [{ block: { ...receipt.block, number: receipt.block!.number - 1 } }],
        [{ call: { ...receipt.call, selector: "0x12345678" } }, /Prover or function/],
        [{ seal: { type: seal === "dev" ? "attested" : "dev", proof } }, /its seal is/],
        [{ seal: { type: seal, proof: proof.slice(0, 2 + (proof.length - 2) / 2) } }],
      ];
      for (const [change, reason = /seal|sign/] of changes) {
        const changed = { ...receipt, ...change } as Receipt;
        const verdict = await lemma.verify({ receipt: changed });
        expect(verdict, JSON.stringify(change))
          .to.include({ valid: false })
          .and.not.to.have.property("outputs");
        expect(verdict.reason).to.match(reason);
        await expect(lemma.submit({ receipts: [receipt, changed] })).to.be.rejectedWith("2 was not accepted");
      }
      expect(await sent()).to.deep.equal([5]);
    });
  }

  it("does not let a local chain's receipt pass in a project with real operators", async () => {
    const { withPair } = await open("sepolia", "devnet1");
    const real = { operators: { threshold: 1, members: [operator(0).address] } };
    // Anyone can do this much: the signers are Hardhat's public accounts.
    const forger = withPair({}, real, { network: null });
    const { receipt } = await forger.prove(RUN);
    expect(await forger.verify({ receipt })).to.include({ valid: true, forgeable: true });

    const verdictOn = (network: "sepolia" | "devnet1" | null) =>
      withPair({}, real, { network }).verify({ receipt });
    expect((await verdictOn(null)).reason).to.include("only with --network");
    expect((await verdictOn("sepolia")).reason).to.include('"sepolia" is chain 11155111');
    expect(await verdictOn("devnet1")).to.include({ valid: true, forgeable: true });
  });

  it("submits to the Verifier, on its own chain, and puts its errors in words", async () => {
    const { withPair, at } = await open("devnet1", "devnet2");
    const lemma = withPair();
    await expect(lemma.prove(RUN)).to.be.rejectedWith("--networks devnet1");
    const { addresses } = await lemma.deploy({ program, networks: ["devnet1", "devnet2"] });
    const low = await lemma.prove({ program, input: [4, SECRET] });
    await expect(lemma.submit({ receipts: [low.receipt] })).to.be.rejectedWith("TooLow(8,10)");

    const receipts = [(await lemma.prove(RUN)).receipt];
    await expect(withPair({}, {}, { network: "devnet2" }).submit({ receipts })).to.be.rejectedWith(
      'it is for chain 31337, and "devnet2" is chain 31338',
    );
    await expect(lemma.submit({ receipts, save: true })).to.be.rejectedWith("Leave out --save");
    await lemma.submit({ receipts });
    expect(await at("Board", addresses.devnet1).last()).to.equal(42);
  });

  it("describes a Prover, and refuses the tasks that need a key", async () => {
    const { project, withPair } = await open();
    const lemma = withPair({}, { programs: { tiny: { model: "tiny.onnx", range: [-1, 1] } } });
    const { function: found, seal } = await lemma.inspect({ program });
    expect([seal, found!.name, found!.returns]).to.deep.equal([
      "attested",
      "scale",
      [{ name: "scaled", type: "uint256" }],
    ]);
    const tasks = [
      () => lemma.setup({ program }),
      () => lemma.verifier({ program }),
      () => lemma.export({ program, out: "out" }),
      () => lemma.accuracy({ program, data: "input.json" }),
      () => lemma.commit({ program, input: "input.json", out: "out/o.opening.json" }),
      () => lemma.ceremony({ program, action: "contribute" }),
    ];
    for (const task of tasks) await expect(task()).to.be.rejectedWith("is a Prover with no circuit");
    await expect(lemma.run({ program: "tiny", input: INPUT, block: 1 })).to.be.rejectedWith("not a Prover");
    expect(project.keys("p")).to.deep.equal([]);
  });

  it("lets a Prover run its program's models, and no other", async () => {
    const { using } = await open();
    const tiny = { model: "tiny.onnx", range: [-1, 1] };
    const lemma = using({
      programs: { tiny, p: { contract: "Scorer", models: ["tiny"] }, bare: { contract: "Scorer" } },
    });
    const input = { x: INPUT.x.map((value) => `${value}e18`) };
    const { receipt } = await lemma.prove({ program, input });
    const { y } = (await lemma.run({ program: "tiny", input: INPUT })).outputs;
    expect(receipt.outputs.y).to.have.length(3);
    receipt.outputs.y.forEach((value, i) => expect(Number(value) / 1e18).to.be.closeTo(Number(y[i]), 1e-12));
    expect((await lemma.submit({ receipts: [receipt] })).transactions[0].seal).to.equal("attested");
    await expect(lemma.run({ program: "bare", input })).to.be.rejectedWith(
      "not among its program's `models`",
    );
  });
});
