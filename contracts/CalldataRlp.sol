// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

// solhint-disable no-inline-assembly

/// @title Reads RLP where it lies in calldata
/// @dev Positions are calldata offsets. No item may run past the `end` of what holds it, since the bytes beyond
/// are the caller's to choose. Callers check a hash first, so the shortest form is not insisted on.
library CalldataRlp {
    /// @dev An item runs past its end, is missing, or is not of the form that its place calls for.
    error RlpMalformed();
    /// @dev A value has more than 32 bytes.
    error RlpTooWide(uint256 length);

    function bounds(bytes calldata data) internal pure returns (uint256 start, uint256 end) {
        assembly {
            start := data.offset
            end := add(start, data.length)
        }
    }

    /// @notice The payload of the item at `position`. The next item is at `next`.
    function item(
        uint256 position,
        uint256 end
    ) internal pure returns (uint256 start, uint256 next, bool isList) {
        assembly {
            let word := calldataload(position)
            let prefix := byte(0, word)
            isList := gt(prefix, 0xbf)
            start := position
            let length := 1
            if gt(prefix, 0x7f) {
                start := add(position, 1)
                length := and(prefix, 0x3f)
                if gt(length, 55) {
                    // The length has at most 8 bytes, so no sum here can wrap.
                    let size := sub(length, 55)
                    start := add(start, size)
                    length := shr(sub(256, shl(3, size)), shl(8, word))
                }
            }
            next := add(start, length)
        }
        if (next > end) revert RlpMalformed();
    }

    /// @notice The first item of the list that fills `position` to `end`.
    function enter(uint256 position, uint256 end) internal pure returns (uint256) {
        (uint256 start, uint256 next, bool isList) = item(position, end);
        if (!isList || next != end) revert RlpMalformed();
        return start;
    }

    /// @notice Passes `count` items. The result is `end` if they were the last.
    function skip(uint256 position, uint256 end, uint256 count) internal pure returns (uint256) {
        while (count != 0) {
            // Most items in a trie are hashes or empty. This passes them without the cost of a call to `item`.
            assembly {
                // prettier-ignore
                for {} count { count := sub(count, 1) } {
                    let length := sub(byte(0, calldataload(position)), 0x80)
                    if gt(length, 55) { break }
                    position := add(position, add(length, 1))
                }
            }
            if (count == 0) break;
            (, position, ) = item(position, end);
            --count;
        }
        if (position > end) revert RlpMalformed();
        return position;
    }

    /// @notice A string of at most 32 bytes, as a big-endian number.
    function number(uint256 position, uint256 end) internal pure returns (uint256 value) {
        (uint256 start, uint256 next, bool isList) = item(position, end);
        if (isList) revert RlpMalformed();
        uint256 length = next - start;
        if (length > 32) revert RlpTooWide(length);
        assembly {
            value := shr(sub(256, shl(3, length)), calldataload(start))
        }
    }

    /// @notice A string of exactly 32 bytes.
    function hash(uint256 position, uint256 end) internal pure returns (bytes32 value) {
        bool isHash;
        assembly {
            isHash := and(eq(byte(0, calldataload(position)), 0xa0), lt(add(position, 32), end))
            value := calldataload(add(position, 1))
        }
        if (!isHash) revert RlpMalformed();
    }
}
