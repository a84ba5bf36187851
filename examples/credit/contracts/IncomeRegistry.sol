// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// @title Where an issuer, such as an employer, vouches for incomes without showing them
contract IncomeRegistry {
    address public immutable issuer;

    /// @notice The Poseidon hash of the borrower, a random salt and three monthly incomes.
    mapping(address borrower => uint256 commitment) public commitmentOf;

    error RegistryNotIssuer(address caller);

    constructor(address issuer_) {
        issuer = issuer_;
    }

    function vouch(address borrower, uint256 commitment) external {
        if (msg.sender != issuer) revert RegistryNotIssuer(msg.sender);
        commitmentOf[borrower] = commitment;
    }
}
