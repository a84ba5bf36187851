// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

import {ClaimId} from "./ClaimId.sol";
import {ILemmaVerifier} from "./ILemmaVerifier.sol";
import {IProofGateway} from "./IProofGateway.sol";

/// @title A record of proven claims, which contracts can ask with no proof in hand
/// @notice IProofGateway documents each function.
/// @dev Verifiers are only ever reached by static calls, so none can change anything by re-entering.
contract ProofGateway is IProofGateway {
    struct Program {
        ILemmaVerifier verifier;
        bool stopped;
    }

    address private _owner;
    address private _pendingOwner;
    mapping(bytes32 => Program) private _programs;
    /// @dev From a saved claim's id to its program's, which is never zero.
    mapping(bytes32 => bytes32) private _programOfClaim;

    modifier onlyOwner() {
        if (msg.sender != _owner) revert GatewayNotOwner(msg.sender);
        _;
    }

    /// @param initialOwner An argument, since under CREATE2 the sender is the factory.
    constructor(address initialOwner) {
        if (initialOwner == address(0)) revert GatewayZeroOwner();
        _setOwner(initialOwner);
    }

    function register(address verifier) external override onlyOwner returns (bytes32 programId) {
        programId = _programIdOf(verifier);
        if (programId == 0) revert GatewayNotAVerifier(verifier);
        Program storage program = _programs[programId];
        if (address(program.verifier) != address(0)) {
            revert GatewayAlreadyRegistered(programId, address(program.verifier));
        }
        program.verifier = ILemmaVerifier(verifier);
        emit ProgramRegistered(programId, verifier);
    }

    /// @dev There is no way back, since forged claims would come back too. A mistyped id reverts.
    function stop(bytes32 programId) external override onlyOwner {
        _runningVerifier(programId);
        _programs[programId].stopped = true;
        emit ProgramStopped(programId);
    }

    function verifyAndSave(
        bytes32 programId,
        ILemmaVerifier.Run calldata run
    ) external override returns (bytes32) {
        _verify(_runningVerifier(programId), run);
        return _save(programId, run);
    }

    function verifyAndSaveBatch(
        bytes32 programId,
        ILemmaVerifier.Run[] calldata runs
    ) external override returns (bytes32[] memory ids) {
        _runningVerifier(programId).verifyBatch(runs);
        uint256 count = runs.length;
        ids = new bytes32[](count);
        for (uint256 i = 0; i < count; ++i) ids[i] = _save(programId, runs[i]);
    }

    function transferOwnership(address newOwner) external override onlyOwner {
        _pendingOwner = newOwner;
        emit OwnershipTransferStarted(msg.sender, newOwner);
    }

    function acceptOwnership() external override {
        if (msg.sender != _pendingOwner) revert GatewayNotPendingOwner(msg.sender);
        delete _pendingOwner;
        _setOwner(msg.sender);
    }

    function isProven(bytes32 id) external view override returns (bool) {
        bytes32 programId = _programOfClaim[id];
        return programId != 0 && !_programs[programId].stopped;
    }

    function verifierOf(bytes32 programId) external view override returns (address) {
        return address(_programs[programId].verifier);
    }

    function isStopped(bytes32 programId) external view override returns (bool) {
        return _programs[programId].stopped;
    }

    function owner() external view override returns (address) {
        return _owner;
    }

    function pendingOwner() external view override returns (address) {
        return _pendingOwner;
    }

    function claimId(
        bytes32 programId,
        int256[] calldata inputs,
        int256[] calldata outputs,
        bytes32[] calldata commitments,
        bytes32 context
    ) external pure override returns (bytes32) {
        return ClaimId.compute(programId, inputs, outputs, commitments, context);
    }

    function _setOwner(address newOwner) private {
        emit OwnershipTransferred(_owner, newOwner);
        _owner = newOwner;
    }

    function _save(bytes32 programId, ILemmaVerifier.Run calldata run) private returns (bytes32 id) {
        int256[] memory inputs = run.inputs;
        int256[] memory outputs = run.outputs;
        bytes32[] memory commitments = run.commitments;
        id = ClaimId.compute(programId, inputs, outputs, commitments, run.context);
        if (_programOfClaim[id] != 0) return id;
        _programOfClaim[id] = programId;
        emit ClaimSaved(id, programId, run.context, inputs, outputs, commitments);
    }

    function _verify(ILemmaVerifier verifier, ILemmaVerifier.Run calldata run) private view {
        verifier.verifyRun(run.proof, run.inputs, run.outputs, run.commitments, run.context);
    }

    function _runningVerifier(bytes32 programId) private view returns (ILemmaVerifier) {
        Program memory program = _programs[programId];
        if (address(program.verifier) == address(0)) revert GatewayUnknownProgram(programId);
        if (program.stopped) revert GatewayProgramStopped(programId);
        return program.verifier;
    }

    /// @dev Zero for anything that is not a verifier.
    function _programIdOf(address verifier) private view returns (bytes32) {
        bytes memory code = verifier.code;
        // Code that starts with 0xef is an EIP-7702 delegation, which its account can change at will.
        if (code.length == 0 || code[0] == 0xef) return 0;
        // A high-level call would revert with no reason if the answer were too short.
        // solhint-disable-next-line avoid-low-level-calls
        (bool success, bytes memory answer) = verifier.staticcall(
            abi.encodeWithSelector(ILemmaVerifier.programId.selector)
        );
        return success && answer.length == 32 ? abi.decode(answer, (bytes32)) : bytes32(0);
    }
}
