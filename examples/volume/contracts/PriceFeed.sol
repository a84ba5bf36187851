// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// @title Stands in for an oracle: anyone can set it
contract PriceFeed {
    /// @notice USD for one ether, with 8 decimals.
    int256 public latestAnswer;

    function set(int256 price) external {
        latestAnswer = price;
    }
}
