import { expect } from "chai";
import { encodeFunctionData, type Hex, keccak256 } from "viem";
import { StaleKeyError } from "../../../../src/programs/contract/circuit/witness";
import { Party, TestChain } from "../harness";
import { compileOnChain } from "./chain";
import { buildFixture, type Fixture } from "./solidity";

const NOBODY = `0x${"ab".repeat(20)}`;

describe("a Prover's circuit on a chain", () => {
  let fixture: Fixture, chain: TestChain, store: Hex, tripler: Hex, prover: Hex;
  const send = (contract: string, to: Hex, functionName: string, args: unknown[], wei = 0) =>
    chain.send(to, encodeFunctionData({ abi: fixture.abiOf(contract), functionName, args }), wei);
  const compile = (name: string) =>
    compileOnChain({ party: new Party([chain]), fixture, contract: "Reading", prover }, name);

  // The store holds 10 × n as of block n, from 2 to 4, and has that many wei more. The last block is 8.
  beforeEach(async () => {
    fixture ??= buildFixture("Reading.sol");
    chain = await TestChain.start();
    store = await chain.deploy(fixture.creationCodeOf("Store"));
    for (const value of [20, 30, 40]) await send("Store", store, "set", [value], value);
    tripler = await chain.deploy(fixture.creationCodeOf("Tripler"));
    await send("Store", store, "point", [tripler]);
    prover = await chain.deploy(fixture.creationCodeOf("Reading"));
    await send("Reading", prover, "configure", [store, 2], 5);
  });

  it("reads storage where a returned value says so, and follows its changes", async () => {
    const { prove } = await compile("stored");
    expect((await prove(false)).reads.filter(({ isFixed }) => !isFixed)).to.deep.equal([]);
    const blockNumber = await send("Store", store, "set", [7]);
    const { words, reads } = await prove(true);
    expect(words).to.deep.equal([1n, 14n]);
    expect(reads.filter(({ isFixed }) => !isFixed)).to.deep.equal([
      { kind: "storage", chainId: 31337, blockNumber, account: store, key: 1n, value: 7n, isFixed: false },
    ]);
  });

  it("fixes and shows its own settings and the code that it calls", async () => {
    const { prove } = await compile("stored");
    const fixed = (await prove(true)).reads.filter(({ isFixed }) => isFixed);
    expect(fixed.map(({ kind, account, value }) => [kind, account, value])).to.have.deep.members([
      ["account", prover, BigInt(keccak256(fixture.codeOf("Reading")))],
      ["account", store, BigInt(keccak256(fixture.codeOf("Store")))],
      ["storage", prover, BigInt(store)],
      ["storage", prover, 2n],
    ]);
    await send("Reading", prover, "configure", [store, 3]);
    await expect(prove(true)).to.be.rejectedWith(StaleKeyError, "slot 0x1");
  });

  it("fixes and shows a proxy's implementation, but not its data", async () => {
    const { prove } = await compile("proxied");
    await send("Store", store, "set", [7]);
    const { words, reads } = await prove();
    expect(words).to.deep.equal([21n]);
    const slots = reads.filter(({ kind, account }) => kind === "storage" && account === store);
    expect(slots.map(({ value, isFixed }) => [value, isFixed])).to.deep.equal([
      [BigInt(tripler), true],
      [7n, false],
    ]);
    expect(reads.map(({ account }) => account)).to.include(tripler);
    await send("Store", store, "point", [await chain.deploy(fixture.creationCodeOf("Tripler"))]);
    await expect(prove()).to.be.rejectedWith(StaleKeyError, `slot 0x0 of ${store}`);
  });

  it("sees others at the block that it travels to, and itself at the settlement block", async () => {
    const { prove } = await compile("past");
    for (const [n, value, wei] of [
      [1n, 0n, 0n],
      [3n, 30n, 50n],
      [8n, 40n, 90n],
    ]) {
      const time = 1_700_000_000n + 12n * (n - 1n);
      expect((await prove(n)).words).to.deep.equal([n, value, wei, 5n, n, time, 8n]);
    }
  });

  it("travels on one side of a branch", async () => {
    const { prove } = await compile("eitherBlock");
    expect([(await prove(true)).words[1], (await prove(false)).words[1]]).to.deep.equal([20n, 40n]);
  });

  it("reads balances and code hashes of contracts, users and absent accounts", async () => {
    const { prove } = await compile("account");
    expect((await prove(store)).words.slice(1)).to.deep.equal([
      90n,
      BigInt(keccak256(fixture.codeOf("Store"))),
      1n,
    ]);
    expect((await prove(prover)).words[1]).to.equal(5n);
    expect((await prove(NOBODY)).words.slice(1)).to.deep.equal([0n, 0n, 0n]);
    await chain.send(NOBODY, "0x", 1);
    expect((await prove(NOBODY)).words.slice(1)).to.deep.equal([1n, BigInt(keccak256("0x")), 0n]);
  });

  it("reads the block's fields, and the hashes of earlier blocks alone", async () => {
    const { prove } = await compile("header");
    const { hash } = await chain.ask("eth_getBlockByNumber", "0x7", false);
    expect((await prove(7n)).words.slice(1, 5)).to.deep.equal([BigInt(hash), 8n, 1_700_000_084n, 31337n]);
    for (const number of [8n, 9n, 2n ** 64n + 7n, 2n ** 256n - 1n])
      expect((await prove(number)).words[1]).to.equal(0n);
  });
});
