// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {IProofGateway} from "hardhat-lemma/contracts/IProofGateway.sol";

/// @title A fee that falls as a pool's proven volume rises
contract FeeTier {
    /// @notice Short enough that `blockhash` reaches both ends of the last whole epoch.
    uint256 public constant EPOCH_BLOCKS = 20;
    uint256 private constant USD = 1e8;

    IProofGateway private immutable _gateway;
    bytes32 private immutable _queryHash;

    /// @notice In hundredths of a percent.
    uint256 public fee = 30;

    event FeeSet(uint256 indexed fromBlock, uint256 indexed volume, uint256 indexed fee);

    error VolumeNotProven(uint256 fromBlock, uint256 toBlock, uint256 volume);

    constructor(IProofGateway gateway, bytes32 queryHash) {
        (_gateway, _queryHash) = (gateway, queryHash);
    }

    /// @notice Anyone may, once the gateway has saved the claim.
    /// @dev The contract chooses the range. A caller who could would choose the one that suits them.
    function update(uint256 volume) external {
        (uint256 from, uint256 to) = lastEpoch();
        bytes32 hashBefore = _gateway.blockHashOf(from - 1);
        bytes32 lastHash = _gateway.blockHashOf(to);
        if (!_gateway.isQueryProven(hashBefore, lastHash, _queryHash, abi.encode(volume)))
            revert VolumeNotProven(from, to, volume);
        fee =
            volume < 100_000 * USD
                ? 30
                : volume < 1_000_000 * USD
                    ? 10
                    : 5;
        emit FeeSet(from, volume, fee);
    }

    function lastEpoch() public view returns (uint256 from, uint256 to) {
        to = block.number - (block.number % EPOCH_BLOCKS) - 1;
        from = to + 1 - EPOCH_BLOCKS;
    }
}
