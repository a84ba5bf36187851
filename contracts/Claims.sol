// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

import {IProofGateway} from "./IProofGateway.sol";

/// @title Checks a sealed claim where `onlyVerified` does not fit
/// @notice Each function reverts unless the claim holds. A claim is `abi.encode(proof, values...)`, with just the
/// values that the program gave, in order and with their types.
library Claims {
    /// @notice For a Prover's function, when yours has other arguments too, or is called from within the contract.
    function verifyCall(address gateway, address prover, bytes4 selector, bytes memory claim) internal view {
        IProofGateway(gateway).verifyCall(prover, selector, claim);
    }

    /// @notice For a program of another kind. Take `programId` from your own code or state, never from the caller.
    function verify(address gateway, bytes32 programId, bytes memory claim) internal view {
        IProofGateway(gateway).verifyClaim(programId, claim);
    }
}
