// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

/// @dev Signs the DNS records that hold email keys.
uint8 constant NOTARY_DNS = 1;
/// @dev Signs HTTPS responses: a TLSNotary notary, or one of Lemma's.
uint8 constant NOTARY_WEB = 2;

/// @title The notary keys that a gateway's Provers trust
/// @notice A key's id is the keccak256 of its kind, as one byte, and its SubjectPublicKeyInfo in DER.
interface INotaryRegistry {
    event NotaryTrusted(bytes32 indexed keyId, uint8 indexed kind, bytes publicKey);
    event NotaryRevoked(bytes32 indexed keyId);

    error NotaryUnknownKey(bytes32 keyId);
    error NotaryKeyRevoked(bytes32 keyId);

    /// @notice Only the owner may. A point must not be compressed.
    function trustNotary(uint8 kind, bytes calldata publicKey) external returns (bytes32 keyId);

    /// @notice For ever, since a key that has leaked stays leaked. Only the owner may.
    function revokeNotary(bytes32 keyId) external;

    function isNotaryTrusted(bytes32 keyId) external view returns (bool);

    /// @notice Every key that has been trusted, revoked ones too.
    function notaryKeys() external view returns (bytes32[] memory keyIds, uint8[] memory kinds);
}
