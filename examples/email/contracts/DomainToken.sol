// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {Proof} from "hardhat-lemma/contracts/Proof.sol";
import {Verifier} from "hardhat-lemma/contracts/Verifier.sol";
import {EmailDomain} from "./EmailDomain.sol";
import {Soulbound} from "./Soulbound.sol";

/// @title One token for each email address at a domain
contract DomainToken is Verifier, Soulbound {
    address public immutable prover;
    string public domain;

    error DomainTokenOtherDomain(string domain);

    constructor(address gateway, address prover_, string memory domain_) Verifier(gateway) {
        prover = prover_;
        domain = domain_;
    }

    function mint(
        Proof calldata,
        bytes32 senderHash,
        string calldata senderDomain,
        address wallet
    ) public onlyVerified(prover, EmailDomain.sender.selector) {
        if (keccak256(bytes(senderDomain)) != keccak256(bytes(domain)))
            revert DomainTokenOtherDomain(senderDomain);
        _mint(wallet, uint256(senderHash));
    }
}
