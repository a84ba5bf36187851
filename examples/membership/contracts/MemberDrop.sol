// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ILemmaVerifier} from "hardhat-lemma/contracts/ILemmaVerifier.sol";

/// @title Pays each member of a list once, without learning which member
/// @dev Fund it with the share times the number of members. Nothing but a claim takes ether out.
contract MemberDrop {
    ILemmaVerifier private immutable _verifier;
    uint256 public immutable root;
    uint256 public immutable share;
    mapping(uint256 nullifier => bool) public isSpent;

    event Claimed(uint256 indexed nullifier, address indexed recipient);

    error MemberDropWrongVerifier();
    error MemberDropAlreadyClaimed(uint256 nullifier);
    error MemberDropPaymentFailed(address recipient);

    constructor(ILemmaVerifier verifier_, uint256 root_, uint256 share_) payable {
        if (verifier_.inputCount() != 2 || verifier_.outputCount() != 1) revert MemberDropWrongVerifier();
        _verifier = verifier_;
        root = root_;
        share = share_;
    }

    /// @notice Pays `recipient`. The proof must be made for `scope()` and `contextOf(recipient)`. Anyone
    /// may send it, so a member need not use an account that is known to be theirs.
    function claim(bytes calldata proof, uint256 nullifier, address payable recipient) external {
        // It is the nullifier that is used up, and not the proof, whose bytes anyone can change.
        if (isSpent[nullifier]) revert MemberDropAlreadyClaimed(nullifier);
        isSpent[nullifier] = true;

        // A caller who chose the root could prove membership of any list, and one who chose the scope could
        // claim again and again.
        int256[] memory inputs = new int256[](2);
        inputs[0] = int256(root);
        inputs[1] = int256(scope());
        // The verifier refuses a value outside the field, so a nullifier has no second spelling.
        int256[] memory outputs = new int256[](1);
        outputs[0] = int256(nullifier);
        _verifier.verifyRun(proof, inputs, outputs, new bytes32[](0), contextOf(recipient));

        emit Claimed(nullifier, recipient);
        (bool paid, ) = recipient.call{value: share}("");
        if (!paid) revert MemberDropPaymentFailed(recipient);
    }

    /// @notice Gives a member another nullifier in each drop, so that their claims cannot be linked.
    /// @dev The shift makes it fit in the field.
    function scope() public view returns (uint256) {
        return uint256(keccak256(abi.encode(block.chainid, address(this)))) >> 8;
    }

    /// @notice What a proof must be bound to. It is of no use to another recipient, chain or contract.
    function contextOf(address recipient) public view returns (bytes32) {
        return keccak256(abi.encode(recipient, block.chainid, address(this)));
    }
}
