// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

/// @notice One value of a chain at the end of one block.
struct Read {
    /// One of the constants below, or zero for a read that the run did not make.
    uint8 kind;
    uint64 chainId;
    uint64 blockNumber;
    /// Zero for a header's field.
    address account;
    /// The slot, or the field's place in the RLP list of the account or header.
    uint256 key;
    uint256 value;
}

uint8 constant READ_STORAGE = 1;
/// @dev An absent account has the fields of an empty one.
uint8 constant READ_ACCOUNT = 2;
uint8 constant READ_HEADER = 3;
/// @dev The key that stands for a header's own hash.
uint256 constant HEADER_HASH = 255;

/// @title Remembers values that were proven against canonical block hashes
interface IChainReads {
    /// @notice The place of the first read that has not been proven, or the count if all have. It skips kind zero.
    function firstUnproven(Read[] calldata reads) external view returns (uint256);
}
