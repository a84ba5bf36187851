// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

import {Proof} from "../Proof.sol";
import {Prover} from "../Prover.sol";

// solhint-disable avoid-low-level-calls, no-inline-assembly

/// @title For tests: a Prover that does what its arguments say
contract ScriptedProver is Prover {
    enum Action {
        SetBlock,
        SetChain,
        Call,
        Try,
        Delegate,
        Account,
        Create,
        Model
    }

    /// @dev A call sends `a` wei and, unless it is zero, `b` gas.
    struct Step {
        Action action;
        address to;
        uint256 a;
        uint256 b;
        bytes data;
    }

    /// @dev In the slot of ProbedState's `value`.
    uint256 public own = 7;

    // solhint-disable-next-line no-empty-blocks
    constructor() payable {}

    /// @notice Returns what each step gave, with nothing for those that travel.
    function play(Step[] calldata steps) external returns (Proof memory, bytes[] memory results) {
        results = new bytes[](steps.length);
        for (uint256 i = 0; i < steps.length; ++i) results[i] = _take(steps[i]);
        return (proof(), results);
    }

    function meanOver(
        uint256 chainId,
        uint256[] calldata blocks,
        address to,
        bytes calldata data
    ) external returns (Proof memory, uint256 total) {
        for (uint256 i = 0; i < blocks.length; ++i) {
            setChain(chainId, blocks[i]);
            total += abi.decode(_passOn(to, data), (uint256));
        }
        return (proof(), total / blocks.length);
    }

    function _take(Step calldata step) private returns (bytes memory result) {
        Action action = step.action;
        if (action == Action.SetBlock) setBlock(step.a);
        else if (action == Action.SetChain) setChain(step.a, step.b);
        else if (action == Action.Call) return _passOn(step.to, step.data);
        else if (action == Action.Try) return _try(step);
        else if (action == Action.Delegate) return _delegate(step.to, step.data);
        else if (action == Action.Account) return _account(step.to);
        else if (action == Action.Create) return abi.encode(_create(step.data));
        else return _model(step.data);
    }

    function _passOn(address to, bytes calldata data) private returns (bytes memory) {
        (bool success, bytes memory answer) = to.call(data);
        return _unlessFailed(success, answer);
    }

    function _try(Step calldata step) private returns (bytes memory) {
        (bool success, ) = step.to.call{value: step.a, gas: step.b == 0 ? gasleft() : step.b}(step.data);
        return abi.encode(success);
    }

    function _delegate(address to, bytes calldata data) private returns (bytes memory) {
        (bool success, bytes memory answer) = to.delegatecall(data);
        return _unlessFailed(success, answer);
    }

    function _create(bytes memory code) private returns (address created) {
        assembly {
            created := create(0, add(code, 32), mload(code))
        }
    }

    function _account(address who) private view returns (bytes memory) {
        return abi.encode(who.balance, who.code.length, who.codehash, keccak256(who.code));
    }

    function _model(bytes calldata data) private view returns (bytes memory) {
        (string memory name, int256[] memory inputs) = abi.decode(data, (string, int256[]));
        return abi.encode(runModel(name, inputs));
    }

    function _unlessFailed(bool success, bytes memory answer) private pure returns (bytes memory) {
        if (success) return answer;
        assembly {
            revert(add(answer, 32), mload(answer))
        }
    }
}
