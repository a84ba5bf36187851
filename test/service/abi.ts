// The test contracts' ABIs as constants, for the SDK to take its types from.

import { parseAbi } from "viem";

const PROOF = [
  "struct Seal { uint8 kind; bytes32[16] words; }",
  "struct CallAssumptions { address proverContractAddress; bytes4 functionSelector; uint256 settleChainId; uint256 settleBlockNumber; bytes32 settleBlockHash; }",
  "struct Proof { Seal seal; bytes32 context; CallAssumptions callAssumptions; }",
] as const;

export const SCALER = parseAbi([
  ...PROOF,
  "function scale(uint256 value, bytes32 secret) view returns (Proof, uint256 scaled)",
]);
export const BOARD = parseAbi([...PROOF, "function post(Proof proof, uint256 scaled)"]);
