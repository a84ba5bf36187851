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

    /// @dev Frees the request's memory. A loop over one long text would otherwise keep a copy each time round, and the
    /// cost of memory grows as its square.
    function askAbout(
        string memory signature,
        string memory text,
        string memory query
    ) internal view returns (bytes memory answer) {
        // solhint-disable no-inline-assembly
        /// @solidity memory-safe-assembly
        assembly {
            answer := mload(0x40)
        }
        ask(abi.encodeWithSignature(signature, text, query));
        /// @solidity memory-safe-assembly
        assembly {
            mstore(answer, returndatasize())
            returndatacopy(add(answer, 32), 0, returndatasize())
            mstore(0x40, add(answer, and(add(returndatasize(), 63), not(31))))
        }
    }
}
