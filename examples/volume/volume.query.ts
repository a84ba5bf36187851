import { call, events, type Query } from "hardhat-lemma/query";

/** The pool's volume in USD with 8 decimals, at the oracle's price when the range ends. */
export default function volume({ pool, oracle }: { pool: string; oracle: string }): Query {
  return events({ address: pool, event: "event Swap(address indexed trader, int256 amount)" })
    .zip({ price: call({ address: oracle, function: "function latestAnswer() view returns (int256)" }) })
    .map({ usd: "abs(amount) * price / 1e18" })
    .sum("usd");
}
