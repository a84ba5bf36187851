// SPDX-License-Identifier: MIT
pragma solidity ^0.8.8;

import {CallAssumptions, Proof} from "./Proof.sol";

/// @title Reads a claim, which is `abi.encode(proof, values...)`
library ClaimEncoding {
    uint256 internal constant PROOF_BYTES = 23 * 32;

    // solhint-disable gas-small-strings
    bytes32 private constant DOMAIN_TYPE = keccak256(
        "EIP712Domain(string name,string version,uint256 chainId)"
    );
    bytes32 private constant CLAIM_TYPE = keccak256(
        "Claim(bytes32 programId,address prover,bytes4 selector,uint256 blockNumber,bytes32 blockHash,bytes32 context,bytes32 valuesHash)"
    );
    // solhint-enable gas-small-strings

    error ClaimTooShort(uint256 length);

    function proofOf(bytes calldata claim) internal pure returns (Proof calldata proof) {
        if (claim.length < PROOF_BYTES) revert ClaimTooShort(claim.length);
        // abi.decode would copy all 23 words to memory.
        // solhint-disable-next-line no-inline-assembly
        assembly {
            proof := claim.offset
        }
    }

    /// @notice The EIP-712 hash of all that a claim says, for this chain.
    /// @dev The domain names no contract, since a claim is true or false whoever checks it.
    function digestOf(bytes calldata claim, bytes32 programId) internal view returns (bytes32) {
        bytes32 domain = keccak256(
            abi.encode(DOMAIN_TYPE, keccak256("Lemma"), keccak256("1"), block.chainid)
        );
        bytes32 message = _hashOf(proofOf(claim), programId, keccak256(claim[PROOF_BYTES:]));
        return keccak256(abi.encodePacked(hex"1901", domain, message));
    }

    function _hashOf(
        Proof calldata proof,
        bytes32 programId,
        bytes32 valuesHash
    ) private pure returns (bytes32) {
        CallAssumptions calldata run = proof.callAssumptions;
        return
            keccak256(
                abi.encode(
                    CLAIM_TYPE,
                    programId,
                    run.proverContractAddress,
                    run.functionSelector,
                    run.settleBlockNumber,
                    run.settleBlockHash,
                    proof.context,
                    valuesHash
                )
            );
    }
}
