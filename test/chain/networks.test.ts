import { createRequire } from "node:module";
import { expect } from "chai";
import { networks } from "../../src/chain/networks";

// Imported with its types, it brings in a file of ox's that does not pass the type checker.
const viem = createRequire(__filename)("viem/chains");
const KEY = "ab".repeat(32);

function variables(values: Record<string, string>) {
  return { has: (name: string) => name in values, get: (name: string) => values[name] };
}

describe("the ready networks", () => {
  it("have the chain ids that viem gives them", () => {
    const ready = networks();
    const { sepolia, baseSepolia, arbitrumSepolia, polygonAmoy, lineaSepolia } = viem;
    const known = {
      ...{ sepolia, baseSepolia, arbitrumSepolia, polygonAmoy, lineaSepolia },
      opSepolia: viem.optimismSepolia,
      worldChainSepolia: viem.worldchainSepolia,
    };
    for (const [name, { id }] of Object.entries(known)) {
      expect(ready[name as keyof typeof known].chainId, name).to.equal(id);
    }
  });

  it("take a key and URLs from Hardhat's variables, and give local chains no key", () => {
    const url = "https://node.invalid/key";
    const ready = networks(variables({ LEMMA_PRIVATE_KEY: ` ${KEY}\n`, LEMMA_BASE_SEPOLIA_URL: url }));
    expect(ready.baseSepolia).to.deep.equal({ chainId: 84532, url, accounts: [`0x${KEY}`] });
    expect(ready.devnet1).not.to.have.property("accounts");
  });

  it("refuse a bad key or URL without repeating it", () => {
    for (const name of ["LEMMA_PRIVATE_KEY", "LEMMA_SEPOLIA_URL"]) {
      expect(() => networks(variables({ [name]: KEY.slice(1) })))
        .to.throw(`${name} is not a`)
        .with.property("message")
        .that.does.not.include(KEY.slice(1));
    }
  });
});
