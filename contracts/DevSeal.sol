// SPDX-License-Identifier: MIT
pragma solidity ^0.8.8;

import {ClaimEncoding} from "./ClaimEncoding.sol";
import {ISealVerifier} from "./ISealVerifier.sol";
import {SEAL_DEV} from "./Proof.sol";

/// @title A seal that anyone can make, and that only local chains accept
/// @dev It is the claim's hash, so that a test which changes a value fails as it would under a real seal.
contract DevSeal is ISealVerifier {
    using ClaimEncoding for bytes;

    error DevSealOnPublicChain(uint256 chainId);
    error DevSealOfOtherClaim();

    function sealKind() external pure override returns (uint8) {
        return SEAL_DEV;
    }

    function verifySeal(bytes32 programId, bytes calldata claim) external view override {
        uint256 id = block.chainid;
        if (id != 1337 && (id < 31337 || id > 31339)) revert DevSealOnPublicChain(id);
        if (claim.proofOf().seal.words[0] != claim.digestOf(programId)) revert DevSealOfOtherClaim();
    }
}
