// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

/* solhint-disable avoid-low-level-calls, no-complex-fallback */

/// @title For tests: makes a call, and repeats it once when it is paid
contract Reentrant {
    bytes private _data;

    event Reentered(bool success, bytes answer);

    error CallFailed(bytes answer);

    receive() external payable {
        bytes memory data = _data;
        if (data.length == 0) return;
        delete _data;
        (bool success, bytes memory answer) = msg.sender.call(data);
        emit Reentered(success, answer);
    }

    function enter(address target, bytes calldata data) external {
        _data = data;
        (bool success, bytes memory answer) = target.call(data);
        if (!success) revert CallFailed(answer);
    }
}
