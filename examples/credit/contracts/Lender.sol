// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {Proof} from "hardhat-lemma/contracts/Proof.sol";
import {Verifier} from "hardhat-lemma/contracts/Verifier.sol";
import {CreditCheck} from "./CreditCheck.sol";

/// @title Lends a fixed sum to whoever proves that they qualify
contract Lender is Verifier {
    uint256 public constant LOAN = 1000e18;
    /// @notice A proof may settle on any block whose hash the chain can show, so its age is checked here.
    uint256 public constant MAX_AGE = 200;

    address public immutable prover;
    IERC20 public immutable token;

    mapping(address borrower => bool owes) public hasLoan;

    event Lent(address indexed borrower);

    error LenderNotBorrower(address caller);
    error LenderNotQualified();
    error LenderProofTooOld(uint256 blockNumber);
    error LenderLoanOpen();
    error LenderNoLoan();
    error LenderTransferFailed();

    constructor(address gateway, address prover_, IERC20 token_) Verifier(gateway) {
        prover = prover_;
        token = token_;
    }

    /// @dev Only the borrower may send it, or a copy of the proof could put them in debt again.
    function borrow(
        Proof calldata proof,
        address borrower,
        bool qualifies
    ) external onlyVerified(prover, CreditCheck.assess.selector) {
        uint256 settled = proof.callAssumptions.settleBlockNumber;
        if (msg.sender != borrower) revert LenderNotBorrower(msg.sender);
        if (!qualifies) revert LenderNotQualified();
        if (block.number > settled + MAX_AGE) revert LenderProofTooOld(settled);
        if (hasLoan[borrower]) revert LenderLoanOpen();
        hasLoan[borrower] = true;
        emit Lent(borrower);
        if (!token.transfer(borrower, LOAN)) revert LenderTransferFailed();
    }

    function repay() external {
        if (!hasLoan[msg.sender]) revert LenderNoLoan();
        hasLoan[msg.sender] = false;
        if (!token.transferFrom(msg.sender, address(this), LOAN)) revert LenderTransferFailed();
    }
}
