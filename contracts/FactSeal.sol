// SPDX-License-Identifier: MIT
pragma solidity ^0.8.8;

import {ClaimEncoding} from "./ClaimEncoding.sol";
import {IFactRegistry} from "./IFactRegistry.sol";
import {ISealVerifier} from "./ISealVerifier.sol";
import {Proof, SEAL_FACT} from "./Proof.sol";

/// @title Accepts a Cairo program's output if a fact registry has its fact
/// @notice The seal holds the program's hash, and its bootloader's or zero. A fact binds no context, block or root, so
/// the context must be zero and the roots empty, and the block means nothing.
contract FactSeal is ISealVerifier {
    using ClaimEncoding for bytes;

    bytes32 private constant DOMAIN = keccak256("lemma.cairo.fact");
    /// @dev The part of a bootloader's output that lists no further verifier.
    uint256 private constant PEDERSEN_OF_ZEROS =
        0x49ee3eba8c1600700ee1b87eb599f16716b0b1022947733551fde4050ca6804;
    /// @dev Where a claim's output starts: after the Proof, two offsets and a length.
    uint256 private constant OUTPUT_AT = ClaimEncoding.PROOF_BYTES + 3 * 32;

    IFactRegistry private immutable _registry;

    error FactOfOtherProgram(bytes32 programHash, bytes32 bootloader);
    error FactBindsNoContext();
    /// @dev It is not `abi.encode(proof, output, roots)` with no roots.
    error FactMalformedClaim();
    error FactNotRegistered(bytes32 fact);

    constructor(IFactRegistry registry_) {
        _registry = registry_;
    }

    function verifySeal(bytes32 programId, bytes calldata claim) external view override {
        Proof calldata proof = claim.proofOf();
        (bytes32 programHash, bytes32 bootloader) = (proof.seal.words[0], proof.seal.words[1]);
        if (programId != keccak256(abi.encode(DOMAIN, programHash, bootloader)))
            revert FactOfOtherProgram(programHash, bootloader);
        if (proof.context != 0) revert FactBindsNoContext();
        bytes32 fact = _factOf(programHash, bootloader, _outputOf(claim));
        if (!_registry.isValid(fact)) revert FactNotRegistered(fact);
    }

    function registry() external view returns (IFactRegistry) {
        return _registry;
    }

    function sealKind() external pure override returns (uint8) {
        return SEAL_FACT;
    }

    /// @dev Every other byte is compared with what it must be, since the fact does not cover it.
    function _outputOf(bytes calldata claim) private pure returns (bytes calldata output) {
        if (claim.length < OUTPUT_AT + 32 || claim.length % 32 != 0) revert FactMalformedClaim();
        uint256 end = claim.length - 32;
        output = claim[OUTPUT_AT:end];
        bytes32 head = keccak256(abi.encode(OUTPUT_AT - 32, end, output.length / 32));
        if (keccak256(claim[ClaimEncoding.PROOF_BYTES:OUTPUT_AT]) != head || bytes32(claim[end:]) != 0)
            revert FactMalformedClaim();
    }

    function _factOf(
        bytes32 programHash,
        bytes32 bootloader,
        bytes calldata output
    ) private pure returns (bytes32) {
        if (bootloader == 0) return keccak256(abi.encode(programHash, keccak256(output)));
        bytes memory head = abi.encode(0, PEDERSEN_OF_ZEROS, 1, output.length / 32 + 2, programHash);
        return keccak256(abi.encode(bootloader, keccak256(bytes.concat(head, output))));
    }
}
