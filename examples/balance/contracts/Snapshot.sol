// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {Proof} from "hardhat-lemma/contracts/Proof.sol";
import {Verifier} from "hardhat-lemma/contracts/Verifier.sol";
import {TokenBalance} from "./TokenBalance.sol";

/// @title Gives each account the votes that it had at one block, of a token that keeps no history
contract Snapshot is Verifier {
    address public immutable prover;
    uint256 public immutable snapshotBlock;

    mapping(address owner => uint256 votes) public votesOf;

    error SnapshotOtherBlock(uint256 blockNumber);

    constructor(address gateway, address prover_, uint256 snapshotBlock_) Verifier(gateway) {
        prover = prover_;
        snapshotBlock = snapshotBlock_;
    }

    /// @dev Anyone may send it, and again: it sets what is true whoever says so.
    function record(
        Proof calldata,
        address owner,
        uint256 blockNumber,
        uint256 balance
    ) public onlyVerified(prover, TokenBalance.balanceAt.selector) {
        if (blockNumber != snapshotBlock) revert SnapshotOtherBlock(blockNumber);
        votesOf[owner] = balance;
    }
}
