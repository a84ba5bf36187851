// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {CairoClaim} from "hardhat-lemma/contracts/CairoClaim.sol";
import {Felts} from "hardhat-lemma/contracts/Felts.sol";
import {InjectedState} from "hardhat-lemma/contracts/InjectedState.sol";
import {IProofGateway} from "hardhat-lemma/contracts/IProofGateway.sol";
import {RootChange} from "hardhat-lemma/contracts/RootChange.sol";
import {StateRoots} from "hardhat-lemma/contracts/StateRoots.sol";

/// @title A game whose state is off chain, under one root that only its systems can advance
contract World is StateRoots {
    using Felts for Felts.Cursor;

    /// @notice The short string 'world'.
    uint256 public constant LABEL = 0x776f726c64;
    uint256 private constant POSITION = 1 << 160;

    IProofGateway private immutable _gateway;

    mapping(bytes32 programId => bool) public isSystem;
    mapping(address player => uint256) public turnsOf;

    event Moved(address indexed player, uint32 indexed x, uint32 indexed y, uint8 remaining);

    error NotASystem(bytes32 programId);
    error TurnNotProven();
    error OtherPlayer(address player);
    error NotSpawned(address player);

    constructor(IProofGateway gateway, bytes32[] memory systems) {
        _gateway = gateway;
        for (uint256 i = 0; i < systems.length; ++i) isSystem[systems[i]] = true;
    }

    /// @notice Applies a run of a system for the sender, once the gateway has saved its claim.
    function play(bytes32 system, uint256[] calldata output, RootChange[] calldata roots) external {
        if (!isSystem[system]) revert NotASystem(system);
        if (!CairoClaim.isProven(_gateway, system, contextFor(msg.sender), output, roots))
            revert TurnNotProven();
        ++turnsOf[msg.sender];
        for (uint256 i = 0; i < roots.length; ++i) _advance(roots[i]);

        Felts.Cursor memory felts = Felts.cursor(output);
        address player = felts.readEthAddress();
        if (player != msg.sender) revert OtherPlayer(player);
        uint32 x = felts.readU32();
        uint32 y = felts.readU32();
        uint8 remaining = felts.readU8();
        felts.finish();
        emit Moved(player, x, y, remaining);
    }

    /// @notice Anyone can show where a player is, with the proof that `lemma state` gives.
    function positionOf(
        address player,
        uint256[4][] calldata proof
    ) external view returns (uint32 x, uint32 y) {
        uint256 value = InjectedState.valueOf(rootOf[LABEL], positionKey(player), proof);
        if (value == 0) revert NotSpawned(player);
        return (uint32(value >> 32), uint32(value));
    }

    /// @notice The world can come back to an earlier root, so each turn has a context of its own.
    function contextFor(address player) public view returns (bytes32) {
        return keccak256(abi.encode(player, turnsOf[player], block.chainid, address(this)));
    }

    function positionKey(address player) public pure returns (uint256) {
        return POSITION + uint160(player);
    }
}
