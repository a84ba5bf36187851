// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

import {BlockHeader} from "./BlockHeader.sol";
import {IBlockHashes} from "./IBlockHashes.sol";
import {IL1Block} from "./IL1Block.sol";

/// @title Canonical block hashes of this chain and, on the OP Stack, of its L1
/// @dev Zero stands for an unknown hash throughout.
abstract contract KnownHashes {
    IL1Block private constant L1_BLOCK = IL1Block(0x4200000000000000000000000000000000000015);

    IBlockHashes public immutable gateway;
    /// @notice Zero if this is not an OP Stack chain. The predeploy does not name its L1: this is the deployer's word.
    uint256 public immutable l1ChainId;

    mapping(uint256 => mapping(uint64 => bytes32)) private _kept;

    event HashKept(uint256 indexed chainId, uint64 indexed number, bytes32 hash);

    error ReadsBadL1(uint256 chainId);
    /// @dev The chain is neither this one nor its L1.
    error ReadsUnknownChain(uint256 chainId);
    /// @dev The block is not yet past, or no hash that is known has been linked back to it.
    error ReadsUnknownBlock(uint256 chainId, uint64 number);
    /// @dev The chain has another header at that height.
    error ReadsWrongHeader(uint256 chainId, uint64 number);
    error ReadsNoHeaders();

    constructor(address gateway_, uint256 l1ChainId_) {
        if (l1ChainId_ == block.chainid || l1ChainId_ > type(uint64).max) revert ReadsBadL1(l1ChainId_);
        gateway = IBlockHashes(gateway_);
        l1ChainId = l1ChainId_;
    }

    /// @notice Keeps a hash of this chain that the gateway can show now, and may not later.
    function keepHash(uint64 number) external {
        bytes32 hash = _hashOf(block.chainid, number);
        if (hash == 0) revert ReadsUnknownBlock(block.chainid, number);
        _keep(block.chainid, number, hash);
    }

    /// @notice Keeps the hash of the L1 block that the predeploy now holds.
    function keepL1Hash() external {
        (uint64 number, bytes32 hash) = l1Origin();
        _keep(l1ChainId, number, hash);
    }

    /// @notice Keeps the hash of the last header's parent.
    /// @param headers One whose hash is known, then its parent, and so on.
    function linkHeaders(uint64 chainId, bytes[] calldata headers) external {
        if (headers.length == 0) revert ReadsNoHeaders();
        (uint64 number, ) = _checkHeader(chainId, headers[0]);
        bytes32 hash = BlockHeader.parentHash(headers[0]);
        for (uint256 i = 1; ; ++i) {
            // The first block has no parent, whatever its header says.
            if (number == 0 || hash == 0) revert ReadsWrongHeader(chainId, number);
            --number;
            if (i == headers.length) break;
            bytes calldata header = headers[i];
            if (keccak256(header) != hash) revert ReadsWrongHeader(chainId, number);
            hash = BlockHeader.parentHash(header);
        }
        _keep(chainId, number, hash);
    }

    /// @notice The first known hash from block `first` to block `last`, or two zeros.
    /// @dev It looks at each in turn, as the gateway cannot list its pins: ask for some hundreds at a time.
    /// @param onlyKept Whether to pass over those that only the gateway shows.
    function nearestKnown(
        uint64 chainId,
        uint64 first,
        uint64 last,
        bool onlyKept
    ) external view returns (uint64 number, bytes32 hash) {
        _checkChain(chainId);
        for (uint256 each = first; each <= last; ++each) {
            number = uint64(each);
            hash = onlyKept ? _kept[chainId][number] : _hashOf(chainId, number);
            if (hash != 0) return (number, hash);
        }
        return (0, 0);
    }

    /// @notice The L1 block that `keepL1Hash` would keep.
    function l1Origin() public view returns (uint64 number, bytes32 hash) {
        if (l1ChainId == 0) revert ReadsUnknownChain(0);
        (number, hash) = (L1_BLOCK.number(), L1_BLOCK.hash());
        if (hash == 0) revert ReadsUnknownBlock(l1ChainId, number);
    }

    function _keep(uint256 chainId, uint64 number, bytes32 hash) internal {
        if (_kept[chainId][number] != 0) return;
        _kept[chainId][number] = hash;
        emit HashKept(chainId, number, hash);
    }

    /// @dev The number is the header's own, so a hash that is filed under another number proves nothing.
    function _checkHeader(
        uint64 chainId,
        bytes calldata header
    ) internal view returns (uint64 number, bytes32 hash) {
        _checkChain(chainId);
        number = BlockHeader.number(header);
        hash = _hashOf(chainId, number);
        if (hash == 0) revert ReadsUnknownBlock(chainId, number);
        if (hash != keccak256(header)) revert ReadsWrongHeader(chainId, number);
    }

    function _checkChain(uint64 chainId) internal view {
        if (chainId != block.chainid && (chainId != l1ChainId || chainId == 0))
            revert ReadsUnknownChain(chainId);
    }

    function _hashOf(uint256 chainId, uint64 number) private view returns (bytes32 hash) {
        hash = _kept[chainId][number];
        if (hash == 0 && chainId == block.chainid) hash = gateway.blockHashOf(number);
    }
}
