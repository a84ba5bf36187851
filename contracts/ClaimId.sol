// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

/// @title The id under which a ProofGateway records a claim
library ClaimId {
    /// @dev The ABI encoding gives each list's length, so no value can move from one list to the next.
    /// The proof is left out: anyone can turn it into another proof of the same claim.
    function compute(
        bytes32 programId,
        int256[] memory inputs,
        int256[] memory outputs,
        bytes32[] memory commitments,
        bytes32 context
    ) internal pure returns (bytes32) {
        return keccak256(abi.encode(programId, inputs, outputs, commitments, context));
    }

    /// @dev It hashes four words, and `compute` at least eight, so no claim of one kind has an id of the other.
    function ofQuery(
        bytes32 hashBefore,
        bytes32 lastHash,
        bytes32 queryHash,
        bytes memory value
    ) internal pure returns (bytes32) {
        return keccak256(abi.encode(hashBefore, lastHash, queryHash, keccak256(value)));
    }

    /// @dev It hashes three words, so it differs from both.
    function ofSealed(
        bytes32 programId,
        bytes32 context,
        bytes32 valuesHash
    ) internal pure returns (bytes32) {
        return keccak256(abi.encode(programId, context, valuesHash));
    }
}
