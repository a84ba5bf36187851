import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import hre from "hardhat";
import { type Network, type Provider, withConnection } from "../../src/chain/connection";
import { deployVerifier, findDeployment, type Verifier } from "../../src/chain/deploy";
import { simulateVerify } from "../../src/chain/verifier-contract";
import { silentReporter } from "../../src/support/reporter";
import { ILemmaVerifier__factory } from "../../typechain-types";
import { scratchFolders } from "../receipt/harness";

function verifierWith(digit: string): Verifier {
  return { contract: "DemoVerifier", program: "demo", id: `0x${digit.repeat(64)}`, setup: "development" };
}

/** The creation code of a contract that answers every call with `data`, by RETURN or by REVERT. */
function answering(data: string, opcode: "f3" | "fd" = "f3"): string {
  const copyAndEnd = (bytes: string, end: string) => {
    const length = (bytes.length / 2).toString(16).padStart(2, "0");
    return `60${length}600c60003960${length}6000${end}${bytes}`;
  };
  return `0x${copyAndEnd(copyAndEnd(data.slice(2), opcode), "f3")}`;
}

/** The in-process network, with some answers replaced. */
function providerWith(answers: Record<string, () => unknown>): Provider {
  return { request: async (request) => answers[request.method]?.() ?? hre.network.provider.request(request) };
}

function deploy(
  network: Network,
  verifier: Verifier,
  allowDevelopmentKey = false,
  code = answering(verifier.id),
) {
  const compile = async () => ({ abi: [], bytecode: code, deployedBytecode: "0x" });
  return withConnection(network, (connection) =>
    deployVerifier(connection, verifier, { compile, allowDevelopmentKey, reporter: silentReporter }),
  );
}

describe("deploying a verifier", () => {
  const scratch = scratchFolders();
  const [first, second] = [verifierWith("1"), verifierWith("2")];
  let network: Network & { recordsFolder: string };
  beforeEach(() => (network = { name: "local", provider: hre.network.provider, recordsFolder: scratch() }));

  const recordFile = () => path.join(network.recordsFolder, "DemoVerifier.json");
  const record = () => JSON.parse(fs.readFileSync(recordFile(), "utf8"));
  const find = async (verifier: Verifier) =>
    (await withConnection(network, (connection) => findDeployment(connection, verifier)))?.address;

  it("records it, and does not deploy it twice", async () => {
    const address = await deploy(network, first);
    expect(record()).to.include({ address }).and.to.include.keys("abi", "transactionHash", "receipt", "args");
    expect(record().lemma).to.include({ version: 1, programId: first.id });
    expect(fs.readFileSync(path.join(network.recordsFolder, ".chainId"), "utf8")).to.equal("31337");
    expect(await deploy(network, first)).to.equal(address);
    expect(fs.readdirSync(network.recordsFolder)).to.have.members([".chainId", "DemoVerifier.json"]);
  });

  it("keeps the record that a new key replaces, and can go back to it", async () => {
    const [a, b] = [await deploy(network, first), await deploy(network, second)];
    expect([record().address, await find(first)]).to.deep.equal([b, a]);
    expect(await deploy(network, first)).to.equal(a);
    expect([record().address, await find(second)]).to.deep.equal([a, b]);
  });

  it("believes the chain over the record", async () => {
    const address = await deploy(network, first);
    for (const code of ["0x", "0x60006000fd"]) {
      await hre.network.provider.send("hardhat_setCode", [address, code]);
      expect(await find(first)).to.equal(undefined);
    }
    expect(await deploy(network, first)).not.to.equal(address);
  });

  it("does not take a failing node for a missing contract, nor repeat its URL", async () => {
    const address = await deploy(network, first);
    const provider = providerWith({
      eth_call: () => Promise.reject(new Error("429 from http://127.0.0.1/secret")),
    });
    await expect(deploy({ ...network, provider }, first)).to.be.rejectedWith('"429 from <url>"');
    expect(record().address).to.equal(address);
  });

  it("refuses a chain other than the configured or the recorded one", async () => {
    await expect(deploy({ ...network, chainId: 1337 }, first)).to.be.rejectedWith("should be chain 1337");
    fs.writeFileSync(path.join(network.recordsFolder, ".chainId"), "11155111\n");
    await expect(deploy(network, first)).to.be.rejectedWith('are for chain "11155111"');
  });

  it("puts a one-party key on an unknown chain only when told to", async () => {
    const mainnet = { ...network, provider: providerWith({ eth_chainId: () => "0x1" }) };
    await expect(deploy(mainnet, first)).to.be.rejectedWith("--allow-development-key");
    expect(fs.readdirSync(network.recordsFolder)).to.deep.equal([]);
    await deploy(mainnet, first, true);
    await deploy(
      {
        name: "sepolia",
        recordsFolder: scratch(),
        provider: providerWith({ eth_chainId: () => "0xaa36a7" }),
      },
      first,
    );
  });

  it("leaves a damaged record alone", async () => {
    fs.writeFileSync(recordFile(), "{");
    await expect(deploy(network, first)).to.be.rejectedWith("is damaged");
    expect(fs.readFileSync(recordFile(), "utf8")).to.equal("{");
  });

  it("notices a contract that is not the key's verifier", async () => {
    await expect(deploy(network, first, false, answering(second.id))).to.be.rejectedWith(
      "does not give the key's id",
    );
  });

  it("says when there is no account", async () => {
    const provider = providerWith({ eth_accounts: () => [] });
    await expect(deploy({ ...network, provider }, first)).to.be.rejectedWith("no account to send from");
  });
});

describe("a verifier's revert", () => {
  const errors = ILemmaVerifier__factory.createInterface();
  const cases: [string, string][] = [
    [errors.encodeErrorResult("LemmaInvalidProof"), "does not hold"],
    [errors.encodeErrorResult("LemmaWrongProofLength", [5]), "5 bytes"],
    [errors.encodeErrorResult("LemmaWrongOutputCount", [2, 3]), "2 output values, not 3"],
    [errors.encodeErrorResult("LemmaOutputOutOfRange", [1, -9]), "value 1 is outside"],
    [errors.encodeErrorResult("LemmaPrecompileFailed", [8]), "precompile 8 failed"],
    ["0x12345678", "the error 0x12345678"],
    ["0x", "gave no reason"],
  ];

  it("becomes words", async () => {
    const [signer] = await hre.ethers.getSigners();
    const claim = {
      proof: "0x",
      inputs: [],
      outputs: [],
      commitments: [],
      context: `0x${"0".repeat(64)}`,
    } as const;
    for (const [data, words] of cases) {
      const mined = await (await signer.sendTransaction({ data: answering(data, "fd") })).wait();
      const reason = await withConnection({ name: "hardhat", provider: hre.network.provider }, (connection) =>
        simulateVerify(connection, mined!.contractAddress as `0x${string}`, claim),
      );
      expect(reason).to.include(words);
    }
  });
});
