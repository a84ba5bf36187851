// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {EmailProofLib, UnverifiedEmail, VerifiedEmail} from "hardhat-lemma/contracts/EmailProof.sol";
import {Proof} from "hardhat-lemma/contracts/Proof.sol";
import {Prover} from "hardhat-lemma/contracts/Prover.sol";
import {RegexLib} from "hardhat-lemma/contracts/Regex.sol";

/// @title Proves that an address at a domain asked for a token, and for which wallet
contract EmailDomain is Prover {
    using EmailProofLib for UnverifiedEmail;
    using RegexLib for string;

    /// @return The proof.
    /// @return senderHash Lets each address claim once. Whoever guesses the address can confirm it.
    /// @return domain The sender's.
    /// @return wallet The one in the subject, which the domain signed. So a copy of the message gains a thief nothing.
    function sender(
        UnverifiedEmail calldata unverified
    ) public view returns (Proof memory, bytes32 senderHash, string memory domain, address wallet) {
        VerifiedEmail memory email = unverified.verify();
        // No capitals and no +tag, by which one mailbox has many names.
        domain = email.from.capture("[a-z0-9._-]+@([a-z0-9.-]+)")[1];
        // solhint-disable-next-line gas-small-strings
        wallet = _addressOf(bytes(email.subject.capture("Mint my domain token to 0x([0-9a-fA-F]{40})")[1]));
        return (proof(), keccak256(bytes(email.from)), domain, wallet);
    }

    function _addressOf(bytes memory digits) private pure returns (address) {
        uint160 value = 0;
        for (uint256 i = 0; i < digits.length; ++i) {
            uint8 digit = uint8(digits[i]);
            value = value * 16 + (digit & 15) + (digit > 64 ? 9 : 0);
        }
        return address(value);
    }
}
