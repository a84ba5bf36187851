// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {Proof} from "hardhat-lemma/contracts/Proof.sol";
import {Verifier} from "hardhat-lemma/contracts/Verifier.sol";
import {Soulbound} from "../../email/contracts/Soulbound.sol";
import {AccountName} from "./AccountName.sol";

/// @title One token for each account name, whose id is the name's hash
contract NameToken is Verifier, Soulbound {
    address public immutable prover;

    constructor(address gateway, address prover_) Verifier(gateway) {
        prover = prover_;
    }

    function mint(
        Proof calldata,
        string calldata name,
        address wallet
    ) public onlyVerified(prover, AccountName.nameOf.selector) {
        _mint(wallet, uint256(keccak256(bytes(name))));
    }
}
