// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

import {IBlockHashes} from "./IBlockHashes.sol";
import {ILemmaVerifier} from "./ILemmaVerifier.sol";
import {INotaryRegistry} from "./INotaryRegistry.sol";

/// @title Binds each program to its verifier, checks sealed claims, and records proven ones
/// @notice The claim of a model or a circuit is its public inputs and outputs, its commitments and a context. A
/// sealed claim, such as a Prover's, is `abi.encode(proof, values...)`.
interface IProofGateway is IBlockHashes, INotaryRegistry {
    event ProgramRegistered(bytes32 indexed programId, address indexed verifier);
    event CallRegistered(address indexed prover, bytes4 indexed selector, bytes32 indexed programId);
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
    /// @notice Emitted once for each claim of a query, when it is first saved.
    event QuerySaved(
        bytes32 indexed claimId,
        bytes32 indexed queryHash,
        uint256 indexed toBlock,
        uint256 fromBlock,
        bytes32 hashBefore,
        bytes32 lastHash,
        bytes value
    );
    /// @notice Emitted once for each claim that `verifyAndSaveClaim` saves.
    /// @param values The claim after its Proof.
    event SealedClaimSaved(
        bytes32 indexed claimId,
        bytes32 indexed programId,
        bytes32 indexed context,
        bytes values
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
    error GatewayZeroProgram();
    error GatewayCallAlreadyRegistered(address prover, bytes4 selector, bytes32 programId);
    error GatewayUnknownCall(address prover, bytes4 selector);
    error GatewayWrongProver(address prover, address expected);
    error GatewayWrongSelector(bytes4 selector, bytes4 expected);
    error GatewayWrongChain(uint256 chainId, uint256 expected);
    /// @dev Zero stands for a model's or a circuit's proof, which comes in no Proof struct.
    error GatewayWrongSeal(uint8 kind, uint8 expected);

    /// @notice Binds the verifier's program to it, for ever. Only the owner may.
    function register(address verifier) external returns (bytes32 programId);

    /// @notice Binds a Prover's function to a program, and that to an ISealVerifier, for ever. Only the owner may.
    function registerCall(address prover, bytes4 selector, bytes32 programId, address sealVerifier) external;

    /// @notice Binds a program that is not a Prover's to an ISealVerifier, for ever. Only the owner may.
    function registerClaim(bytes32 programId, address sealVerifier) external;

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

    /// @notice Records a query's claim, or reverts. Anyone may, and saving it again changes nothing.
    /// @param claim `abi.encode(proof, fromBlock, toBlock, hashBefore, lastHash, value)`
    function verifyAndSaveQuery(bytes32 queryHash, bytes calldata claim) external returns (bytes32 id);

    /// @notice Records what `verifyClaim` accepts, such as a Cairo program's claim, or reverts. Anyone may, and saving
    /// it again changes nothing.
    function verifyAndSaveClaim(bytes32 programId, bytes calldata claim) external returns (bytes32 id);

    /// @notice Names the next owner, who must then accept. The zero address withdraws the offer.
    function transferOwnership(address newOwner) external;

    function acceptOwnership() external;

    /// @notice Reverts unless the Prover's function returned `claim`, on a past block of this chain.
    function verifyCall(address prover, bytes4 selector, bytes calldata claim) external view;

    /// @notice Reverts unless a program that is not a Prover's gave `claim`, on a past block of this chain.
    function verifyClaim(bytes32 programId, bytes calldata claim) external view;

    /// @notice The program that a Prover's function is bound to, or zero.
    function programOfCall(address prover, bytes4 selector) external view returns (bytes32);

    /// @notice Whether the claim was saved, and its program has not been stopped.
    /// @param id From `claimId` or the ClaimId library. Work it out yourself: an id that a caller sends
    /// could be that of any claim.
    function isProven(bytes32 id) external view returns (bool);

    /// @notice Whether the query is known to give this value over the blocks of this chain that come after
    /// `hashBefore`, up to and with `lastHash`, and has not been stopped.
    /// @dev Take `queryHash` from your own state, and see to it that the hashes are of the range that you mean: a
    /// caller can have any range proven.
    /// @param value `abi.encode(value)`, or for a grouped query `abi.encode(keys, values)`.
    function isQueryProven(
        bytes32 hashBefore,
        bytes32 lastHash,
        bytes32 queryHash,
        bytes calldata value
    ) external view returns (bool);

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
