// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {IERC165, IERC721} from "@openzeppelin/contracts/token/ERC721/IERC721.sol";

/// @title An ERC-721 token that stays with its first owner, since it says something about them
abstract contract Soulbound is IERC721 {
    mapping(uint256 id => address owner) private _owners;
    mapping(address owner => uint256 count) public balanceOf;

    error SoulboundTaken(uint256 id);
    error SoulboundUnknown(uint256 id);
    error SoulboundZeroOwner();
    error SoulboundCannotMove();

    function ownerOf(uint256 id) public view returns (address owner) {
        owner = _owners[id];
        if (owner == address(0)) revert SoulboundUnknown(id);
    }

    function supportsInterface(bytes4 id) external pure returns (bool) {
        return id == type(IERC721).interfaceId || id == type(IERC165).interfaceId;
    }

    function getApproved(uint256 id) external view returns (address) {
        ownerOf(id);
        return address(0);
    }

    function isApprovedForAll(address, address) external pure returns (bool) {
        return false;
    }

    function approve(address, uint256) external pure {
        revert SoulboundCannotMove();
    }

    function setApprovalForAll(address, bool) external pure {
        revert SoulboundCannotMove();
    }

    function transferFrom(address, address, uint256) external pure {
        revert SoulboundCannotMove();
    }

    function safeTransferFrom(address, address, uint256) external pure {
        revert SoulboundCannotMove();
    }

    function safeTransferFrom(address, address, uint256, bytes calldata) external pure {
        revert SoulboundCannotMove();
    }

    function _mint(address owner, uint256 id) internal {
        if (owner == address(0)) revert SoulboundZeroOwner();
        if (_owners[id] != address(0)) revert SoulboundTaken(id);
        _owners[id] = owner;
        ++balanceOf[owner];
        emit Transfer(address(0), owner, id);
    }
}
