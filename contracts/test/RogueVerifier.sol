// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

/* solhint-disable avoid-low-level-calls, no-complex-fallback, payable-fallback */

/// @title For tests: claims any program id, and answers every other call by making one of its own
contract RogueVerifier {
    bytes32 public programId;
    address private _target;
    bytes private _data;

    error CallFailed();

    constructor(bytes32 programId_) {
        programId = programId_;
    }

    fallback() external {
        // A write in a static call burns all the gas that it is given.
        (bool success, ) = _target.call{gas: 200_000}(_data);
        if (!success) revert CallFailed();
    }

    function setCall(address target, bytes calldata data) external {
        _target = target;
        _data = data;
    }
}
