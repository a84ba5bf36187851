// SPDX-License-Identifier: MIT
pragma solidity ^0.8.8;

import {ClaimEncoding} from "./ClaimEncoding.sol";
import {IProofGateway} from "./IProofGateway.sol";
import {ISealVerifier} from "./ISealVerifier.sol";
import {SEAL_ATTESTED} from "./Proof.sol";

/// @title Accepts a claim that enough of its operators have signed
/// @notice The seal holds EIP-2098 signatures, two words each, in rising order of their signers. The gateway's
/// owner chooses the operators, so whoever trusts this seal trusts that owner too.
contract AttestedSeal is ISealVerifier {
    using ClaimEncoding for bytes;

    uint256 private constant MAX_SIGNATURES = 8;
    uint256 private constant MAX_OPERATORS = 64;

    IProofGateway private immutable _gateway;
    uint256 private _threshold;
    address[] private _operators;
    mapping(address => bool) private _isOperator;

    // solhint-disable-next-line gas-indexed-events
    event OperatorsChanged(address[] operators, uint256 threshold);

    error AttestedNotOwner(address caller);
    error AttestedBadThreshold(uint256 threshold, uint256 operators);
    error AttestedTooManyOperators(uint256 count);
    /// @dev It is zero, or is listed twice.
    error AttestedBadOperator(address operator);
    /// @dev The signer is repeated or out of order, or the signature is none. So is one over a changed claim.
    error AttestedSignersNotRising(address signer);
    error AttestedTooFewSigners(uint256 count, uint256 threshold);

    constructor(IProofGateway gateway_, address[] memory operators_, uint256 threshold_) {
        _gateway = gateway_;
        _setOperators(operators_, threshold_);
    }

    /// @notice Replaces the set at once. What a removed operator signed no longer counts.
    function rotate(address[] calldata operators_, uint256 threshold_) external {
        if (msg.sender != _gateway.owner()) revert AttestedNotOwner(msg.sender);
        uint256 count = _operators.length;
        for (uint256 i = 0; i < count; ++i) delete _isOperator[_operators[i]];
        _setOperators(operators_, threshold_);
    }

    function verifySeal(bytes32 programId, bytes calldata claim) external view override {
        bytes32[16] calldata words = claim.proofOf().seal.words;
        bytes32 digest = claim.digestOf(programId);
        uint256 needed = _threshold;
        uint256 count = 0;
        address previous = address(0);
        for (uint256 at = 0; at < 2 * MAX_SIGNATURES && words[at] != 0; at += 2) {
            address signer = _signerOf(digest, words[at], words[at + 1]);
            // It is the signers that must differ, so a second form of one signature gains nothing.
            if (signer <= previous) revert AttestedSignersNotRising(signer);
            previous = signer;
            if (_isOperator[signer] && ++count == needed) return;
        }
        revert AttestedTooFewSigners(count, needed);
    }

    function operators() external view returns (address[] memory) {
        return _operators;
    }

    function threshold() external view returns (uint256) {
        return _threshold;
    }

    function sealKind() external pure override returns (uint8) {
        return SEAL_ATTESTED;
    }

    function _setOperators(address[] memory operators_, uint256 threshold_) private {
        uint256 count = operators_.length;
        if (count > MAX_OPERATORS) revert AttestedTooManyOperators(count);
        if (threshold_ == 0 || threshold_ > count || threshold_ > MAX_SIGNATURES) {
            revert AttestedBadThreshold(threshold_, count);
        }
        for (uint256 i = 0; i < count; ++i) {
            address operator = operators_[i];
            if (operator == address(0) || _isOperator[operator]) revert AttestedBadOperator(operator);
            _isOperator[operator] = true;
        }
        _operators = operators_;
        _threshold = threshold_;
        emit OperatorsChanged(operators_, threshold_);
    }

    /// @dev Zero for what is not a signature.
    function _signerOf(bytes32 digest, bytes32 r, bytes32 parityAndS) private pure returns (address) {
        return ecrecover(digest, 27 + uint8(uint256(parityAndS) >> 255), r, (parityAndS << 1) >> 1);
    }
}
