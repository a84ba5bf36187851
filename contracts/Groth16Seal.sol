// SPDX-License-Identifier: MIT
pragma solidity ^0.8.8;

import {ClaimEncoding} from "./ClaimEncoding.sol";
import {IChainReads, Read} from "./IChainReads.sol";
import {ILemmaVerifier} from "./ILemmaVerifier.sol";
import {ISealVerifier} from "./ISealVerifier.sol";
import {CallAssumptions, SEAL_GROTH16} from "./Proof.sol";

/// @title Accepts a claim that has a Groth16 proof under one key, and whose reads of the chain are true
/// @notice The seal is a hash, a digest, a fingerprint and the proof. A run that reads the chain needs `prepare` first.
/// @dev The statement is the claim and its reads, as a list of field elements. The circuit has its own list. Each side
/// hashes its list in the way that is cheap for it, and both evaluate theirs as a polynomial at the sum of the two
/// hashes. The proof shows that the results, the fingerprints, are equal, which for different lists takes a guess of
/// both hashes at once. So three public signals serve for a statement of any length.
contract Groth16Seal is ISealVerifier {
    using ClaimEncoding for bytes;

    uint256 private constant BN254_ORDER = 0x30644e72e131a029b85045b68181585d2833e84879b9709143e1f593f0000001;
    uint256 private constant BLS12_381_ORDER =
        0x73eda753299d7d483339d80809a1d80553bda402fffe5bfeffffffff00000001;
    /// @dev After the seal's kind and its three other words.
    uint256 private constant PROOF_AT = 4 * 32;

    ILemmaVerifier public immutable verifier;
    IChainReads public immutable chainReads;
    bytes32 private immutable _programId;
    bytes32 private immutable _codeHash;
    bytes4 private immutable _selector;
    uint256 private immutable _order;

    /// @dev At slot 0, which `submit` overrides in order to try a Verifier before it pays for reads.
    mapping(bytes32 => bool) private _prepared;

    /// @dev The key is for another program, function or code.
    error Groth16OtherProver(address prover, bytes4 selector);
    /// @dev A value was changed, or the run's reads have not been prepared.
    error Groth16OtherStatement();
    error Groth16ReadNotProven(uint256 index);
    error Groth16UnusedWordNotZero();

    constructor(
        ILemmaVerifier verifier_,
        IChainReads chainReads_,
        bytes32 codeHash,
        bytes4 selector,
        bool isOnBls
    ) {
        verifier = verifier_;
        chainReads = chainReads_;
        _programId = verifier_.programId();
        _codeHash = codeHash;
        _selector = selector;
        _order = isOnBls ? BLS12_381_ORDER : BN254_ORDER;
    }

    /// @notice Remembers that these are the claim's reads, and that `chainReads` has them all. Anyone may.
    function prepare(bytes calldata claim, Read[] calldata reads) external {
        bytes32 digest = claim.digestOf(_programId);
        _checkStatement(claim, digest, reads);
        if (reads.length > 0) {
            uint256 index = chainReads.firstUnproven(reads);
            if (index < reads.length) revert Groth16ReadNotProven(index);
        }
        _prepared[_ticketOf(claim, digest)] = true;
    }

    function isPrepared(bytes calldata claim) external view returns (bool) {
        return _prepared[_ticketOf(claim, claim.digestOf(_programId))];
    }

    function verifySeal(bytes32 programId, bytes calldata claim) external view override {
        CallAssumptions calldata run = claim.proofOf().callAssumptions;
        address prover = run.proverContractAddress;
        if (programId != _programId || run.functionSelector != _selector || prover.codehash != _codeHash) {
            revert Groth16OtherProver(prover, run.functionSelector);
        }
        bytes32 digest = claim.digestOf(programId);
        // The circuit counts its reads, so one that has any never passes for one that has none.
        if (!_prepared[_ticketOf(claim, digest)]) _checkStatement(claim, digest, _noReads());
        _checkProof(claim);
    }

    function sealKind() external pure override returns (uint8) {
        return SEAL_GROTH16;
    }

    function _checkStatement(bytes calldata claim, bytes32 digest, Read[] calldata reads) private view {
        bytes32[16] calldata words = claim.proofOf().seal.words;
        if (words[0] != keccak256(abi.encode(digest, reads))) revert Groth16OtherStatement();
        // The first is the signal that the verifier makes of a context.
        uint256 point = addmod(uint256(keccak256(abi.encode(words[0]))) >> 8, uint256(words[1]), _order);
        if (uint256(words[2]) != _fingerprint(claim, reads, point)) revert Groth16OtherStatement();
    }

    /// @dev By Horner's rule, from the last element to the first. Zeros at the end of the circuit's list add nothing.
    function _fingerprint(
        bytes calldata claim,
        Read[] calldata reads,
        uint256 point
    ) private view returns (uint256 total) {
        uint256 length = claim.length - ClaimEncoding.PROOF_BYTES;
        CallAssumptions calldata run = claim.proofOf().callAssumptions;
        bool fits = (run.settleBlockNumber | block.chainid) >> 64 == 0 && (length | reads.length) >> 32 == 0;
        if (!fits || length % 32 != 0) revert Groth16OtherStatement();

        for (uint256 end = claim.length; end > ClaimEncoding.PROOF_BYTES; end -= 32)
            total = _withWord(total, point, abi.decode(claim[end - 32:end], (uint256)));
        for (uint256 i = reads.length; i > 0; --i) total = _withRead(total, point, reads[i - 1]);
        total = _with(total, point, uint160(run.proverContractAddress));
        return
            _with(
                total,
                point,
                reads.length | (length << 32) | (run.settleBlockNumber << 64) | (block.chainid << 128)
            );
    }

    function _withRead(uint256 total, uint256 point, Read calldata read) private view returns (uint256) {
        total = _with(
            _withWord(_withWord(total, point, read.value), point, read.key),
            point,
            uint160(read.account)
        );
        return
            _with(total, point, read.kind | (uint256(read.chainId) << 8) | (uint256(read.blockNumber) << 72));
    }

    function _withWord(uint256 total, uint256 point, uint256 word) private view returns (uint256) {
        return _with(_with(total, point, word >> 128), point, uint128(word));
    }

    function _with(uint256 total, uint256 point, uint256 element) private view returns (uint256) {
        return addmod(mulmod(total, point, _order), element, _order);
    }

    function _checkProof(bytes calldata claim) private view {
        bytes32[16] calldata words = claim.proofOf().seal.words;
        int256[] memory outputs = new int256[](2);
        (outputs[0], outputs[1]) = (int256(uint256(words[1])), int256(uint256(words[2])));
        for (uint256 i = _order == BN254_ORDER ? 3 + 8 : 3 + 12; i < 16; ++i)
            if (words[i] != 0) revert Groth16UnusedWordNotZero();
        bytes memory proof;
        if (_order == BN254_ORDER)
            proof = claim[PROOF_AT:PROOF_AT + 8 * 32];
            // The seal has no room for the 16 zero bytes before each coordinate.
        else
            for (uint256 at = PROOF_AT; at < PROOF_AT + 8 * 48; at += 48)
                proof = abi.encodePacked(proof, bytes16(0), claim[at:at + 48]);
        verifier.verify(proof, outputs, words[0]);
    }

    function _ticketOf(bytes calldata claim, bytes32 digest) private pure returns (bytes32) {
        bytes32[16] calldata words = claim.proofOf().seal.words;
        return keccak256(abi.encode(digest, words[0], words[1], words[2]));
    }

    function _noReads() private pure returns (Read[] calldata reads) {
        // solhint-disable-next-line no-inline-assembly
        assembly {
            reads.offset := 0
            reads.length := 0
        }
    }
}
