// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

import {ClaimConsumer} from "../ClaimConsumer.sol";
import {IProofGateway} from "../IProofGateway.sol";

/// @title For tests: pays one wei for each claim, with no guard but the modifier
contract Faucet is ClaimConsumer {
    bytes32 private immutable _programId;

    error PaymentRefused();

    constructor(IProofGateway gateway_, bytes32 programId) payable ClaimConsumer(gateway_) {
        _programId = programId;
    }

    function draw(
        int256[] memory inputs,
        int256[] memory outputs,
        bytes32[] memory commitments
    ) external usesClaim(_programId, inputs, outputs, commitments) {
        (bool paid, ) = msg.sender.call{value: 1}("");
        if (!paid) revert PaymentRefused();
    }
}
