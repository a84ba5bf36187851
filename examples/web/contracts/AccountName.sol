// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {Proof} from "hardhat-lemma/contracts/Proof.sol";
import {Prover} from "hardhat-lemma/contracts/Prover.sol";
import {Web, WebLib, WebProof, WebProofLib} from "hardhat-lemma/contracts/WebProof.sol";

/// @title Proves the name of the account that an API says its caller has
contract AccountName is Prover {
    using WebProofLib for WebProof;
    using WebLib for Web;

    uint256 private constant MAX_AGE = 1 days;

    /// @notice Fixed here, since whoever chose the URL would choose the answer.
    string public urlPattern;

    error AccountNameNotFetched();
    error AccountNameStale();
    error AccountNameNoWallet();

    constructor(string memory urlPattern_) {
        urlPattern = urlPattern_;
    }

    /// @dev The wallet is the context that the notary signed, so a copy of the web proof gains a thief nothing.
    function nameOf(
        WebProof calldata webProof
    ) public view returns (Proof memory, string memory name, address wallet) {
        Web memory web = webProof.verify(urlPattern);
        // An API may echo what is posted to it.
        if (keccak256(bytes(web.method)) != keccak256("GET")) revert AccountNameNotFetched();
        if (web.time + MAX_AGE < block.timestamp) revert AccountNameStale();
        wallet = address(uint160(uint256(web.context)));
        if (wallet == address(0) || uint256(web.context) >> 160 != 0) revert AccountNameNoWallet();
        return (proof(), web.jsonGetString("login"), wallet);
    }
}
