// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {Poseidon} from "hardhat-lemma/contracts/Poseidon.sol";
import {Proof} from "hardhat-lemma/contracts/Proof.sol";
import {Prover} from "hardhat-lemma/contracts/Prover.sol";
import {IncomeRegistry} from "./IncomeRegistry.sol";

/// @title Scores a borrower on past balances and on incomes that stay private
contract CreditCheck is Prover {
    /// @dev The end of the model's range. It counts in thousands of tokens.
    uint256 private constant MOST = 100e18;

    IERC20 public immutable token;
    IncomeRegistry public immutable registry;
    /// @notice The blocks between two balances.
    uint256 public immutable spacing;

    error CreditIncomesNotVouched();

    constructor(IERC20 token_, IncomeRegistry registry_, uint256 spacing_) {
        token = token_;
        registry = registry_;
        spacing = spacing_;
    }

    /// @param incomes In whole tokens.
    function assess(
        address account,
        uint32[3] calldata incomes,
        uint256 salt
    ) public view returns (Proof memory, address borrower, bool qualifies) {
        uint256[] memory opening = new uint256[](5);
        (opening[0], opening[1]) = (uint160(account), salt);
        for (uint256 i = 0; i < 3; ++i) opening[2 + i] = incomes[i];
        if (Poseidon.hash(opening) != registry.commitmentOf(account)) revert CreditIncomesNotVouched();

        int256[] memory figures = new int256[](6);
        for (uint256 i = 0; i < 3; ++i) {
            setBlock(block.number - (i + 1) * spacing);
            figures[i] = _inThousands(token.balanceOf(account));
            figures[3 + i] = _inThousands(uint256(incomes[i]) * 1e18);
        }
        return (proof(), account, runModel("credit-model", figures)[0] > 0.5e18);
    }

    function _inThousands(uint256 amount) private pure returns (int256) {
        return int256(amount < 1000 * MOST ? amount / 1000 : MOST);
    }
}
