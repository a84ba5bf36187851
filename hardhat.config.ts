import "@nomicfoundation/hardhat-toolbox";
import type { HardhatUserConfig } from "hardhat/config";
import "./scripts/example-contracts";
import { SOLC_VERSION } from "./scripts/offline-solc";
import "./tasks";

const config: HardhatUserConfig = {
  solidity: SOLC_VERSION,
  lemma: {
    programs: {
      mnist: { model: "examples/mnist/model.onnx", range: [0, 1] },
      membership: { circuit: "examples/membership/circuit.ts" },
      tipper: {
        model: "examples/tipper/model.onnx",
        range: [0, 1000],
        visibility: { inputs: "public", outputs: "class" },
      },
    },
  },
  mocha: { timeout: 120_000 },
};

export default config;
