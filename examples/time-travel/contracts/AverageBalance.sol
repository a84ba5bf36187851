// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {Proof} from "hardhat-lemma/contracts/Proof.sol";
import {Prover} from "hardhat-lemma/contracts/Prover.sol";

/// @title Proves an account's mean balance over evenly spaced blocks
contract AverageBalance is Prover {
    IERC20 public immutable token;
    uint256 public immutable firstBlock;
    uint256 public immutable step;
    uint256 public immutable samples;

    constructor(IERC20 token_, uint256 firstBlock_, uint256 step_, uint256 samples_) {
        token = token_;
        firstBlock = firstBlock_;
        step = step_;
        samples = samples_;
    }

    function averageBalanceOf(
        address account
    ) public view returns (Proof memory, address owner, uint256 average) {
        uint256 total = 0;
        for (uint256 i = 0; i < samples; ++i) {
            setBlock(firstBlock + i * step);
            total += token.balanceOf(account);
        }
        return (proof(), account, total / samples);
    }
}
