// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

import {Host} from "./Host.sol";

/// @title The Poseidon hash, for a Prover
/// @notice In a circuit it costs a few hundred constraints, where keccak256 costs ninety thousand. It runs only off
/// chain. Each function takes one to five values, all below the order of its curve's scalar field.
library Poseidon {
    uint256 internal constant BN254_ORDER =
        0x30644e72e131a029b85045b68181585d2833e84879b9709143e1f593f0000001;
    uint256 internal constant BLS12_381_ORDER =
        0x73eda753299d7d483339d80809a1d80553bda402fffe5bfeffffffff00000001;

    /// @notice As circom has it, for a program on the default curve.
    function hash(uint256[] memory values) internal view returns (uint256) {
        return _hash(BN254_ORDER, values);
    }

    /// @notice For a program on BLS12-381.
    function hashOnBls(uint256[] memory values) internal view returns (uint256) {
        return _hash(BLS12_381_ORDER, values);
    }

    function _hash(uint256 order, uint256[] memory values) private view returns (uint256) {
        return
            abi.decode(
                Host.ask(abi.encodeWithSignature("poseidon(uint256,uint256[])", order, values)),
                (uint256)
            );
    }
}
