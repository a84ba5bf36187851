// Circuits of Provers that call real tokens. The recorded chain stands in for the L1 of a local one.
import { expect } from "chai";
import { encodeDeployData } from "viem";
import { servers } from "../test/chain/data/harness";
import { compileOnChain } from "../test/programs/contract/circuit/chain";
import { buildFixture } from "../test/programs/contract/circuit/solidity";
import { Party, TestChain } from "../test/programs/contract/harness";
import { readRecording, replaying } from "./chain-replay";

/** How many contracts' code each call runs. */
const RECORDINGS = {
  "mainnet-19493153-cancun-usdt": 1,
  "mainnet-22432262-prague-usdc": 2,
  "op-128507722-usdt": 1,
  "opsepolia-8-blocks-usdc": 2,
};

describe("a Prover's circuit on recorded chain data", () => {
  const { serve } = servers();

  for (const [file, contracts] of Object.entries(RECORDINGS)) {
    it(`gives the balances of ${file}`, async () => {
      const recording = readRecording(file);
      const { chainId, calls } = recording;
      const fixture = buildFixture("Reading.sol");
      const chain = await TestChain.start();
      const [abi, bytecode] = [fixture.abiOf("Holding"), fixture.creationCodeOf("Holding")];
      const prover = await chain.deploy(encodeDeployData({ abi, bytecode, args: [chainId, calls[0].to] }));
      const party = new Party([chain, { chainId, url: (await serve(replaying(recording))).url }]);
      const { prove } = await compileOnChain(
        { party, fixture, contract: "Holding", prover, l1: chainId },
        "held",
      );

      for (const { data, blockNumber, expected } of calls) {
        const { words, reads } = await prove(`0x${data.slice(-40)}`, BigInt(blockNumber));
        expect(words[2]).to.equal(BigInt(expected));
        const abroad = reads.filter((read) => read.chainId === chainId);
        expect(abroad.filter(({ kind, isFixed }) => kind === "account" && isFixed)).to.have.length(contracts);
        expect(abroad.some(({ value, isFixed }) => value === words[2] && !isFixed)).to.equal(true);
      }
    });
  }
});
