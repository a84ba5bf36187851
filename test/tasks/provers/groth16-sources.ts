// Provers for the groth16 seal. None hashes with keccak256, so each has its key in about a second.

import { HEAD } from "./sources";

const PAIR = `${HEAD}import {Poseidon} from "hardhat-lemma/contracts/Poseidon.sol";

contract Ledger {
    uint64 public total;
    uint256 public bonus;
    function set(uint64 total_, uint256 bonus_) external { (total, bonus) = (total_, bonus_); }
}

contract Tripler {
    uint64 private stored;
    function total() external view returns (uint64) { return 3 * stored; }
}

contract Proxy {
    uint64 private stored;
    uint256 private bonus;
    address private code;
    constructor(address code_) { code = code_; }
    function upgrade(address code_) external { code = code_; }
    fallback(bytes calldata data) external returns (bytes memory result) {
        bool success;
        (success, result) = code.delegatecall(data);
        require(success);
    }
}

contract Reader is Prover {
    Ledger immutable ledger;
    constructor(Ledger ledger_) { ledger = ledger_; }
    function sum(uint64 past, bool withBonus, uint64 secret)
        public view returns (Proof memory, uint64 from, bool hasBonus, uint256 total)
    {
        require(secret > 1000, "too small");
        total = ledger.total();
        if (withBonus) total += uint64(ledger.bonus());
        setBlock(past);
        return (proof(), past, withBonus, total + ledger.total());
    }
}

contract Board is Verifier {
    address immutable prover;
    uint256 public last;
    error TooLow(uint256 total);
    constructor(address gateway, address prover_) Verifier(gateway) { prover = prover_; }
    function post(Proof calldata, uint64, bool, uint256 total) public onlyVerified(prover, Reader.sum.selector) {
        if (total < 10) revert TooLow(total);
        last = total;
    }
}

contract Doubler is Prover {
    uint256 public label;
    constructor(uint256 label_) { label = label_; }
    function twice(uint8 value) public pure returns (Proof memory, uint16 doubled) {
        return (proof(), 2 * uint16(value));
    }
}

contract Tally is Verifier {
    address immutable prover;
    uint16 public last;
    constructor(address gateway, address prover_) Verifier(gateway) { prover = prover_; }
    function post(Proof calldata, uint16 doubled) public onlyVerified(prover, Doubler.twice.selector) {
        last = doubled;
    }
}

contract Scaler is Prover {
    uint256 factor;
    constructor(uint256 factor_) { factor = factor_; }
    function set(uint256 factor_) external { factor = factor_; }
    function scale(uint8 value) public view returns (Proof memory, uint256 scaled) {
        return (proof(), value * factor);
    }
}

contract Lister is Prover {
    function list(uint8[] calldata items, string calldata note, uint8 rounds)
        public pure returns (Proof memory, uint8[] memory same, uint256 bytesInNote, uint16 steps)
    {
        for (uint8 i = 0; i < rounds; ++i) steps += 2;
        return (proof(), items, bytes(note).length, steps);
    }
}

contract Traveller is Prover {
    uint256 immutable chain;
    address immutable account;
    constructor(uint256 chain_, address account_) { (chain, account) = (chain_, account_); }
    function look(uint64 number) public view returns (Proof memory, uint64 at, uint256 balance) {
        setChain(chain, number);
        return (proof(), number, account.balance);
    }
}

contract Hasher is Prover {
    function digest(uint256[] calldata values) public view returns (Proof memory, uint256 hash) {
        return (proof(), Poseidon.hash(values));
    }
}
`;

export const KEYED = { "contracts/Pair.sol": PAIR };

export const seal = "groth16";
export const DOUBLER = { contract: "Doubler", args: [0], verifier: "Tally", seal } as const;
export const SECRET = 0x5ec2e7ab5ec2e7n;

export function reader(ledger: { target: unknown }) {
  return { contract: "Reader", args: [ledger.target], verifier: "Board", seal } as const;
}
