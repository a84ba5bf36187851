// SPDX-License-Identifier: MIT
// solhint-disable-next-line compiler-version
pragma solidity ^0.8.18;

// solhint-disable avoid-low-level-calls, avoid-tx-origin, gas-custom-errors

/// @title For tests: what a Prover calls
contract ProbedState {
    uint256 private constant END = 1;

    uint256 public value;
    mapping(uint256 => uint256) private _cells;

    error ProbeRefused(uint256 code, string why);

    function set(uint256 value_) external payable {
        value = value_;
    }

    /// @notice Each cell holds the key of the one before, so they are also a list that ends at 1.
    function fill(uint256 from, uint256 to) external {
        for (uint256 i = from; i < to; ++i) _cells[i + 1] = i;
    }

    function forward(address to, bytes calldata data) external returns (bytes memory) {
        (bool success, bytes memory answer) = to.call(data);
        require(success, "not forwarded");
        return answer;
    }

    function sum(uint256 count) external view returns (uint256 total) {
        for (uint256 i = 0; i < count; ++i) total += _cells[i + 1];
    }

    function walk(uint256 key) external view returns (uint256 steps) {
        for (; key != END; key = _cells[key]) ++steps;
    }

    function blockValues() external view returns (uint256[7] memory) {
        return
            [
                block.chainid,
                block.number,
                block.timestamp,
                uint160(address(block.coinbase)),
                block.prevrandao,
                block.gaslimit,
                block.basefee
            ];
    }

    function callValues() external payable returns (address, address, uint256, uint256, address) {
        return (msg.sender, tx.origin, msg.value, tx.gasprice, address(this));
    }

    function hashOf(uint256 number) external view returns (bytes32) {
        return blockhash(number);
    }

    function refuse(uint256 how) external pure returns (uint256) {
        require(how != 1, "not today");
        if (how == 2) revert ProbeRefused(2, "no");
        return 1 / how;
    }
}
