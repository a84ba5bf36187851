// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

/// @notice Why a contract should believe a claim.
struct Seal {
    /// One of the constants below.
    uint8 kind;
    /// Room for a Groth16 proof on either curve, or for eight signatures. Unused words are zero.
    bytes32[16] words;
}

uint8 constant SEAL_GROTH16 = 1;
uint8 constant SEAL_ATTESTED = 2;
uint8 constant SEAL_DEV = 3;
uint8 constant SEAL_FACT = 4;

/// @notice What was run, and on which state.
struct CallAssumptions {
    /// This and the selector are zero in a claim that is not a Prover's.
    address proverContractAddress;
    bytes4 functionSelector;
    uint256 settleChainId;
    uint256 settleBlockNumber;
    bytes32 settleBlockHash;
}

/// @notice The first value that a Prover returns, and the first argument of a Verifier.
/// @dev It is static, so the values after it are encoded alike in return data and in calldata. It states no
/// length: a seal covers every byte that follows.
struct Proof {
    Seal seal;
    /// 32 bytes that the prover chose and the seal binds. Compare them yourself.
    bytes32 context;
    CallAssumptions callAssumptions;
}
