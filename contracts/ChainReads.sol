// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

import {BlockHeader} from "./BlockHeader.sol";
import {HEADER_HASH, IChainReads, Read, READ_ACCOUNT, READ_HEADER, READ_STORAGE} from "./IChainReads.sol";
import {KnownHashes} from "./KnownHashes.sol";
import {StateTrie} from "./StateTrie.sol";

/// @title Checks values against canonical block hashes, and remembers them
/// @notice It has no owner. Anyone may take any step, and a step that was taken before succeeds again, so
/// nobody can make another's transaction fail by getting there first. No step takes a value: each comes from a proof.
contract ChainReads is IChainReads, KnownHashes {
    /// @notice By chain id and block number. Zero until the header is proven.
    mapping(uint64 => mapping(uint64 => bytes32)) public stateRootOf;
    /// @notice By chain id, block number and account. Zero until the account is proven.
    mapping(uint64 => mapping(uint64 => mapping(address => bytes32))) public storageRootOf;

    /// @dev By the hash of the whole read, value included, so that a proven zero differs from nothing.
    mapping(bytes32 => bool) private _proven;

    error ReadsHeaderNotProven(uint64 chainId, uint64 number);
    error ReadsAccountNotProven(uint64 chainId, uint64 number, address account);
    error ReadsNoSuchAccountField(uint256 index);
    /// @dev That step of a batch gave no reason. Most likely, it ran out of gas.
    error ReadsStepFailed(uint256 index);

    /// @param gateway_ Where this chain's hashes come from.
    /// @param l1ChainId_ The chain whose hashes the `L1Block` predeploy holds, or zero off the OP Stack.
    constructor(address gateway_, uint256 l1ChainId_) KnownHashes(gateway_, l1ChainId_) {}

    /// @notice Takes several steps in order, or none of them.
    /// @param steps Encoded calls of this contract.
    function batch(bytes[] calldata steps) external {
        for (uint256 i = 0; i < steps.length; ++i) {
            // solhint-disable-next-line avoid-low-level-calls
            (bool success, bytes memory reason) = address(this).delegatecall(steps[i]);
            if (success) continue;
            if (reason.length == 0) revert ReadsStepFailed(i);
            // solhint-disable-next-line no-inline-assembly
            assembly {
                revert(add(reason, 32), mload(reason))
            }
        }
    }

    /// @notice Remembers the hash and state root of a header whose hash is known, and `fields` as reads.
    function proveHeader(uint64 chainId, bytes calldata header, uint256[] calldata fields) external {
        (uint64 number, bytes32 hash) = _checkHeader(chainId, header);
        _keep(chainId, number, hash);
        stateRootOf[chainId][number] = BlockHeader.stateRoot(header);
        Read memory read = Read(READ_HEADER, chainId, number, address(0), 0, 0);
        for (uint256 i = 0; i < fields.length; ++i) {
            read.key = fields[i];
            read.value = read.key == HEADER_HASH ? uint256(hash) : BlockHeader.field(header, read.key);
            _remember(read);
        }
    }

    /// @notice Remembers an account's storage root at a proven header, and `fields` as reads.
    function proveAccount(
        uint64 chainId,
        uint64 number,
        address account,
        bytes[] calldata proof,
        uint256[] calldata fields
    ) external {
        uint256[4] memory values = StateTrie.account(_stateRoot(chainId, number), account, proof);
        storageRootOf[chainId][number][account] = bytes32(values[2]);
        Read memory read = Read(READ_ACCOUNT, chainId, number, account, 0, 0);
        for (uint256 i = 0; i < fields.length; ++i) {
            read.key = fields[i];
            if (read.key >= values.length) revert ReadsNoSuchAccountField(read.key);
            read.value = values[read.key];
            _remember(read);
        }
    }

    /// @notice Remembers a slot of a proven account as a read.
    function proveSlot(
        uint64 chainId,
        uint64 number,
        address account,
        uint256 slot,
        bytes[] calldata proof
    ) external {
        _checkChain(chainId);
        bytes32 root = storageRootOf[chainId][number][account];
        if (root == 0) revert ReadsAccountNotProven(chainId, number, account);
        uint256 value = StateTrie.slot(root, slot, proof);
        _remember(Read(READ_STORAGE, chainId, number, account, slot, value));
    }

    /// @inheritdoc IChainReads
    function firstUnproven(Read[] calldata reads) external view override returns (uint256 index) {
        while (index < reads.length && _holds(reads[index])) ++index;
    }

    /// @notice For each read, whether `firstUnproven` would pass it.
    function areProven(Read[] calldata reads) external view returns (bool[] memory answers) {
        answers = new bool[](reads.length);
        for (uint256 i = 0; i < reads.length; ++i) answers[i] = _holds(reads[i]);
    }

    function _remember(Read memory read) private {
        _proven[keccak256(abi.encode(read))] = true;
    }

    function _holds(Read calldata read) private view returns (bool) {
        return read.kind == 0 || _proven[keccak256(abi.encode(read))];
    }

    function _stateRoot(uint64 chainId, uint64 number) private view returns (bytes32 root) {
        _checkChain(chainId);
        root = stateRootOf[chainId][number];
        if (root == 0) revert ReadsHeaderNotProven(chainId, number);
    }
}
