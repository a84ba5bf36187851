// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

import {RootChange} from "./RootChange.sol";

/// @title The base of a contract that holds the roots of injected state
abstract contract StateRoots {
    /// @notice By label. Every trie starts empty, at 0.
    mapping(uint256 => uint256) public rootOf;

    event RootAdvanced(uint256 indexed label, uint256 indexed rootBefore, uint256 indexed rootAfter);

    error StaleRoot(uint256 label, uint256 held, uint256 claimed);

    /// @notice Give it every change of a verified claim, even one that only read: the prover chose `rootBefore`.
    function _advance(RootChange memory change) internal {
        uint256 held = rootOf[change.label];
        if (change.rootBefore != held) revert StaleRoot(change.label, held, change.rootBefore);
        if (change.rootAfter == held) return;
        rootOf[change.label] = change.rootAfter;
        emit RootAdvanced(change.label, held, change.rootAfter);
    }
}
