import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import type { EthereumProvider } from "hardhat/types";
import { type Network, withConnection } from "../../src/chain/connection";
import { asRecorded, findVerifiers } from "../../src/chain/deploy";
import { DEPLOYER } from "../../src/chain/deployer";
import { assertHasPrecompiles, assertHoldsNoValue } from "../../src/chain/preflight";
import { secretsOfUrl } from "../../src/chain/redact";
import { scratchFolders } from "../receipt/harness";
import { deploy, freshChain, tampered, verifierWith } from "./harness";

/** A new chain takes one block to fund the CREATE2 deployer's sender, and one to create the deployer. */
const INSTALLING = 2;

describe("deploying a contract", () => {
  const scratch = scratchFolders();
  const [first, second] = [verifierWith("1"), verifierWith("2")];
  let chain: EthereumProvider;
  let network: Network & { recordsFolder: string };
  beforeEach(async () => {
    chain = await freshChain();
    network = { name: "local", provider: chain, recordsFolder: scratch(), pollMs: 1 };
  });

  const recordFile = () => path.join(network.recordsFolder, "DemoVerifier.json");
  const record = () => JSON.parse(fs.readFileSync(recordFile(), "utf8"));
  const blocks = async () => Number(await chain.send("eth_blockNumber"));
  const answering = (answers: Parameters<typeof tampered>[1]) => ({
    ...network,
    provider: tampered(chain, answers),
  });
  const find = async ({ name, id }: typeof first) =>
    (await withConnection(network, (connection) => findVerifiers(connection, name, id))).at(0)?.address;

  it("records it, and does not deploy it twice", async () => {
    const address = await deploy(network, first);
    expect(await chain.send("eth_call", [{ to: address }])).to.equal(first.id);
    expect(record()).to.include({ address }).and.to.include.keys("abi", "transactionHash", "receipt", "args");
    expect(record().lemma).to.include({ version: 1, programId: first.id });
    expect(fs.readFileSync(path.join(network.recordsFolder, ".chainId"), "utf8")).to.equal("31337");
    const before = record();
    await deploy(network, first);
    expect([await blocks(), record()]).to.deep.equal([INSTALLING + 1, before]);
    expect(fs.readdirSync(network.recordsFolder)).to.have.members([".chainId", "DemoVerifier.json"]);
  });

  it("has one address, whoever sends it and whatever they sent before", async () => {
    const other = await freshChain();
    const [, from] = await other.send("eth_accounts");
    await other.send("eth_sendTransaction", [{ from, to: from }]);
    await deploy({ name: "other", provider: other, from }, first);
    const address = await deploy(network, first);
    expect(await other.send("eth_getCode", [address])).to.equal(first.deployedBytecode);
  });

  it("writes a lost record again without sending anything", async () => {
    const address = await deploy(network, first);
    fs.rmSync(recordFile());
    await deploy(network, first);
    expect([await blocks(), record().address]).to.deep.equal([INSTALLING + 1, address]);
  });

  it("keeps the record that a new key replaces, and can go back to it", async () => {
    const [a, b] = [await deploy(network, first), await deploy(network, second)];
    expect([record().address, await find(first)]).to.deep.equal([b, a]);
    const { transactionHash } = record();
    await deploy(network, first);
    expect([record().address, await find(second), await blocks()]).to.deep.equal([a, b, INSTALLING + 2]);
    await deploy(network, second);
    expect(record()).to.include({ transactionHash, numDeployments: 2 });
  });

  it("keeps another tool's record of the same name", async () => {
    const theirs = { address: `0x${"3".repeat(40)}`, abi: [], note: "theirs" };
    fs.writeFileSync(recordFile(), JSON.stringify(theirs));
    await deploy(network, first);
    const kept = path.join(network.recordsFolder, ".history/DemoVerifier", `${theirs.address}.json`);
    expect(JSON.parse(fs.readFileSync(kept, "utf8"))).to.deep.equal(theirs);
  });

  it("believes the chain over the record", async () => {
    const address = await deploy(network, first);
    for (const code of ["0x", second.deployedBytecode]) {
      await chain.send("hardhat_setCode", [address, code]);
      expect(await find(first)).to.equal(undefined);
    }
    await expect(deploy(network, first)).to.be.rejectedWith("is not that of DemoVerifier");
  });

  it("does not believe a record whose address was edited", async () => {
    await deploy(network, first);
    const address = `0x${"4".repeat(40)}`;
    await chain.send("hardhat_setCode", [address, first.deployedBytecode]);
    fs.writeFileSync(recordFile(), JSON.stringify({ ...record(), address }));
    expect(await find(first)).to.equal(undefined);
  });

  it("keeps a recorded address for a build that differs only in the hash of its source", async () => {
    const built = (code: string, hash: string) => ({
      ...first,
      bytecode: `0x${code}a2646970667358221220${hash.repeat(64)}64736f6c634300081e0033` as const,
    });
    await deploy(network, first);
    const records = [{ ...record(), bytecode: built("60", "a").bytecode }];
    expect(asRecorded(built("60", "b"), records)).to.deep.equal(built("60", "a"));
    expect(asRecorded(built("61", "b"), records)).to.deep.equal(built("61", "b"));
  });

  it("does not take a failing node for a missing contract, nor repeat its secrets", async () => {
    const address = await deploy(network, first);
    const url = "http://127.0.0.1/v3/0123456789abcdef";
    const failing = answering({
      eth_getCode: () => Promise.reject(new Error(`429 from ${url} for key 0123456789abcdef`)),
    });
    await expect(deploy({ ...failing, secrets: secretsOfUrl(url) }, first)).to.be.rejectedWith(
      '"429 from <url> for key <secret>"',
    );
    expect(record().address).to.equal(address);
  });

  it("refuses a chain other than the configured or the recorded one", async () => {
    await expect(deploy({ ...network, chainId: 1337 }, first)).to.be.rejectedWith("should be chain 1337");
    fs.writeFileSync(path.join(network.recordsFolder, ".chainId"), "11155111\n");
    await expect(deploy(network, first)).to.be.rejectedWith('are for chain "11155111"');
  });

  it("leaves a damaged record, or one of a later format, alone", async () => {
    const later = JSON.stringify({ address: `0x${"3".repeat(40)}`, lemma: { version: 2 } });
    for (const [text, words] of [
      ["{", "is damaged"],
      [later, "Upgrade hardhat-lemma"],
    ]) {
      fs.writeFileSync(recordFile(), text);
      await expect(deploy(network, first)).to.be.rejectedWith(words);
      expect(fs.readFileSync(recordFile(), "utf8")).to.equal(text);
    }
  });

  it("says when there is no account", async () => {
    await expect(deploy(answering({ eth_accounts: () => [] }), first)).to.be.rejectedWith(
      "no account to send from",
    );
  });

  it("says when a live chain lacks the deployer, or has something else in its place", async () => {
    const live = answering({ eth_chainId: () => "0x1", web3_clientVersion: () => "Geth" });
    await expect(deploy(live, first)).to.be.rejectedWith("lacks the CREATE2 deployer");
    await chain.send("hardhat_setCode", [DEPLOYER, "0x00"]);
    await expect(deploy(network, first)).to.be.rejectedWith("is not the CREATE2 deployer");
  });

  it("takes only local chains and known testnets to hold no value", async () => {
    const check = (chainId: number) =>
      withConnection(answering({ eth_chainId: () => `0x${chainId.toString(16)}` }), async (connection) =>
        assertHoldsNoValue(connection, "one party made the key"),
      );
    for (const chainId of [1337, 31337, 31339, 11155111, 84532, 4801]) await check(chainId);
    for (const chainId of [1, 10, 8453, 31340])
      await expect(check(chainId)).to.be.rejectedWith("--allow-one-party-key");
  });

  it("finds out whether a chain has a curve's precompiles", async () => {
    const cancun = { name: "cancun", provider: await freshChain("cancun") };
    const check = (on: Network, curve: "bn254" | "bls12-381") =>
      withConnection(on, (connection) => assertHasPrecompiles(connection, curve));
    await check(network, "bls12-381");
    await check(cancun, "bn254");
    await expect(check(cancun, "bls12-381")).to.be.rejectedWith("lacks the bls12-381 precompiles");
  });
});
