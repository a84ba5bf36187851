// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

/// @title The judge of one kind of seal
/// @dev Only the gateway should rely on it: it does not check the settlement block.
interface ISealVerifier {
    /// @notice One of the constants in Proof.sol.
    function sealKind() external view returns (uint8);

    /// @notice Reverts unless the seal vouches for this claim of this program, on this chain.
    /// @param claim `abi.encode(proof, values...)`
    function verifySeal(bytes32 programId, bytes calldata claim) external view;
}
