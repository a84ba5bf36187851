// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

import {Host} from "./Host.sol";

/// @title Regular expressions in the syntax of RE2, for a Prover
/// @notice A pattern must match the whole text, with or without ^ and $. Write `(?s)` for a dot that takes line ends.
library RegexLib {
    function matches(string memory text, string memory pattern) internal view returns (bool) {
        return abi.decode(Host.askAbout("matches(bytes,bytes)", text, pattern), (bool));
    }

    /// @notice The whole text, and then each group. It reverts if the pattern does not match.
    function capture(string memory text, string memory pattern) internal view returns (string[] memory) {
        return abi.decode(Host.askAbout("capture(bytes,bytes)", text, pattern), (string[]));
    }
}
