// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

import {CalldataRlp} from "./CalldataRlp.sol";

/// @title The fields of a block header in RLP
library BlockHeader {
    uint256 private constant STATE_ROOT = 3;
    uint256 private constant NUMBER = 8;
    uint256 private constant EXTRA_DATA = 12;

    /// @dev The header has no such field, or it is `extraData`, whose length a number would lose.
    error HeaderNoSuchField(uint256 index);
    error HeaderNumberTooLarge(uint256 number);

    function parentHash(bytes calldata header) internal pure returns (bytes32) {
        (uint256 start, uint256 end) = CalldataRlp.bounds(header);
        return CalldataRlp.hash(CalldataRlp.enter(start, end), end);
    }

    function stateRoot(bytes calldata header) internal pure returns (bytes32) {
        (uint256 position, uint256 end) = _seek(header, STATE_ROOT);
        return CalldataRlp.hash(position, end);
    }

    function number(bytes calldata header) internal pure returns (uint64) {
        uint256 value = field(header, NUMBER);
        if (value > type(uint64).max) revert HeaderNumberTooLarge(value);
        return uint64(value);
    }

    /// @notice The field at that place in the list, as a number. One of more than 32 bytes is refused.
    function field(bytes calldata header, uint256 index) internal pure returns (uint256) {
        if (index == EXTRA_DATA) revert HeaderNoSuchField(index);
        (uint256 position, uint256 end) = _seek(header, index);
        return CalldataRlp.number(position, end);
    }

    function _seek(
        bytes calldata header,
        uint256 index
    ) private pure returns (uint256 position, uint256 end) {
        (position, end) = CalldataRlp.bounds(header);
        position = CalldataRlp.enter(position, end);
        for (uint256 i = 0; i < index && position != end; ++i)
            (, position, ) = CalldataRlp.item(position, end);
        if (position == end) revert HeaderNoSuchField(index);
    }
}
