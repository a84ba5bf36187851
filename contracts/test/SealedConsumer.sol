// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

import {Claims} from "../Claims.sol";
import {Proof} from "../Proof.sol";
import {Verifier} from "../Verifier.sol";

/// @title For tests: takes sealed claims in each of the ways that there are
contract SealedConsumer is Verifier {
    address private immutable _prover;
    bytes4 private immutable _selector;
    bytes4 private immutable _smallSelector;

    // solhint-disable-next-line gas-indexed-events
    event Taken(address owner, uint256 amount);

    constructor(address gateway_, address prover, bytes4 selector, bytes4 smallSelector) Verifier(gateway_) {
        _prover = prover;
        _selector = selector;
        _smallSelector = smallSelector;
    }

    function take(
        Proof calldata,
        address owner,
        uint256[] calldata amounts,
        string calldata
    ) external onlyVerified(_prover, _selector) {
        emit Taken(owner, amounts[0]);
    }

    function takeSmall(
        Proof calldata,
        address owner,
        uint256 amount
    ) external onlyVerified(_prover, _smallSelector) {
        emit Taken(owner, amount);
    }

    function takeWithTip(uint256 tip, Proof calldata proof, address owner, uint256 amount) external {
        Claims.verifyCall(proofGateway(), _prover, _smallSelector, abi.encode(proof, owner, amount));
        emit Taken(owner, amount + tip);
    }

    function takeOther(bytes32 programId, Proof calldata proof, address owner, uint256 amount) external {
        Claims.verify(proofGateway(), programId, abi.encode(proof, owner, amount));
        emit Taken(owner, amount);
    }
}
