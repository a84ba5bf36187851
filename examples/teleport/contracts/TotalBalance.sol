// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {Proof} from "hardhat-lemma/contracts/Proof.sol";
import {Prover} from "hardhat-lemma/contracts/Prover.sol";

/// @title Proves what an account held of a token on several chains together
/// @dev The blocks are fixed here. A caller who chose them could count the same tokens before and after a bridge.
contract TotalBalance is Prover {
    struct Place {
        uint256 chainId;
        uint256 blockNumber;
        IERC20 token;
    }

    Place[] public places;

    constructor(Place[] memory places_) {
        uint256 count = places_.length;
        for (uint256 i = 0; i < count; ++i) places.push(places_[i]);
    }

    function totalOf(address account) public view returns (Proof memory, address owner, uint256 total) {
        uint256 count = places.length;
        for (uint256 i = 0; i < count; ++i) {
            setChain(places[i].chainId, places[i].blockNumber);
            total += places[i].token.balanceOf(account);
        }
        return (proof(), account, total);
    }
}
