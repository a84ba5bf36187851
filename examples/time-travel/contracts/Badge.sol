// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {Proof} from "hardhat-lemma/contracts/Proof.sol";
import {Verifier} from "hardhat-lemma/contracts/Verifier.sol";
import {AverageBalance} from "./AverageBalance.sol";

/// @title A badge for those who held enough on average, which a flash loan cannot earn
contract Badge is Verifier {
    address public immutable prover;
    uint256 public immutable minimum;

    mapping(address owner => bool earned) public hasBadge;

    event Earned(address indexed owner, uint256 indexed average);

    error BadgeAverageTooLow(uint256 average, uint256 minimum);
    error BadgeAlreadyEarned(address owner);

    constructor(address gateway, address prover_, uint256 minimum_) Verifier(gateway) {
        prover = prover_;
        minimum = minimum_;
    }

    /// @dev The badge goes to the proven owner, so a copy of the proof gains its sender nothing.
    function claim(
        Proof calldata,
        address owner,
        uint256 average
    ) public onlyVerified(prover, AverageBalance.averageBalanceOf.selector) {
        if (average < minimum) revert BadgeAverageTooLow(average, minimum);
        if (hasBadge[owner]) revert BadgeAlreadyEarned(owner);
        hasBadge[owner] = true;
        emit Earned(owner, average);
    }
}
