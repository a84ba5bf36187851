// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

/// @notice What one run did to one trie of injected state. If it only read, the roots are equal.
struct RootChange {
    uint256 label;
    uint256 rootBefore;
    uint256 rootAfter;
}
