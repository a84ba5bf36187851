// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

/// @title This chain's past block hashes
interface IBlockHashes {
    event BlockPinned(uint256 indexed number, bytes32 indexed hash);

    /// @dev The block is not yet past, or is too old and was not pinned.
    error BlockUnknown(uint256 number);
    /// @dev The chain has another block at that height: it was reorganised, or this is another chain.
    error BlockNotCanonical(uint256 number, bytes32 hash);

    /// @notice Keeps a hash that the chain can still show, so that proofs on that block never go stale. Anyone may.
    function pin(uint256 number) external returns (bytes32 hash);

    /// @notice From `blockhash`, then from EIP-2935's history, then a pinned one. Zero if none has it.
    function blockHashOf(uint256 number) external view returns (bytes32 hash);
}
