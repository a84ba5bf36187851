// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

import {Host} from "./Host.sol";
import {RootChange} from "./RootChange.sol";

/// @title Labelled tries that last between runs
/// @notice A Prover opens a trie, reads and writes it, and returns the handle, so that its claim carries both roots.
/// Any contract can use `valueOf`. Keys are below 2^251, labels and values are felts, and an absent key has the value 0.
library InjectedState {
    uint256 private constant HEIGHT = 251;
    uint256 private constant PRIME = 2 ** 251 + 17 * 2 ** 192 + 1;
    uint256 private constant HASH_BOUND = 2 ** 160 + HEIGHT;

    error InvalidStateProof();

    function open(uint256 label, uint256 root) internal pure returns (RootChange memory) {
        return RootChange(label, root, root);
    }

    function readKey(RootChange memory trie, uint256 key) internal view returns (uint256) {
        bytes memory request = abi.encodeWithSignature(
            "readKey(uint256,uint256,uint256)",
            trie.label,
            trie.rootAfter,
            key
        );
        return abi.decode(Host.ask(request), (uint256));
    }

    /// @notice Writing 0 deletes the key.
    /// @return The new root.
    function writeKey(RootChange memory trie, uint256 key, uint256 value) internal view returns (uint256) {
        // solhint-disable-next-line gas-small-strings
        bytes memory request = abi.encodeWithSignature(
            "writeKey(uint256,uint256,uint256,uint256)",
            trie.label,
            trie.rootAfter,
            key,
            value
        );
        trie.rootAfter = abi.decode(Host.ask(request), (uint256));
        return trie.rootAfter;
    }

    function readInjectedStateTrieRoot(RootChange memory trie) internal pure returns (uint256) {
        return trie.rootAfter;
    }

    /// @notice The key's value under the root. It reverts unless `proof` has just the nodes on the key's path.
    /// @param proof From the root down, each as `[0, left, right, 0]` or `[1, child, path, length]`.
    function valueOf(
        uint256 root,
        uint256 key,
        uint256[4][] memory proof
    ) internal pure returns (uint256 hash) {
        _need(key >> HEIGHT == 0);
        hash = root;
        uint256 height = HEIGHT;
        for (uint256 i = 0; i < proof.length; ++i) {
            uint256[4] memory node = proof[i];
            uint256 length = node[3];
            // An edge of length 0 would hash as a binary node does, and one of any length could hash to anything.
            _need(hash != 0 && height > 0 && length <= height && node[0] == (length == 0 ? 0 : 1));
            _need((uint256(keccak256(abi.encode(node[1], node[2]))) >> 96) + length == hash);
            height -= length == 0 ? 1 : length;
            uint256 bound = height == 0 ? PRIME : HASH_BOUND;
            _need(node[1] != 0 && node[1] < bound);
            if (length == 0) {
                _need(node[2] != 0 && node[2] < bound);
                hash = node[1 + ((key >> height) & 1)];
            } else {
                _need(node[2] >> length == 0 && (i == 0 || proof[i - 1][0] == 0));
                hash = (key >> height) % (1 << length) == node[2] ? node[1] : 0;
            }
        }
        _need(hash == 0 || height == 0);
    }

    function _need(bool holds) private pure {
        if (!holds) revert InvalidStateProof();
    }
}
