// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {Proof} from "hardhat-lemma/contracts/Proof.sol";
import {Prover} from "hardhat-lemma/contracts/Prover.sol";

/// @title Proves what an account held of a token at the end of a block
contract TokenBalance is Prover {
    IERC20 public immutable token;

    constructor(IERC20 token_) {
        token = token_;
    }

    function balanceAt(
        address account,
        uint256 number
    ) public view returns (Proof memory, address owner, uint256 blockNumber, uint256 balance) {
        setBlock(number);
        return (proof(), account, number, token.balanceOf(account));
    }
}
