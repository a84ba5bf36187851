// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";

/// @title A plain token, whose deployer gets the whole supply
contract CreditToken is ERC20 {
    constructor(uint256 supply) ERC20("Credit", "CREDIT") {
        _mint(msg.sender, supply);
    }
}
