// The functions of Costs.sol, and what each does.
module.exports = {
  same: "returns a `uint32` argument",
  add32: "adds two `uint32`s",
  add256: "adds two `uint256`s",
  multiply256: "multiplies them",
  divide256: "divides them",
  index: "takes one of 16 `uint32`s by a private index",
  balance: "reads an account's balance",
  poseidon: "hashes two `uint128`s with Poseidon",
  sha: "hashes 32 bytes with `sha256`",
  keccak: "hashes 64 bytes with `keccak256`",
};
