// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

import {IFactRegistry} from "../IFactRegistry.sol";

/// @title A fact registry that checks no STARK: anyone can register
contract FactRegistryStandIn is IFactRegistry {
    mapping(bytes32 => bool) public override isValid;

    function register(bytes32 fact) external {
        isValid[fact] = true;
    }
}
