// A project with a till that logs payments, on loopback chains.

import { call, events } from "../../src/programs/query/library";
import type { LemmaUserConfig } from "../../tasks";
import { withProvers } from "./provers/harness";
import { HEAD } from "./provers/sources";

export const PAID = "event Paid(address indexed to, int256 amount)";
export const [ANN, BO] = ["b1", "b2"].map((byte) => `0x${byte.repeat(20)}`);

const SOURCES = {
  "contracts/Pair.sol": `${HEAD}
import {IProofGateway} from "hardhat-lemma/contracts/IProofGateway.sol";

contract Till {
    event Paid(address indexed to, int256 amount);
    int256 public last;
    constructor(address to, int256 amount) { pay(to, amount); }
    function pay(address to, int256 amount) public { emit Paid(to, last = amount); }

    function proven(IProofGateway gateway, bytes32 query, uint256 from, uint256 to, bytes calldata value) public view returns (bytes calldata) {
        require(gateway.isQueryProven(blockhash(from - 1), blockhash(to), query, value), "not proven");
        return value;
    }
    function signed(IProofGateway gateway, bytes32 query, uint256 from, uint256 to, bytes calldata value) external view returns (int256) {
        return abi.decode(proven(gateway, query, from, to, value), (int256));
    }
    function grouped(IProofGateway gateway, bytes32 query, uint256 from, uint256 to, bytes calldata value) external view returns (address[] memory, int256[] memory) {
        return abi.decode(proven(gateway, query, from, to, value), (address[], int256[]));
    }
}

contract Auditor is Prover {
    function audit(string memory name, uint256 from, uint256 to) public view returns (Proof memory, int256 twice) {
        return (proof(), 2 * abi.decode(runQuery(name, from, to), (int256)));
    }
    function first() public view returns (Proof memory, int256 net) {
        return (proof(), abi.decode(runQuery("net", 1, 2), (int256)));
    }
    function past() public view returns (uint256) {
        setBlock(1);
        return 1;
    }
}

contract Books is Verifier {
    address immutable prover;
    int256 public last;
    constructor(address gateway, address prover_) Verifier(gateway) { prover = prover_; }
    function post(Proof calldata, int256 twice) public onlyVerified(prover, Auditor.audit.selector) { last = twice; }
}`,
};

/** Call it in a `describe`. Blocks 2 to 5 pay 10 to Bo, −25 to Ann, 3 to Bo and 5 to Ann. */
export function withTill() {
  const open = withProvers(SOURCES);
  return async (...names: Parameters<typeof open>) => {
    const world = await open(...names);
    const till = await world.byHand("Till", BO, 10);
    const address = await till.getAddress();
    for (const [to, amount] of [
      [ANN, -25],
      [BO, 3],
      [ANN, 5],
    ])
      await till.pay(to, amount);
    const paid = events({ address, event: PAID });
    const queries = {
      net: paid.sum("amount", { type: "int256" }),
      each: paid.groupBy("to").sum("amount", { type: "int256" }),
      most: paid.max("amount"),
      scaled: paid
        .zip({ last: call({ address, function: "last() returns (int256)" }) })
        .sum("abs(amount * last)"),
    };
    const programs = Object.fromEntries(Object.entries(queries).map(([name, query]) => [name, { query }]));
    const configured = (config: LemmaUserConfig = {}, options?: Parameters<typeof world.using>[1]) =>
      world.using({ ...config, programs: { ...programs, ...config.programs } }, options);
    return { ...world, till, address, paid, queries, configured, lemma: configured() };
  };
}
