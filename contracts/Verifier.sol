// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

import {IProofGateway} from "./IProofGateway.sol";

/// @title The base of a contract that acts on what a Prover returned
/// @dev A proof can be sent again, and by anyone. Record what has been claimed, and act for an account among the
/// values or in the context, never for `msg.sender` alone.
abstract contract Verifier {
    IProofGateway private immutable _proofGateway;

    /// @notice Reverts unless the function's arguments are, byte for byte, what the Prover's function returned.
    /// @dev It reads the calldata, so it says nothing of the arguments of a call from within the contract.
    modifier onlyVerified(address prover, bytes4 selector) {
        _verifyCalldata(prover, selector);
        _;
    }

    constructor(address gateway_) {
        _proofGateway = IProofGateway(gateway_);
    }

    function proofGateway() public view returns (address) {
        return address(_proofGateway);
    }

    function _verifyCalldata(address prover, bytes4 selector) private view {
        _proofGateway.verifyCall(prover, selector, msg.data[4:]);
    }
}
