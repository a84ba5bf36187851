// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

import {ClaimId} from "./ClaimId.sol";
import {IProofGateway} from "./IProofGateway.sol";
import {Proof} from "./Proof.sol";
import {RootChange} from "./RootChange.sol";

/// @title Checks a Cairo program's claim, which is `abi.encode(proof, output, roots)`
/// @notice Take `programId` from your own code or state, never from the caller. Neither function stops a claim from
/// being used twice: put a nonce in its context or its output.
library CairoClaim {
    /// @notice Reverts unless the seal holds. Compare `proof.context` yourself.
    function verify(
        IProofGateway gateway,
        bytes32 programId,
        Proof memory proof,
        uint256[] memory output,
        RootChange[] memory roots
    ) internal view {
        gateway.verifyClaim(programId, abi.encode(proof, output, roots));
    }

    /// @notice Whether the gateway has saved the claim, as `lemma submit` has it do, and its program is not stopped.
    function isProven(
        IProofGateway gateway,
        bytes32 programId,
        bytes32 context,
        uint256[] memory output,
        RootChange[] memory roots
    ) internal view returns (bool) {
        // The values' offsets count the Proof's 23 words.
        bytes32[23] memory blank;
        bytes memory claim = abi.encode(blank, output, roots);
        bytes32 valuesHash;
        // solhint-disable no-inline-assembly
        /// @solidity memory-safe-assembly
        assembly {
            valuesHash := keccak256(add(claim, mul(24, 32)), sub(mload(claim), mul(23, 32)))
        }
        return gateway.isProven(ClaimId.ofSealed(programId, context, valuesHash));
    }
}
