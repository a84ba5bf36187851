// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

import {Host} from "./Host.sol";

/// @title Values in JSON text, for a Prover
/// @notice A path is like `users[0].name` or `["a.key"]`. Each function reverts if the field is missing or of another
/// type, or if any object in the text has a key twice.
library JsonLib {
    function jsonGetString(string memory json, string memory path) internal view returns (string memory) {
        return abi.decode(Host.askAbout("jsonGetString(bytes,bytes)", json, path), (string));
    }

    /// @notice Exact. The number must be written with no fraction and no exponent.
    function jsonGetInt(string memory json, string memory path) internal view returns (int256) {
        return abi.decode(Host.askAbout("jsonGetInt(bytes,bytes)", json, path), (int256));
    }

    function jsonGetBool(string memory json, string memory path) internal view returns (bool) {
        return abi.decode(Host.askAbout("jsonGetBool(bytes,bytes)", json, path), (bool));
    }

    function jsonGetArrayLength(string memory json, string memory path) internal view returns (uint256) {
        return abi.decode(Host.askAbout("jsonGetArrayLength(bytes,bytes)", json, path), (uint256));
    }
}
