// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// @title Stands in for a pool: it moves no tokens
contract SwapPool {
    /// @param amount Of ether, with 18 decimals. A sale is negative.
    // solhint-disable-next-line gas-indexed-events
    event Swap(address indexed trader, int256 amount);

    function swap(int256 amount) external {
        emit Swap(msg.sender, amount);
    }
}
