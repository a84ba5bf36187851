// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {Proof} from "hardhat-lemma/contracts/Proof.sol";
import {Prover} from "hardhat-lemma/contracts/Prover.sol";
import {Verifier} from "hardhat-lemma/contracts/Verifier.sol";

contract Store {
    mapping(uint256 key => uint256 value) public valueOf;

    function fill(uint256 first, uint256 end) external {
        for (uint256 key = first; key < end; ++key) valueOf[key] = key + 1;
    }
}

/// @dev Each read is a call to another contract, as a token's balance is.
contract Summer is Prover {
    function sum(
        Store store,
        uint256 count
    ) public view returns (Proof memory, address source, uint256 total) {
        for (uint256 key = 0; key < count; ++key) total += store.valueOf(key);
        return (proof(), address(store), total);
    }
}

contract Keeper is Verifier {
    address public immutable prover;

    mapping(address source => uint256 total) public totalOf;

    constructor(address gateway, address prover_) Verifier(gateway) {
        prover = prover_;
    }

    function keep(
        Proof calldata,
        address source,
        uint256 total
    ) public onlyVerified(prover, Summer.sum.selector) {
        totalOf[source] = total;
    }
}
