// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

/// @title The verifier that Lemma generates for one program
/// @notice Outputs are flat: tensor after tensor, each in row-major order. Each is the integer
/// value * 2^fractionBits.
/// @dev Anyone can turn a proof into another proof of the same claim. To stop replays, record the claim
/// or the context, never the proof's bytes.
interface ILemmaVerifier {
    error LemmaWrongProofLength(uint256 length);
    error LemmaWrongOutputCount(uint256 count, uint256 expected);
    error LemmaOutputOutOfRange(uint256 index, int256 value);
    error LemmaNoSuchOutput(uint256 index);
    error LemmaInvalidProof();
    /// @dev Says nothing about the proof: the call ran out of gas, or the chain lacks the precompile.
    error LemmaPrecompileFailed(uint256 precompile);

    /// @notice Reverts unless `proof` shows that some private input makes the program give `outputs`.
    /// @param context The 32 bytes that the proof was made for. Derive them from the caller, the chain
    /// and your contract, so that a proof copied from the mempool is of no use.
    function verify(bytes calldata proof, int256[] calldata outputs, bytes32 context) external view;

    /// @notice The same check with a context of zero, for contracts written for ezkl. Check the result:
    /// a bad proof gives false, and does not revert.
    /// @param instances The outputs as field elements: a negative x is the field's order minus |x|.
    function verifyProof(bytes calldata proof, uint256[] calldata instances) external view returns (bool);

    /// @notice The id of the program, as its receipts give it.
    function programId() external view returns (bytes32);

    /// @notice How many values `outputs` must have.
    function outputCount() external view returns (uint256);

    /// @notice `outputs[index]` stands for `outputs[index] / 2^fractionBits(index)`.
    function fractionBits(uint256 index) external view returns (int256);
}
