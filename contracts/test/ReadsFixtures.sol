// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

import {BlockHashes} from "../BlockHashes.sol";
import {IL1Block} from "../IL1Block.sol";
import {StateTrie} from "../StateTrie.sol";

/// @dev The gateway's part that gives hashes. Its pins are at slot 0, where a test can write made-up ones.
contract ReadsHashSource is BlockHashes {}

contract ReadsL1Block is IL1Block {
    uint64 public override number;
    bytes32 public override hash;

    function set(uint64 number_, bytes32 hash_) external {
        (number, hash) = (number_, hash_);
    }
}

/// @dev Takes keys as they are, so that a test can choose the trie's shape.
contract ReadsTrieProbe {
    function find(bytes32 root, bytes32 key, bytes[] calldata proof) external pure returns (bytes memory) {
        (uint256 start, uint256 end) = StateTrie.find(root, key, proof);
        return msg.data[start:end];
    }
}
