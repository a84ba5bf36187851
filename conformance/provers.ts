// Recorded calls of public chains, made by a Prover on a local chain: the recordings have no linking headers.
import fs from "node:fs";
import { expect } from "chai";
import type { Hex } from "viem";
import { LemmaError } from "../src/support/errors";
import { servers } from "../test/chain/data/harness";
import { Party, playing, scripted, step, TestChain } from "../test/programs/contract/harness";
import { flipDigit } from "../test/receipt/harness";
import { chainFolder, readRecording, type Recording, replaying } from "./chain-replay";

const recordings = fs
  .readdirSync(chainFolder())
  .filter((file) => file.endsWith(".json"))
  .map((file) => [file, readRecording(file)] as const)
  .filter(([, { calls }]) => calls.length > 0);

describe("a Prover on recorded chain data", () => {
  const { serve } = servers();
  let chain: TestChain, prover: Hex;

  before(async () => {
    chain = await TestChain.start();
    prover = await chain.deployProver();
  });

  const partyFor = async (recording: Recording) =>
    new Party([chain, { chainId: recording.chainId, url: (await serve(replaying(recording))).url }]);
  const stepsOf = ({ chainId }: Recording, { blockNumber, to, data }: Recording["calls"][number]) => [
    step.setChain(chainId, BigInt(blockNumber)),
    step.call(to, data),
  ];

  it("finds all the recorded calls", () => {
    expect(recordings.flatMap(([, { calls }]) => calls)).to.have.length(19);
  });

  for (const [file, recording] of recordings) {
    for (const call of recording.calls) {
      it(`${file}: ${call.label} at block ${BigInt(call.blockNumber)}`, async () => {
        const party = await partyFor(recording);
        expect(await party.play(prover, ...stepsOf(recording, call))).to.deep.equal([call.expected]);
      });
    }
  }

  it("takes the mean over 8 OP Sepolia blocks in one run", async () => {
    const recording = readRecording("opsepolia-8-blocks-usdc");
    const { chainId, calls } = recording;
    const party = await partyFor(recording);
    const blocks = calls.map(({ blockNumber }) => blockNumber);
    const data = scripted.encodeFunctionData("meanOver", [chainId, blocks, calls[0].to, calls[0].data]);
    const { returned, visited } = await party.check(await party.gather(prover, data));
    expect(visited).to.have.length(8);
    expect(scripted.decodeFunctionResult("meanOver", returned)[1]).to.equal(1874845031590000n);
  });

  it("fails with any one node, code or header of USDC's bundle changed", async () => {
    const recording = readRecording("mainnet-22432262-prague-usdc");
    const party = await partyFor(recording);
    const task = await party.gather(prover, playing(...stepsOf(recording, recording.calls[0])));
    const { nodes, codes, headers } = task.bundle;
    const eachChanged = (list: readonly Hex[]) =>
      list.map((hex, i) => list.with(i, flipDigit(hex, hex.length - 3)));
    const changes = [
      ...eachChanged(nodes).map((each) => ({ nodes: each })),
      ...eachChanged(codes).map((each) => ({ codes: each })),
      ...eachChanged(headers[1]).map((each) => ({ headers: { ...headers, 1: each } })),
    ];
    expect(changes.length).to.be.above(20);
    for (const change of changes)
      await expect(party.check({ ...task, bundle: { ...task.bundle, ...change } })).to.be.rejectedWith(
        LemmaError,
      );
  });
});
