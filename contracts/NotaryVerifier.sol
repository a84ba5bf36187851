// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

/// @title Checks a web notary's signature in a contract, with no Prover
/// @notice Its functions are those of Pluto's verifier. A digest can be used once, whoever sends it, so a copy from the
/// mempool can spend it. Act for the context inside `value`, never for the sender. To accept a digest that is spent,
/// compute it yourself, look it up in `digests`, and keep your own record of those that you have acted on.
contract NotaryVerifier {
    /// @dev Half the order of secp256k1. Anyone can turn a signature into a second one, whose s is above this.
    uint256 private constant MAX_S = 0x7FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF5D576E7357A4501DDFE92F46681B20A0;

    address public owner;
    mapping(address => bool) public isNotary;
    /// @notice Who used each digest, or zero.
    mapping(bytes32 => address) public digests;

    event NotaryAdded(address indexed notary);
    event NotaryRemoved(address indexed notary);
    event DigestUsed(bytes32 indexed digest, address indexed notary, address indexed sender);
    event OwnershipTransferred(address indexed previousOwner, address indexed newOwner);

    error NotaryNotOwner(address caller);
    error NotaryZeroAddress();
    error NotaryUnknown(address signer);
    error NotaryWrongDigest();
    error NotaryWrongSignature();
    error NotaryDigestUsed(bytes32 digest);

    modifier onlyOwner() {
        if (msg.sender != owner) revert NotaryNotOwner(msg.sender);
        _;
    }

    constructor(address notary) {
        _setOwner(msg.sender);
        _add(notary);
    }

    function addNotary(address notary) external onlyOwner {
        _add(notary);
    }

    function removeNotary(address notary) external onlyOwner {
        if (!isNotary[notary]) revert NotaryUnknown(notary);
        isNotary[notary] = false;
        emit NotaryRemoved(notary);
    }

    function transferOwnership(address newOwner) external onlyOwner {
        _setOwner(newOwner);
    }

    /// @notice Reverts unless a notary signed keccak256(value, manifest), and that digest is unused. It then uses it up.
    function verifyNotarySignature(
        bytes32 digest,
        uint8 v,
        bytes32 r,
        bytes32 s,
        address signer,
        bytes32 manifest,
        bytes32 value
    ) external returns (bool) {
        if (!isNotary[signer]) revert NotaryUnknown(signer);
        if (digest != keccak256(abi.encodePacked(value, manifest))) revert NotaryWrongDigest();
        if (uint256(s) > MAX_S || ecrecover(digest, v, r, s) != signer) revert NotaryWrongSignature();
        if (digests[digest] != address(0)) revert NotaryDigestUsed(digest);
        digests[digest] = msg.sender;
        emit DigestUsed(digest, signer, msg.sender);
        return true;
    }

    /// @dev ecrecover gives zero for what is not a signature.
    function _add(address notary) private {
        if (notary == address(0)) revert NotaryZeroAddress();
        isNotary[notary] = true;
        emit NotaryAdded(notary);
    }

    function _setOwner(address newOwner) private {
        if (newOwner == address(0)) revert NotaryZeroAddress();
        emit OwnershipTransferred(owner, newOwner);
        owner = newOwner;
    }
}
