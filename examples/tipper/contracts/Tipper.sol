// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {Ownable} from "@openzeppelin/contracts/access/Ownable.sol";
import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {ILemmaVerifier} from "hardhat-lemma/contracts/ILemmaVerifier.sol";

/// @title Tips the candidate that a model picks
/// @notice The owner opens a round with its candidates, their figures and the tip. Anyone may then prove
/// whom the model picks from those figures, and that candidate is paid.
/// @dev The token must move exactly the amount asked: no fee on transfer, and no rebasing.
contract Tipper is Ownable {
    using SafeERC20 for IERC20;

    struct Round {
        address[] candidates;
        int256[] figures;
        uint256 tip;
        uint64 reclaimableAt;
        bool open;
    }

    uint256 public constant CANDIDATES = 4;
    uint256 public constant FIGURES = 12;
    uint64 public constant PROVING_TIME = 30 days;

    ILemmaVerifier private immutable _verifier;
    IERC20 private immutable _token;
    Round[] private _rounds;

    // Nobody filters on an amount.
    // solhint-disable gas-indexed-events
    event Opened(uint256 indexed round, uint256 tip);
    event Tipped(uint256 indexed round, address indexed recipient, uint256 tip);
    // solhint-enable gas-indexed-events
    event Reclaimed(uint256 indexed round);

    error TipperWrongVerifier();
    error TipperWrongLengths(uint256 candidates, uint256 figures);
    error TipperZeroCandidate(uint256 index);
    error TipperFigureOutOfRange(uint256 index, int256 value);
    error TipperNotOpen(uint256 round);
    error TipperTooEarly(uint256 reclaimableAt);

    constructor(ILemmaVerifier verifier_, IERC20 token_) Ownable(msg.sender) {
        if (verifier_.inputCount() != FIGURES || verifier_.outputCount() != 1) revert TipperWrongVerifier();
        if (verifier_.commitmentCount() != 0 || verifier_.fractionBits(0) != 0) revert TipperWrongVerifier();
        for (uint256 i = 0; i < FIGURES; ++i) {
            // Figures are stored as whole numbers, so the circuit must take them unscaled.
            (int256 bits, , ) = verifier_.inputFormat(i);
            if (bits != 0) revert TipperWrongVerifier();
        }
        _verifier = verifier_;
        _token = token_;
    }

    /// @notice Fixes a round's inputs, and takes its tip from the owner.
    /// @param figures Three for each candidate, in the candidates' order.
    function open(
        address[] calldata candidates,
        int256[] calldata figures,
        uint256 tip
    ) external onlyOwner returns (uint256 round) {
        if (candidates.length != CANDIDATES || figures.length != FIGURES) {
            revert TipperWrongLengths(candidates.length, figures.length);
        }
        for (uint256 i = 0; i < CANDIDATES; ++i) {
            if (candidates[i] == address(0)) revert TipperZeroCandidate(i);
        }
        for (uint256 i = 0; i < FIGURES; ++i) {
            (, int256 min, int256 max) = _verifier.inputFormat(i);
            if (figures[i] < min || figures[i] > max) revert TipperFigureOutOfRange(i, figures[i]);
        }
        // First, so that a token that calls back cannot settle a round that is not yet funded.
        _token.safeTransferFrom(msg.sender, address(this), tip);
        round = _rounds.length;
        _rounds.push(Round(candidates, figures, tip, uint64(block.timestamp) + PROVING_TIME, true));
        emit Opened(round, tip);
    }

    /// @notice Pays the candidate at `winner`. The proof must be made for `contextOf(round)`. Who sends it
    /// does not matter: a copy from the mempool pays the same candidate.
    function settle(uint256 round, uint8 winner, bytes calldata proof) external {
        Round storage stored = _close(round);
        int256[] memory outputs = new int256[](1);
        outputs[0] = int256(uint256(winner));
        _verifier.verifyRun(proof, stored.figures, outputs, new bytes32[](0), contextOf(round));

        address recipient = stored.candidates[winner];
        emit Tipped(round, recipient, stored.tip);
        _token.safeTransfer(recipient, stored.tip);
    }

    /// @notice Returns a tip that nobody settled in time, so that a lost proving key locks no tokens.
    function reclaim(uint256 round) external onlyOwner {
        Round storage stored = _close(round);
        if (block.timestamp < stored.reclaimableAt) revert TipperTooEarly(stored.reclaimableAt);
        emit Reclaimed(round);
        _token.safeTransfer(msg.sender, stored.tip);
    }

    function roundAt(uint256 round) external view returns (Round memory) {
        return _rounds[round];
    }

    /// @notice What a proof must be bound to. It is of no use in another round, chain or contract.
    function contextOf(uint256 round) public view returns (bytes32) {
        return keccak256(abi.encode(round, block.chainid, address(this)));
    }

    /// @dev It is the round that is used up, and not the proof, whose bytes anyone can change.
    function _close(uint256 round) private returns (Round storage stored) {
        if (round >= _rounds.length || !_rounds[round].open) revert TipperNotOpen(round);
        stored = _rounds[round];
        stored.open = false;
    }
}
