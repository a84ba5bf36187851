// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

import {IBlockHashes} from "./IBlockHashes.sol";

/// @title This chain's past block hashes
/// @notice IBlockHashes documents each function.
abstract contract BlockHashes is IBlockHashes {
    /// @dev EIP-2935.
    address private constant HISTORY = 0x0000F90827F1C53a10cb7A02335B175320002935;
    /// @dev Several times what a lookup takes. A stand-in that fails must not burn the rest.
    uint256 private constant HISTORY_GAS = 30_000;

    mapping(uint256 => bytes32) private _pinned;

    function pin(uint256 number) external override returns (bytes32 hash) {
        hash = blockHashOf(number);
        if (hash == 0) revert BlockUnknown(number);
        if (_pinned[number] != 0) return hash;
        _pinned[number] = hash;
        emit BlockPinned(number, hash);
    }

    function blockHashOf(uint256 number) public view override returns (bytes32 hash) {
        hash = blockhash(number);
        if (hash == 0) hash = _fromHistory(number);
        if (hash == 0) hash = _pinned[number];
    }

    /// @dev A block that is out of reach has the hash zero, which must not pass for a match.
    function _checkBlock(uint256 number, bytes32 hash) internal view {
        bytes32 known = blockHashOf(number);
        if (known == 0) revert BlockUnknown(number);
        if (known != hash) revert BlockNotCanonical(number, hash);
    }

    function _fromHistory(uint256 number) private view returns (bytes32) {
        // solhint-disable-next-line avoid-low-level-calls
        (bool success, bytes memory answer) = HISTORY.staticcall{gas: HISTORY_GAS}(abi.encode(number));
        return success && answer.length == 32 ? abi.decode(answer, (bytes32)) : bytes32(0);
    }
}
