// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

import {INotaryRegistry} from "./INotaryRegistry.sol";

/// @title The notary keys that a gateway's Provers trust
/// @notice INotaryRegistry documents each function.
abstract contract NotaryRegistry is INotaryRegistry {
    enum Standing {
        Unknown,
        Trusted,
        Revoked
    }

    mapping(bytes32 => Standing) private _standings;
    bytes32[] private _keyIds;
    uint8[] private _kinds;

    function trustNotary(uint8 kind, bytes calldata publicKey) external override returns (bytes32 keyId) {
        _checkOwner();
        keyId = keccak256(abi.encodePacked(kind, publicKey));
        if (_standings[keyId] == Standing.Revoked) revert NotaryKeyRevoked(keyId);
        if (_standings[keyId] == Standing.Trusted) return keyId;
        _standings[keyId] = Standing.Trusted;
        _keyIds.push(keyId);
        _kinds.push(kind);
        emit NotaryTrusted(keyId, kind, publicKey);
    }

    /// @dev A mistyped id reverts.
    function revokeNotary(bytes32 keyId) external override {
        _checkOwner();
        if (_standings[keyId] == Standing.Unknown) revert NotaryUnknownKey(keyId);
        _standings[keyId] = Standing.Revoked;
        emit NotaryRevoked(keyId);
    }

    function isNotaryTrusted(bytes32 keyId) external view override returns (bool) {
        return _standings[keyId] == Standing.Trusted;
    }

    function notaryKeys() external view override returns (bytes32[] memory keyIds, uint8[] memory kinds) {
        return (_keyIds, _kinds);
    }

    function _checkOwner() internal view virtual;
}
