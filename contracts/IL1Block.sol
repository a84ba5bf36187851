// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

/// @title The OP Stack predeploy that holds the L1 block from which the present block derives
interface IL1Block {
    function number() external view returns (uint64);

    function hash() external view returns (bytes32);
}
