// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {Proof} from "hardhat-lemma/contracts/Proof.sol";
import {Verifier} from "hardhat-lemma/contracts/Verifier.sol";
import {TotalBalance} from "./TotalBalance.sol";

/// @title Keeps each account's proven total over all chains
contract Holdings is Verifier {
    address public immutable prover;

    mapping(address owner => uint256 total) public totalOf;

    constructor(address gateway, address prover_) Verifier(gateway) {
        prover = prover_;
    }

    function record(
        Proof calldata,
        address owner,
        uint256 total
    ) public onlyVerified(prover, TotalBalance.totalOf.selector) {
        totalOf[owner] = total;
    }
}
