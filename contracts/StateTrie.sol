// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

import {CalldataRlp} from "./CalldataRlp.sol";

// solhint-disable no-inline-assembly

/// @title Reads a Merkle-Patricia trie whose keys have 32 bytes
/// @dev A proof is the nodes that the walk reaches by hash, root first, and no others. A key is absent only where
/// a node that was reached shows it.
library StateTrie {
    bytes32 internal constant EMPTY_ROOT = keccak256(hex"80");
    bytes32 internal constant EMPTY_CODE_HASH = keccak256("");
    uint256 private constant KEY_NIBBLES = 64;

    /// @dev The node at that place is missing, or is not the one that its parent names.
    error TrieWrongNode(uint256 index);
    /// @dev The walk ended after `used` nodes, and the proof has more.
    error TrieUnusedNodes(uint256 used);
    /// @dev A node hashes right, but is not one of a trie with keys of 32 bytes.
    error TrieMalformed();

    /// @notice Nonce, balance, storage root and code hash. An absent account has those of an empty one.
    function account(
        bytes32 stateRoot,
        address owner,
        bytes[] calldata proof
    ) internal pure returns (uint256[4] memory fields) {
        (uint256 position, uint256 end) = find(stateRoot, keccak256(abi.encodePacked(owner)), proof);
        if (position == end) return [0, 0, uint256(EMPTY_ROOT), uint256(EMPTY_CODE_HASH)];
        position = CalldataRlp.enter(position, end);
        for (uint256 i = 0; i < 4; ++i) {
            fields[i] = i < 2 ? CalldataRlp.number(position, end) : uint256(CalldataRlp.hash(position, end));
            position = CalldataRlp.skip(position, end, 1);
        }
        if (position != end) revert TrieMalformed();
    }

    /// @notice An absent slot is zero.
    function slot(bytes32 storageRoot, uint256 key, bytes[] calldata proof) internal pure returns (uint256) {
        (uint256 position, uint256 end) = find(storageRoot, keccak256(abi.encode(key)), proof);
        if (position == end) return 0;
        if (CalldataRlp.skip(position, end, 1) != end) revert TrieMalformed();
        return CalldataRlp.number(position, end);
    }

    /// @notice Where the key's value lies in calldata. It is empty if, and only if, the key is absent.
    function find(
        bytes32 root,
        bytes32 key,
        bytes[] calldata proof
    ) internal pure returns (uint256 start, uint256 end) {
        uint256 used = 0;
        if (root != EMPTY_ROOT) {
            (start, end) = _node(proof, 0, root);
            used = 1;
            // Each turn but the last takes at least one nibble of the key.
            for (uint256 depth = 0; ;) {
                bool isLast;
                (start, end, depth, isLast) = _step(start, end, key, depth);
                if (isLast) break;
                // A node of under 32 bytes stands in its parent in place of its hash.
                if (end - start < 32) continue;
                (start, end) = _node(proof, used, CalldataRlp.hash(start, end));
                ++used;
            }
        }
        if (used != proof.length) revert TrieUnusedNodes(used);
    }

    function _node(
        bytes[] calldata proof,
        uint256 index,
        bytes32 hash
    ) private pure returns (uint256, uint256) {
        if (index >= proof.length) revert TrieWrongNode(index);
        bytes calldata node = proof[index];
        if (keccak256(node) != hash) revert TrieWrongNode(index);
        return CalldataRlp.bounds(node);
    }

    /// @dev From a node to the item that names its child or, if `isLast`, to the value.
    function _step(
        uint256 position,
        uint256 end,
        bytes32 key,
        uint256 depth
    ) private pure returns (uint256 start, uint256 next, uint256 reached, bool isLast) {
        position = CalldataRlp.enter(position, end);
        if (CalldataRlp.skip(position, end, 2) == end) return _followPath(position, end, key, depth);

        if (depth == KEY_NIBBLES) revert TrieMalformed();
        uint256 nibble;
        assembly {
            nibble := shr(252, shl(shl(2, depth), key))
        }
        start = CalldataRlp.skip(position, end, nibble);
        next = CalldataRlp.skip(start, end, 1);
        if (CalldataRlp.skip(next, end, 16 - nibble) != end) revert TrieMalformed();
        assembly {
            isLast := eq(byte(0, calldataload(start)), 0x80)
        }
        return (start, isLast ? start : next, depth + 1, isLast);
    }

    /// @dev A leaf or an extension, from its first item.
    function _followPath(
        uint256 position,
        uint256 end,
        bytes32 key,
        uint256 depth
    ) private pure returns (uint256 start, uint256 next, uint256 reached, bool isLeaf) {
        uint256 path;
        uint256 length;
        (path, length, isLeaf) = _path(position, end);
        reached = depth + length;
        if (isLeaf ? reached != KEY_NIBBLES : length == 0 || reached >= KEY_NIBBLES) revert TrieMalformed();
        if ((uint256(key) << (4 * depth)) >> (256 - 4 * length) != path) return (0, 0, reached, true);

        position = CalldataRlp.skip(position, end, 1);
        if (!isLeaf) return (position, end, reached, false);
        (start, next) = _value(position, end);
    }

    /// @dev The first nibble is 2 for a leaf, plus 1 for an odd length. An even path starts after a zero nibble.
    function _path(
        uint256 position,
        uint256 end
    ) private pure returns (uint256 path, uint256 length, bool isLeaf) {
        (uint256 start, uint256 next) = _value(position, end);
        uint256 first;
        assembly {
            first := byte(0, calldataload(start))
        }
        bool isOdd = first & 0x10 != 0;
        length = 2 * (next - start) - (isOdd ? 1 : 2);
        if (first > 0x3f || (!isOdd && first & 0x0f != 0) || length > KEY_NIBBLES) revert TrieMalformed();
        isLeaf = first > 0x1f;
        assembly {
            let word := calldataload(add(start, 1))
            if isOdd {
                word := shl(4, calldataload(start))
            }
            path := shr(sub(256, shl(2, length)), word)
        }
    }

    /// @dev The payload of a string that is not empty.
    function _value(uint256 position, uint256 end) private pure returns (uint256, uint256) {
        (uint256 start, uint256 next, bool isList) = CalldataRlp.item(position, end);
        if (isList || start == next) revert TrieMalformed();
        return (start, next);
    }
}
