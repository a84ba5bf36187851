import { expect } from "chai";
import { Contract } from "ethers";
import { createWalletClient, http, parseAbi, toHex } from "viem";
import { getAddresses, getTransactionReceipt } from "viem/actions";
import { VERIFIER_ABI } from "../../src/chain/abi";
import { INPUT } from "../tasks/project";
import { SECRET } from "../tasks/provers/harness";
import { BOARD, SCALER } from "./abi";
import { TINY, withWorld } from "./world";

describe("the service's programs, through the SDK", () => {
  const world = withWorld();
  const signer = () => world.chains.devnet1.getSigner();
  const verifierOf = async (program: string) =>
    new Contract(world.verifiers[`devnet1 ${program}`], VERIFIER_ABI, await signer());
  const outputsOf = async (program: string) =>
    (await world.tasks.run({ program, input: INPUT, reporter: world.project.reporter })).outputs;

  async function wallet() {
    const transport = http(world.networks.devnet1.url, { retryCount: 0 });
    const [account] = await getAddresses(createWalletClient({ transport }));
    return createWalletClient({ transport, account });
  }

  it("proves a model, for its verifier, with these outputs and this context alone", async () => {
    const input = { x: new Float32Array(INPUT.x) };
    const { args, receipt, opening } = await world.ann.prove({ ...TINY, input, context: 7n });
    expect([receipt.outputs, opening]).to.deep.equal([await outputsOf("tiny"), undefined]);
    const [proof, outputs, context] = args as [string, bigint[], string];
    expect(context).to.equal(toHex(7, { size: 32 }));
    const verifier = await verifierOf("tiny");
    await verifier.verify(...args);
    for (const changed of [
      [proof, outputs.with(0, outputs[0] + 1n), context],
      [proof, outputs, toHex(8, { size: 32 })],
    ])
      await expect(verifier.verify(...changed)).to.be.revertedWithCustomError(verifier, "LemmaInvalidProof");
  });

  it("binds public inputs, and takes them from a Buffer", async () => {
    const { args, receipt } = await world.ann.prove({ program: "shown", input: Buffer.from([1, 0, 0, 1]) });
    expect(receipt.inputs).to.deep.equal({ x: [1, 0, 0, 1] });
    const verifier = await verifierOf("shown");
    await verifier.verifyRun(...args);
    const changed = args.with(1, [0n, 0n, 0n, 0n]);
    await expect(verifier.verifyRun(...changed)).to.be.revertedWithCustomError(verifier, "LemmaInvalidProof");
  });

  it("hands an opening to the ticket's holder alone, and keeps a commitment that it is given", async () => {
    const { prove, client } = world.ann;
    const order = { program: "sealed", input: INPUT };
    const { ticket, args, receipt, opening } = await prove(order);
    await (await verifierOf("sealed")).verifyRun(...args);
    const file = world.project.write("out/sealed.opening.json", JSON.stringify(opening));
    expect((await world.tasks.verify({ receipt, opening: file })).opened).to.deep.include({ inputs: INPUT });

    expect((await client.waitForProvingResult(JSON.parse(JSON.stringify(ticket)))).opening).to.deep.equal(
      opening,
    );
    expect(await client.waitForProvingResult({ hash: ticket.hash })).not.to.have.property("opening");
    await expect(client.waitForProvingResult({ ...ticket, secret: SECRET as "0x" })).to.be.rejectedWith(
      "not that of this job",
    );

    expect((await prove({ ...order, opening })).receipt.commitments).to.deep.equal(receipt.commitments);
    expect((await prove(order)).receipt.commitments).not.to.deep.equal(receipt.commitments);
    await expect(client.prove({ ...order, input: { x: [0, 0, 0, 0] }, opening })).to.be.rejectedWith(
      /opening/,
    );
  });

  it("proves a split model, part by part", async () => {
    const { args, receipt } = await world.ann.prove({ program: "net", input: INPUT });
    expect(receipt.outputs).to.deep.equal(await outputsOf("net"));
    await (await verifierOf("net")).verify(...args);
    expect(world.main.said.stderr.match(/"job done".*"net","lane":"errands"/g)!.length).to.be.above(1);
  });

  it("proves a circuit, and with another tool's key", async () => {
    const { prove, client } = world.ann;
    const gate = await prove({ program: "gate", input: { pin: 2n ** 63n, twin: 2n ** 63n } });
    await (await verifierOf("gate")).verify(...gate.args);

    const { args, receipt, ticket } = await prove({ program: "product", input: { a: 3, b: [11n, 1] } });
    expect(receipt.outputs).to.deep.equal({ publicSignals: [33, 3] });
    await (await verifierOf("product")).verify(...args);
    expect((await client.submit(ticket)).gasUsed).to.be.above(100_000);
  });

  it("gives an attested result that goes into viem and ethers as it is, typed from the ABI", async () => {
    const { client } = world.ann;
    const call = { address: world.addressOf("scale"), proverAbi: SCALER, functionName: "scale" } as const;
    const ticket = await client.prove({ ...call, args: [25n, SECRET as "0x"] });
    const { args } = await client.waitForProvingResult(ticket);
    const [proof, scaled] = args;
    expect(scaled satisfies bigint).to.equal(50n);

    const [sender, address] = [await wallet(), world.verifiers["devnet1 scale"]];
    const board = new Contract(address, world.abiOf("Pair", "Board"), await signer());
    const post = { address, abi: BOARD, functionName: "post", chain: null } as const;
    await expect(sender.writeContract({ ...post, args: [proof, 51n] })).to.be.rejectedWith(/revert/);
    await expect(board.post(proof, 51n)).to.be.rejectedWith(/revert/);
    const hash = await sender.writeContract({ ...post, args });
    expect([(await getTransactionReceipt(sender, { hash })).status, await board.last()]).to.deep.equal([
      "success",
      50n,
    ]);
    expect((await (await board.post(...args)).wait()).status).to.equal(1);

    // @ts-expect-error An argument is missing.
    await expect(client.prove({ ...call, args: [25n] })).to.be.rejectedWith("length mismatch");
    // @ts-expect-error The ABI has no such function.
    await expect(client.prove({ ...call, functionName: "read", args: [] })).to.be.rejectedWith("not found");
    // @ts-expect-error The result is no text.
    expect(scaled satisfies string).to.be.a("bigint");
    const other = { ...call, proverAbi: parseAbi(["function scale()"]), args: [] } as const;
    await expect(client.prove(other)).to.be.rejectedWith("no Prover");
  });

  it("runs a Prover that runs a model, and one under the dev seal", async () => {
    const { prove, client } = world.ann;
    const scored = await prove({ program: "score", input: { x: INPUT.x.map((value) => `${value}e18`) } });
    const { y } = await outputsOf("tiny");
    expect(scored.args[1]).to.have.length(3);
    (scored.args[1] as bigint[]).forEach((value, i) =>
      expect(Number(value) / 1e18).to.be.closeTo(Number(y[i]), 1e-12),
    );
    const told = await prove({ program: "tell", input: [9, 0, ""] });
    expect([scored.receipt.seal.type, told.receipt.seal.type, told.args[1]]).to.deep.equal([
      "attested",
      "dev",
      9,
    ]);
    for (const { ticket } of [scored, told]) {
      const { txHash } = await client.submit(ticket);
      expect((await world.chains.devnet1.getTransactionReceipt(txHash))!.status).to.equal(1);
    }
  });

  it("proves a Prover under groth16, whose result passes once its reads are prepared", async () => {
    const { prove, client } = world.ann;
    const tally = new Contract(
      world.verifiers["devnet1 above"],
      world.abiOf("Others", "Tally"),
      await signer(),
    );
    const { ticket, args } = await prove({ program: "above", input: [1001] });
    await expect(tally.post(...args)).to.be.rejectedWith(/revert/);
    await client.prepare(ticket);
    const before = await world.sent("devnet1");
    await client.prepare(ticket);
    expect(await world.sent("devnet1")).to.equal(before);
    await expect(tally.post(args[0], 21n)).to.be.rejectedWith(/revert/);
    await tally.post(...args);
    expect(await tally.last()).to.equal(20n);

    const { txHash } = await client.submit((await prove({ program: "above", input: [1002] })).ticket);
    expect(await world.chains.devnet1.getTransactionReceipt(txHash)).to.include({
      status: 1,
      to: await tally.getAddress(),
    });
    await expect(prove({ program: "above", input: [1] })).to.be.rejectedWith("too small");
  });

  it("pays once for a job, however often it is asked, and not for what the Verifier refuses", async () => {
    const { prove, client, job } = world.ann;
    const [{ ticket }, low] = [await prove(TINY), await prove({ program: "scale", input: [1, SECRET] })];
    const before = await world.sent("devnet1");
    const [first, ...others] = await Promise.all([1, 2, 3].map(() => client.submit(ticket)));
    expect([...others, (await job(ticket.hash)).submission]).to.deep.equal([first, first, first]);
    await expect(client.submit(low.ticket)).to.be.rejectedWith("TooLow");
    expect(await world.sent("devnet1")).to.equal(before + 1);
    const page = await world.stranger.request(`/${first.url}`);
    expect(await page.json()).to.include({ transactionHash: first.txHash, status: "0x1" });
  });
});
