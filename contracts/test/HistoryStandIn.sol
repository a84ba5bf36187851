// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

/// @title For tests: answers as EIP-2935's contract does, which Hardhat's network lacks
contract HistoryStandIn {
    uint256 private constant WINDOW = 8191;

    bytes32[WINDOW] private _ring;

    error OutOfWindow();

    // solhint-disable-next-line payable-fallback, no-complex-fallback
    fallback(bytes calldata input) external returns (bytes memory) {
        uint256 number = abi.decode(input, (uint256));
        if (input.length != 32 || number >= block.number || block.number - number > WINDOW)
            revert OutOfWindow();
        return abi.encode(_ring[number % WINDOW]);
    }
}
