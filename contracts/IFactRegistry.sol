// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

/// @title Where a STARK verifier records what it has accepted, as SHARP's does
interface IFactRegistry {
    function isValid(bytes32 fact) external view returns (bool);
}
