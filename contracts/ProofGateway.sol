// SPDX-License-Identifier: MIT
pragma solidity ^0.8.8;

import {BlockHashes} from "./BlockHashes.sol";
import {ClaimEncoding} from "./ClaimEncoding.sol";
import {ClaimId} from "./ClaimId.sol";
import {ILemmaVerifier} from "./ILemmaVerifier.sol";
import {IProofGateway} from "./IProofGateway.sol";
import {ISealVerifier} from "./ISealVerifier.sol";
import {NotaryRegistry} from "./NotaryRegistry.sol";
import {CallAssumptions, Proof} from "./Proof.sol";

/// @title Binds each program to its verifier, checks sealed claims, and records proven ones
/// @notice IProofGateway documents each function.
/// @dev Verifiers are only ever reached by static calls, so none can change anything by re-entering.
contract ProofGateway is IProofGateway, BlockHashes, NotaryRegistry {
    struct Program {
        address verifier;
        bool stopped;
        /// Of an ISealVerifier. NO_SEAL for an ILemmaVerifier.
        uint8 sealKind;
    }

    uint8 private constant NO_SEAL = 0;

    address private _owner;
    address private _pendingOwner;
    mapping(bytes32 => Program) private _programs;
    /// @dev From a saved claim's id to its program's, which is never zero.
    mapping(bytes32 => bytes32) private _programOfClaim;
    mapping(address => mapping(bytes4 => bytes32)) private _programOfCall;

    modifier onlyOwner() {
        _checkOwner();
        _;
    }

    /// @param initialOwner An argument, since under CREATE2 the sender is the factory.
    constructor(address initialOwner) {
        if (initialOwner == address(0)) revert GatewayZeroOwner();
        _setOwner(initialOwner);
    }

    function register(address verifier) external override onlyOwner returns (bytes32 programId) {
        programId = _ask(verifier, ILemmaVerifier.programId.selector);
        _register(programId, verifier, NO_SEAL);
    }

    function registerCall(
        address prover,
        bytes4 selector,
        bytes32 programId,
        address sealVerifier
    ) external override onlyOwner {
        bytes32 bound = _programOfCall[prover][selector];
        if (bound != 0) revert GatewayCallAlreadyRegistered(prover, selector, bound);
        // One key can serve several Provers.
        Program memory program = _programs[programId];
        if (program.sealKind == NO_SEAL || program.verifier != sealVerifier)
            _registerSealed(programId, sealVerifier);
        _programOfCall[prover][selector] = programId;
        emit CallRegistered(prover, selector, programId);
    }

    function registerClaim(bytes32 programId, address sealVerifier) external override onlyOwner {
        _registerSealed(programId, sealVerifier);
    }

    /// @dev There is no way back, since forged claims would come back too. A mistyped id reverts.
    function stop(bytes32 programId) external override onlyOwner {
        _running(programId);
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

    function verifyAndSaveQuery(bytes32 queryHash, bytes calldata claim) external override returns (bytes32) {
        _verifySealed(queryHash, address(0), 0, claim);
        return _saveQuery(queryHash, claim);
    }

    function verifyAndSaveClaim(
        bytes32 programId,
        bytes calldata claim
    ) external override returns (bytes32 id) {
        _verifySealed(programId, address(0), 0, claim);
        bytes32 context = ClaimEncoding.proofOf(claim).context;
        bytes calldata values = claim[ClaimEncoding.PROOF_BYTES:];
        id = ClaimId.ofSealed(programId, context, keccak256(values));
        if (_programOfClaim[id] != 0) return id;
        _programOfClaim[id] = programId;
        emit SealedClaimSaved(id, programId, context, values);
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

    function verifyCall(address prover, bytes4 selector, bytes calldata claim) external view override {
        bytes32 programId = _programOfCall[prover][selector];
        if (programId == 0) revert GatewayUnknownCall(prover, selector);
        _verifySealed(programId, prover, selector, claim);
    }

    function verifyClaim(bytes32 programId, bytes calldata claim) external view override {
        _verifySealed(programId, address(0), 0, claim);
    }

    function programOfCall(address prover, bytes4 selector) external view override returns (bytes32) {
        return _programOfCall[prover][selector];
    }

    function isProven(bytes32 id) external view override returns (bool) {
        return _isProven(id);
    }

    function isQueryProven(
        bytes32 hashBefore,
        bytes32 lastHash,
        bytes32 queryHash,
        bytes calldata value
    ) external view override returns (bool) {
        return _isProven(ClaimId.ofQuery(hashBefore, lastHash, queryHash, value));
    }

    function verifierOf(bytes32 programId) external view override returns (address) {
        return _programs[programId].verifier;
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

    function _checkOwner() internal view override {
        if (msg.sender != _owner) revert GatewayNotOwner(msg.sender);
    }

    function _setOwner(address newOwner) private {
        emit OwnershipTransferred(_owner, newOwner);
        _owner = newOwner;
    }

    function _registerSealed(bytes32 programId, address sealVerifier) private {
        if (programId == 0) revert GatewayZeroProgram();
        uint256 kind = uint256(_ask(sealVerifier, ISealVerifier.sealKind.selector));
        if (kind > type(uint8).max) revert GatewayNotAVerifier(sealVerifier);
        _register(programId, sealVerifier, uint8(kind));
    }

    function _register(bytes32 programId, address verifier, uint8 sealKind) private {
        address bound = _programs[programId].verifier;
        if (bound != address(0)) revert GatewayAlreadyRegistered(programId, bound);
        _programs[programId] = Program({verifier: verifier, stopped: false, sealKind: sealKind});
        emit ProgramRegistered(programId, verifier);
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

    function _saveQuery(bytes32 queryHash, bytes calldata claim) private returns (bytes32 id) {
        // The offset of the value counts the Proof's 23 words.
        (, uint256 fromBlock, uint256 toBlock, bytes32 hashBefore, bytes32 lastHash, bytes memory value) = abi
            .decode(claim, (bytes32[23], uint256, uint256, bytes32, bytes32, bytes));
        id = ClaimId.ofQuery(hashBefore, lastHash, queryHash, value);
        if (_programOfClaim[id] != 0) return id;
        _programOfClaim[id] = queryHash;
        emit QuerySaved(id, queryHash, toBlock, fromBlock, hashBefore, lastHash, value);
    }

    function _isProven(bytes32 id) private view returns (bool) {
        bytes32 programId = _programOfClaim[id];
        return programId != 0 && !_programs[programId].stopped;
    }

    function _verify(ILemmaVerifier verifier, ILemmaVerifier.Run calldata run) private view {
        verifier.verifyRun(run.proof, run.inputs, run.outputs, run.commitments, run.context);
    }

    function _verifySealed(
        bytes32 programId,
        address prover,
        bytes4 selector,
        bytes calldata claim
    ) private view {
        Program memory program = _running(programId);
        Proof calldata proof = ClaimEncoding.proofOf(claim);
        if (proof.seal.kind != program.sealKind || program.sealKind == NO_SEAL) {
            revert GatewayWrongSeal(proof.seal.kind, program.sealKind);
        }
        CallAssumptions calldata run = proof.callAssumptions;
        if (run.proverContractAddress != prover) revert GatewayWrongProver(run.proverContractAddress, prover);
        if (run.functionSelector != selector) revert GatewayWrongSelector(run.functionSelector, selector);
        if (run.settleChainId != block.chainid) revert GatewayWrongChain(run.settleChainId, block.chainid);
        _checkBlock(run.settleBlockNumber, run.settleBlockHash);
        ISealVerifier(program.verifier).verifySeal(programId, claim);
    }

    function _runningVerifier(bytes32 programId) private view returns (ILemmaVerifier) {
        Program memory program = _running(programId);
        if (program.sealKind != NO_SEAL) revert GatewayWrongSeal(NO_SEAL, program.sealKind);
        return ILemmaVerifier(program.verifier);
    }

    function _running(bytes32 programId) private view returns (Program memory program) {
        program = _programs[programId];
        if (program.verifier == address(0)) revert GatewayUnknownProgram(programId);
        if (program.stopped) revert GatewayProgramStopped(programId);
    }

    /// @dev The word, never zero, by which a verifier says what it is.
    function _ask(address verifier, bytes4 question) private view returns (bytes32 word) {
        bytes memory code = verifier.code;
        // Code that starts with 0xef is an EIP-7702 delegation, which its account can change at will.
        if (code.length == 0 || code[0] == 0xef) revert GatewayNotAVerifier(verifier);
        // A high-level call would revert with no reason if the answer were too short.
        // solhint-disable-next-line avoid-low-level-calls
        (bool success, bytes memory answer) = verifier.staticcall(abi.encodeWithSelector(question));
        if (success && answer.length == 32) word = abi.decode(answer, (bytes32));
        if (word == 0) revert GatewayNotAVerifier(verifier);
    }
}
