import "@nomicfoundation/hardhat-toolbox";
import { type HardhatUserConfig, vars } from "hardhat/config";
import "./scripts/example-contracts";
import { SOLC_VERSION } from "./scripts/offline-solc";
import { networks } from "./src/chain/networks";
import "./tasks";

const world = {
  cairo: "examples/world/world.json",
  output: { player: "EthAddress", x: "u32", y: "u32", remaining: "u8" },
};

const config: HardhatUserConfig = {
  solidity: SOLC_VERSION,
  networks: networks(vars),
  lemma: {
    programs: {
      mnist: { model: "examples/mnist/model.onnx", range: [0, 1] },
      membership: { circuit: "examples/membership/circuit.ts" },
      tipper: {
        model: "examples/tipper/model.onnx",
        range: [0, 1000],
        visibility: { inputs: "public", outputs: "class" },
      },
      balance: { contract: "TokenBalance", verifier: "Snapshot" },
      "time-travel": { contract: "AverageBalance", verifier: "Badge" },
      "balance-zk": { contract: "TokenBalance", verifier: "Snapshot", seal: "groth16" },
      "time-travel-zk": { contract: "AverageBalance", verifier: "Badge", seal: "groth16" },
      credit: { contract: "CreditCheck", verifier: "Lender", seal: "groth16", models: ["credit-model"] },
      "credit-model": { model: "examples/credit/model.onnx", range: [0, 100] },
      teleport: { contract: "TotalBalance", verifier: "Holdings" },
      email: { contract: "EmailDomain", verifier: "DomainToken" },
      web: { contract: "AccountName", verifier: "NameToken" },
      volume: { query: "examples/volume/volume.query.ts" },
      spawn: { ...world, entry: "spawn", inputs: { player: "EthAddress" } },
      move: {
        ...world,
        entry: "move",
        inputs: { player: "EthAddress", direction: "Direction" },
        types: { Direction: ["Left", "Right", "Up", "Down"] },
      },
    },
  },
  mocha: { timeout: 120_000 },
};

export default config;
