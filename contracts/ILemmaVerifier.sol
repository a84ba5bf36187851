// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

/// @title The verifier that Lemma generates for one program
/// @notice Public inputs and outputs are flat: tensor after tensor, each in row-major order. Each is the
/// integer value * 2^fractionBits.
/// @dev Anyone can turn a proof into another proof of the same claim. To stop replays, record the claim
/// or the context, never the proof's bytes.
interface ILemmaVerifier {
    /// @notice The arguments of `verifyRun`.
    struct Run {
        bytes proof;
        int256[] inputs;
        int256[] outputs;
        bytes32[] commitments;
        bytes32 context;
    }

    error LemmaWrongProofLength(uint256 length);
    error LemmaWrongInputCount(uint256 count, uint256 expected);
    error LemmaInputOutOfRange(uint256 index, int256 value);
    error LemmaNoSuchInput(uint256 index);
    error LemmaWrongCommitmentCount(uint256 count, uint256 expected);
    error LemmaCommitmentOutOfRange(uint256 index, bytes32 value);
    error LemmaWrongOutputCount(uint256 count, uint256 expected);
    error LemmaOutputOutOfRange(uint256 index, int256 value);
    error LemmaNoSuchOutput(uint256 index);
    /// @dev The key is another tool's, and has no signal for a context, so only zero is accepted.
    error LemmaContextNotBound(bytes32 context);
    error LemmaEmptyBatch();
    error LemmaBatchTooLarge(uint256 count, uint256 limit);
    error LemmaInvalidProof();
    /// @dev Says nothing about the proof: the call ran out of gas, or the chain lacks the precompile.
    error LemmaPrecompileFailed(uint256 precompile);

    /// @notice Reverts unless `proof` shows that some private input makes the program give `outputs`.
    /// A program with public inputs or committed values needs `verifyRun`, and always reverts here.
    /// @param context The 32 bytes that the proof was made for. Derive them from the caller, the chain
    /// and your contract, so that a proof copied from the mempool is of no use.
    function verify(bytes calldata proof, int256[] calldata outputs, bytes32 context) external view;

    /// @notice Reverts unless `proof` shows a run with these public inputs, public outputs and commitments.
    /// Take `inputs` and the inputs' commitments from your own state: what the caller sends, the caller chose.
    /// @param commitments One for each committed input, then for each committed output, in the program's order.
    function verifyRun(
        bytes calldata proof,
        int256[] calldata inputs,
        int256[] calldata outputs,
        bytes32[] calldata commitments,
        bytes32 context
    ) external view;

    /// @notice Reverts unless `verifyRun` would accept each of 1 to 64 runs, for far less gas. The error
    /// does not say which run is at fault. A run may appear twice.
    function verifyBatch(Run[] calldata runs) external view;

    /// @notice The same check with a context of zero, for contracts written for ezkl. Check the result:
    /// a bad proof gives false, and does not revert.
    /// @param instances The public inputs, the public outputs and then the commitments, as field elements:
    /// a negative x is the field's order minus |x|. A value of the type field is given as it is.
    function verifyProof(bytes calldata proof, uint256[] calldata instances) external view returns (bool);

    /// @notice The id of the program, as its receipts give it.
    function programId() external view returns (bytes32);

    /// @notice How many values `outputs` must have.
    function outputCount() external view returns (uint256);

    /// @notice `outputs[index]` stands for `outputs[index] / 2^fractionBits(index)`.
    function fractionBits(uint256 index) external view returns (int256);

    /// @notice How many values `inputs` must have.
    function inputCount() external view returns (uint256);

    /// @notice `inputs[index]` stands for `inputs[index] / 2^bits`. Outside [min, max], it has no proof.
    function inputFormat(uint256 index) external view returns (int256 bits, int256 min, int256 max);

    /// @notice How many values `commitments` must have.
    function commitmentCount() external view returns (uint256);

    /// @notice The commitment to the private weights that every proof must use, or zero if they are fixed.
    function weightsCommitment() external view returns (bytes32);
}
