// The contracts of a user's project.

export const HEAD = `// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;
import {Proof} from "hardhat-lemma/contracts/Proof.sol";
import {Prover} from "hardhat-lemma/contracts/Prover.sol";
import {Verifier} from "hardhat-lemma/contracts/Verifier.sol";
`;

const PAIR = `${HEAD}
contract Ledger {
    uint256 public total;
    function set(uint256 value) external { total = value; }
}

contract Scaler is Prover {
    uint256 public immutable factor;
    error Unlucky();
    constructor(uint256 factor_) { factor = factor_; }
    function scale(uint256 value, bytes32 secret) public view returns (Proof memory, uint256 scaled) {
        if (value == 13 || secret == 0) revert Unlucky();
        return (proof(), value * factor);
    }
    function read(Ledger ledger) public view returns (Proof memory, uint256 total) {
        return (proof(), ledger.total());
    }
}

contract Board is Verifier {
    address public immutable prover;
    uint256 public immutable minimum;
    uint256 public last;
    error TooLow(uint256 scaled, uint256 minimum);
    constructor(address gateway, address prover_, uint256 minimum_) Verifier(gateway) {
        (prover, minimum) = (prover_, minimum_);
    }
    function post(Proof calldata, uint256 scaled) public onlyVerified(prover, Scaler.scale.selector) {
        if (scaled < minimum) revert TooLow(scaled, minimum);
        last = scaled;
    }
}

contract Zoomer is Scaler {
    address public creator = msg.sender;
    constructor(uint256 factor_) Scaler(10 * factor_) {}
}

contract Wall is Board {
    uint256 public bricks = 1;
    constructor(address gateway, address prover_, uint256 minimum_) Board(gateway, prover_, minimum_) {}
}

contract Scorer is Prover {
    function score(int256[] memory x) public view returns (Proof memory, int256[] memory y) {
        return (proof(), runModel("tiny", x));
    }
}
`;

/** Its file is not named after it, and has a hyphen. */
const ADDER = `${HEAD}
contract Adder is Prover {
    function add(uint256 a, uint256[] calldata rest) public pure returns (Proof memory, uint256 sum) {
        for (uint256 i = 0; i < rest.length; ++i) a += rest[i];
        return (proof(), a);
    }
    function greet(string calldata name) public pure returns (Proof memory, string memory greeting) {
        return (proof(), string.concat("Hello, ", name));
    }
}
`;

const LONE = `${HEAD}
contract Lone is Prover {
    function answer() public pure returns (Proof memory, uint256) { return (proof(), 42); }
}
`;

export const SOURCES = {
  "contracts/Pair.sol": PAIR,
  "contracts/small-sums.sol": ADDER,
  "contracts/Lone.sol": LONE,
};
