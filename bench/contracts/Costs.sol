// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {Poseidon} from "hardhat-lemma/contracts/Poseidon.sol";
import {Proof} from "hardhat-lemma/contracts/Proof.sol";
import {Prover} from "hardhat-lemma/contracts/Prover.sol";

/// @dev One operation each. costs.js names them.
contract Costs is Prover {
    function same(uint32 a) public pure returns (Proof memory, uint32) {
        return (proof(), a);
    }

    function add32(uint32 a, uint32 b) public pure returns (Proof memory, uint32) {
        return (proof(), a + b);
    }

    function add256(uint256 a, uint256 b) public pure returns (Proof memory, uint256) {
        return (proof(), a + b);
    }

    function multiply256(uint256 a, uint256 b) public pure returns (Proof memory, uint256) {
        return (proof(), a * b);
    }

    function divide256(uint256 a, uint256 b) public pure returns (Proof memory, uint256) {
        return (proof(), a / b);
    }

    function index(uint32[16] calldata items, uint8 at) public pure returns (Proof memory, uint32) {
        return (proof(), items[at]);
    }

    function balance(address owner) public view returns (Proof memory, address, uint256) {
        return (proof(), owner, owner.balance);
    }

    function poseidon(uint128 a, uint128 b) public view returns (Proof memory, uint256) {
        uint256[] memory values = new uint256[](2);
        (values[0], values[1]) = (a, b);
        return (proof(), Poseidon.hash(values));
    }

    function sha(bytes32 a) public pure returns (Proof memory, bytes32) {
        return (proof(), sha256(abi.encode(a)));
    }

    function keccak(bytes32 a, bytes32 b) public pure returns (Proof memory, bytes32) {
        return (proof(), keccak256(abi.encode(a, b)));
    }
}
