// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ILemmaVerifier} from "hardhat-lemma/contracts/ILemmaVerifier.sol";

/// @title Ten clans, one for each digit
/// @notice An account joins a clan, once, by proving that the model sees that digit in its private image.
contract DigitClan {
    struct Membership {
        bool joined;
        uint8 digit;
    }

    uint256 private constant DIGITS = 10;

    ILemmaVerifier private immutable _verifier;
    mapping(address account => Membership) private _memberships;
    uint256[DIGITS] private _sizes;

    event Joined(address indexed account, uint8 indexed digit);

    error DigitClanWrongVerifier(uint256 outputCount);
    error DigitClanAlreadyJoined(address account);
    error DigitClanNotMember(address account);

    constructor(ILemmaVerifier verifier_) {
        uint256 outputCount = verifier_.outputCount();
        if (outputCount != DIGITS) revert DigitClanWrongVerifier(outputCount);
        _verifier = verifier_;
    }

    /// @notice Joins the clan of the greatest logit. The proof must be made for `contextOf(msg.sender)`.
    function join(bytes calldata proof, int256[] calldata logits) external {
        if (_memberships[msg.sender].joined) revert DigitClanAlreadyJoined(msg.sender);
        _verifier.verify(proof, logits, contextOf(msg.sender));

        uint8 digit = _argMax(logits);
        _memberships[msg.sender] = Membership({joined: true, digit: digit});
        ++_sizes[digit];
        emit Joined(msg.sender, digit);
    }

    function verifier() external view returns (ILemmaVerifier) {
        return _verifier;
    }

    /// @notice Reverts for an account that has not joined, so that it cannot pass for one of clan 0.
    function clanOf(address account) external view returns (uint8) {
        Membership storage membership = _memberships[account];
        if (!membership.joined) revert DigitClanNotMember(account);
        return membership.digit;
    }

    function sizeOf(uint8 digit) external view returns (uint256) {
        return _sizes[digit];
    }

    /// @notice What a proof must be bound to. It is of no use to another account, chain or contract.
    function contextOf(address account) public view returns (bytes32) {
        return keccak256(abi.encode(account, block.chainid, address(this)));
    }

    /// @dev The first of equal logits wins, as in ONNX's ArgMax.
    function _argMax(int256[] calldata logits) private pure returns (uint8 best) {
        for (uint8 digit = 1; digit < DIGITS; ++digit) {
            if (logits[digit] > logits[best]) best = digit;
        }
    }
}
