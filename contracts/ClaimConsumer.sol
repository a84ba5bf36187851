// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

import {ClaimId} from "./ClaimId.sol";
import {IProofGateway} from "./IProofGateway.sol";

/// @title Lets a contract act once on each claim that a gateway has saved
/// @dev Used claims are recorded here and not in the gateway, so no other contract can use one up.
abstract contract ClaimConsumer {
    IProofGateway private immutable _gateway;
    mapping(bytes32 => bool) private _usedClaims;

    event ClaimUsed(bytes32 indexed claimId, address indexed account);

    error ClaimNotProven(bytes32 claimId);
    error ClaimAlreadyUsed(bytes32 claimId);

    /// @notice Reverts unless these values were proven for the caller's context, and not used here before.
    /// Take `programId` from your own code or state, never from the caller.
    modifier usesClaim(
        bytes32 programId,
        int256[] memory inputs,
        int256[] memory outputs,
        bytes32[] memory commitments
    ) {
        _useClaim(programId, inputs, outputs, commitments);
        _;
    }

    constructor(IProofGateway gateway_) {
        _gateway = gateway_;
    }

    function gateway() public view returns (IProofGateway) {
        return _gateway;
    }

    function isClaimUsed(bytes32 claimId) public view returns (bool) {
        return _usedClaims[claimId];
    }

    /// @notice The context to prove with, so that only `account` can use the claim, and only here.
    /// @dev Override it to add a round or a nonce. If it ignores `account`, anyone can use the claim up.
    function contextFor(address account) public view virtual returns (bytes32) {
        return keccak256(abi.encode(account, block.chainid, address(this)));
    }

    /// @dev Marks the claim before the function's body runs, so a call that re-enters finds it used.
    function _useClaim(
        bytes32 programId,
        int256[] memory inputs,
        int256[] memory outputs,
        bytes32[] memory commitments
    ) internal returns (bytes32 claimId) {
        claimId = ClaimId.compute(programId, inputs, outputs, commitments, contextFor(msg.sender));
        if (_usedClaims[claimId]) revert ClaimAlreadyUsed(claimId);
        if (!_gateway.isProven(claimId)) revert ClaimNotProven(claimId);
        _usedClaims[claimId] = true;
        emit ClaimUsed(claimId, msg.sender);
    }
}
