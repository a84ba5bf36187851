// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

/// @title What a Prover asks of Lemma
/// @dev No chain has code at this address. Lemma's EVM answers calls to it.
library Host {
    /// @dev The last 20 bytes of keccak256("lemma.host").
    address private constant ADDRESS = 0xFACbC7464b787Eb135095a3fcFD70C6624D11a9b;

    error ProverRunsOnlyOffChain();

    function ask(bytes memory request) internal view returns (bytes memory answer) {
        bool success;
        // solhint-disable-next-line avoid-low-level-calls
        (success, answer) = ADDRESS.staticcall(request);
        if (!success && answer.length > 0) {
            // solhint-disable no-inline-assembly
            /// @solidity memory-safe-assembly
            assembly {
                revert(add(answer, 32), mload(answer))
            }
        }
        // A call to an address with no code succeeds, and would leave a Prover reading the wrong block.
        if (!success || answer.length == 0) revert ProverRunsOnlyOffChain();
    }
}
