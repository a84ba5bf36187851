// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

import {ILemmaVerifier} from "./ILemmaVerifier.sol";

/// @title A record of proven claims, which contracts can ask with no proof in hand
/// @notice A claim is a program, its public inputs and outputs, its commitments and a context.
interface IProofGateway {
    event ProgramRegistered(bytes32 indexed programId, address indexed verifier);
    event ProgramStopped(bytes32 indexed programId);
    /// @notice Emitted once for each claim, when it is first saved.
    event ClaimSaved(
        bytes32 indexed claimId,
        bytes32 indexed programId,
        bytes32 indexed context,
        int256[] inputs,
        int256[] outputs,
        bytes32[] commitments
    );
    event OwnershipTransferStarted(address indexed previousOwner, address indexed newOwner);
    event OwnershipTransferred(address indexed previousOwner, address indexed newOwner);

    error GatewayZeroOwner();
    error GatewayNotOwner(address caller);
    error GatewayNotPendingOwner(address caller);
    error GatewayNotAVerifier(address verifier);
    error GatewayAlreadyRegistered(bytes32 programId, address verifier);
    error GatewayUnknownProgram(bytes32 programId);
    error GatewayProgramStopped(bytes32 programId);

    /// @notice Binds the verifier's program to it, for ever. Only the owner may.
    function register(address verifier) external returns (bytes32 programId);

    /// @notice Ends a program for ever: nothing more is saved, and none of its claims is proven any longer.
    /// Only the owner may.
    function stop(bytes32 programId) external;

    /// @notice Records the run's claim, or reverts with the verifier's error. Anyone may. Saving a claim
    /// again succeeds and changes nothing, so a copy sent first cannot make a transaction fail.
    function verifyAndSave(bytes32 programId, ILemmaVerifier.Run calldata run) external returns (bytes32 id);

    /// @notice Records the claims of all these runs or of none, with one check by `verifyBatch`.
    function verifyAndSaveBatch(
        bytes32 programId,
        ILemmaVerifier.Run[] calldata runs
    ) external returns (bytes32[] memory ids);

    /// @notice Names the next owner, who must then accept. The zero address withdraws the offer.
    function transferOwnership(address newOwner) external;

    function acceptOwnership() external;

    /// @notice Whether the claim was saved, and its program has not been stopped.
    /// @param id From `claimId` or the ClaimId library. Work it out yourself: an id that a caller sends
    /// could be that of any claim.
    function isProven(bytes32 id) external view returns (bool);

    /// @notice The program's verifier, or the zero address.
    function verifierOf(bytes32 programId) external view returns (address);

    function isStopped(bytes32 programId) external view returns (bool);

    function owner() external view returns (address);

    function pendingOwner() external view returns (address);

    /// @notice The id of a claim, whether it is proven or not.
    function claimId(
        bytes32 programId,
        int256[] calldata inputs,
        int256[] calldata outputs,
        bytes32[] calldata commitments,
        bytes32 context
    ) external pure returns (bytes32);
}
