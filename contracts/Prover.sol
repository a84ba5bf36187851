// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

import {Host} from "./Host.sol";
import {Proof} from "./Proof.sol";

/// @title The base of a contract whose functions Lemma runs off chain
/// @notice A function's arguments stay off chain. It returns `proof()` first, and then the values that are public.
abstract contract Prover {
    /// @notice A place for the proof, which Lemma fills in.
    // solhint-disable-next-line no-empty-blocks
    function proof() internal pure returns (Proof memory empty) {}

    /// @notice Other contracts are called as of the end of this block of the settlement chain, until the next
    /// `setBlock` or `setChain`. The Prover's own storage and `block.*` stay at the settlement block.
    function setBlock(uint256 blockNumber) internal view {
        Host.ask(abi.encodeWithSignature("setBlock(uint256)", blockNumber));
    }

    /// @notice The same for a block of any chain. Another chain's block must be final.
    function setChain(uint256 chainId, uint256 blockNumber) internal view {
        Host.ask(abi.encodeWithSignature("setChain(uint256,uint256)", chainId, blockNumber));
    }

    /// @notice Runs one of the program's `models`. Values are flat: tensor after tensor, each in row-major order.
    /// A float has 18 decimals, so 1.5 is 1.5e18. An integer or a boolean is itself.
    function runModel(string memory name, int256[] memory inputs) internal view returns (int256[] memory) {
        return
            abi.decode(
                Host.ask(abi.encodeWithSignature("runModel(string,int256[])", name, inputs)),
                (int256[])
            );
    }

    /// @notice Runs one of the program's `queries` over these blocks of the settlement chain, both included.
    /// @return `abi.encode(value)`, or for a grouped query `abi.encode(keys, values)`. Empty if there is no value.
    function runQuery(
        string memory name,
        uint256 fromBlock,
        uint256 toBlock
    ) internal view returns (bytes memory) {
        bytes memory request = abi.encodeWithSignature(
            "runQuery(string,uint256,uint256)",
            name,
            fromBlock,
            toBlock
        );
        return abi.decode(Host.ask(request), (bytes));
    }
}
