// Random queries and logs, and the same query through the builder.

import { toBeHex } from "ethers";
import fc from "fast-check";
import { call, events, type Query, type Stream } from "../../../src/programs/query/library";
import { ANN, BO, LEAST, logOf, MOST, OTHER, TOKEN, TRANSFER } from "./harness";
import { type Source, type Spec, type Step, type Term, textOf } from "./reference";

export const BLOCKS = 8;

const SWAP = "event Swap(int256 value, address indexed from, bool buy, address to)";
const NFT = "event Transfer(address indexed from, address indexed to, uint256 indexed id)";
const COLUMNS = [
  "value",
  "from",
  "to",
  "block.number",
  "block.timestamp",
  "tx.index",
  "log.index",
  "log.address",
];

const rarely = <T>(usual: fc.Arbitrary<T>, rare: fc.Arbitrary<T>) =>
  fc.oneof({ weight: 12, arbitrary: usual }, rare);
const person = fc.constantFrom(ANN, BO);
const amount = rarely(fc.bigInt(0n, 1000n), fc.constantFrom(MOST, 2n ** 255n, 2n ** 128n));

/** Each trade is a Transfer and a Swap, so that their streams often pair. */
export const logs = fc
  .array(
    fc.tuple(
      fc.integer({ min: 1, max: BLOCKS }),
      fc.constantFrom(TOKEN, OTHER),
      person,
      person,
      amount,
      fc.boolean(),
    ),
    {
      maxLength: 12,
      size: "max",
    },
  )
  .map((trades) =>
    trades
      .sort(([a], [b]) => a - b)
      .flatMap(([blockNumber, address, from, to, value, buy], txIndex) => {
        const place = (i: number) => ({
          blockNumber,
          address,
          txIndex,
          index: 3 * txIndex + i,
          timestamp: toBeHex(12 * blockNumber),
        });
        return [
          logOf(TRANSFER, [from, to, value], place(0)),
          logOf(NFT, [from, to, value], place(1)),
          logOf(SWAP, [value > 1000n ? LEAST : buy ? value : -value, from, buy, to], place(2)),
        ];
      }),
  );

const node = (operators: string[], ...operands: fc.Arbitrary<Term>[]) =>
  fc.tuple(fc.constantFrom(...operators), ...operands) as fc.Arbitrary<Term>;

export function terms(
  columns: string[],
  depth: number,
): { number: fc.Arbitrary<Term>; truth: fc.Arbitrary<Term> } {
  const leaf = fc.oneof(fc.constantFrom<Term>(...columns), rarely(fc.bigInt(0n, 9n), fc.constant(MOST)));
  if (depth === 0) return { number: leaf, truth: node(["<", ">=", "!="], leaf, leaf) };
  const { number, truth } = terms(columns, depth - 1);
  return {
    number: fc.oneof(
      leaf,
      { weight: 4, arbitrary: node(["+", "-", "*", "/", "%", "min", "max"], number, number) },
      node(["neg", "abs"], number),
      fc.oneof(node(["**"], number, fc.bigInt(0n, 3n)), node(["mulDiv"], number, number, number)),
      node(["?"], truth, number, number),
    ),
    truth: fc.oneof(
      { weight: 2, arbitrary: node(["<", "<=", ">", ">=", "==", "!="], number, number) },
      node(["&&", "||", "==", "!="], truth, truth),
      node(["!"], truth),
    ),
  };
}

function columnsOf(steps: Step[]): string[] {
  const added = steps.flatMap((step) =>
    "filter" in step
      ? []
      : "map" in step
        ? Object.keys(step.map)
        : "stream" in step
          ? [`${step.as}.value`, `${step.as}.log.index`]
          : [step.as],
  );
  // What a step added is what is most worth reading.
  return [...COLUMNS, "value", "value", ...added, ...added, ...added];
}

type Kind = "filter" | "map" | "stream" | "inner" | "price";

function sources(kinds: Kind[], length: number): fc.Arbitrary<Source> {
  const event = fc.constantFrom(TRANSFER, SWAP);
  if (length === 0)
    return fc.record({
      event,
      addresses: fc.subarray([TOKEN, OTHER]),
      where: fc.constantFrom<Source["where"]>({}, { from: [ANN] }, { from: [BO, ANN] }),
      steps: fc.constant([]),
    });
  return sources(kinds, length - 1).chain((source) => {
    const { number, truth } = terms(columnsOf(source.steps), 1);
    const as = fc.constantFrom("x", "y", "value");
    const steps: Record<Kind, () => fc.Arbitrary<Step>> = {
      filter: () => fc.record({ filter: truth }),
      map: () => fc.record({ map: fc.dictionary(as, number, { minKeys: 1, maxKeys: 2 }) }),
      stream: () =>
        fc.record({
          as,
          stream: rarely(
            event.map((each): Source => ({ ...source, event: each })),
            sources(["filter"], 1),
          ),
        }),
      inner: () =>
        fc.record({ as, inner: specs(["filter", "map"]).map((spec) => ({ ...spec, key: undefined })) }),
      price: () => fc.record({ as, price: fc.constant(true as const) }),
    };
    return fc
      .constantFrom(...kinds)
      .chain((kind) => steps[kind]())
      .map((step) => ({ ...source, steps: [...source.steps, step] }));
  });
}

export function specs(
  kinds: Kind[],
  ops: Spec["op"][] = ["sum", "count", "min", "max", "mean", "fold"],
): fc.Arbitrary<Spec> {
  return fc
    .tuple(
      fc.nat(3).chain((length) => sources(kinds, length)),
      fc.constantFrom(...ops),
    )
    .chain(([source, op]) => {
      const columns = columnsOf(source.steps);
      const { number, truth } = terms(columns, 1);
      return fc.record({
        source: fc.constant(source),
        op: fc.constant(op),
        key: fc.oneof(fc.constant(undefined), fc.oneof(fc.constant("from"), truth, node(["abs"], number))),
        term:
          op === "fold"
            ? node(["+", "-", "max"], node(["*", "/"], fc.constant("total"), fc.bigInt(1n, 3n)), number)
            : terms(columns, 2).number,
        initial: fc.bigInt(-5n, 5n),
        type:
          op === "count"
            ? fc.constant("uint256" as const)
            : fc.constantFrom("int256" as const, "uint256" as const),
      });
    });
}

function streamOf({ event, addresses, where, steps }: Source, oracle: string): Stream<string> {
  return steps.reduce<Stream<string>>(
    (stream, step) => {
      if ("filter" in step) return stream.filter(textOf(step.filter));
      if ("map" in step)
        return stream.map(
          Object.fromEntries(Object.entries(step.map).map(([name, term]) => [name, textOf(term)])),
        );
      const other =
        "stream" in step
          ? streamOf(step.stream, oracle)
          : "inner" in step
            ? built(step.inner, oracle)
            : call({ address: oracle, function: "price() returns (int256)" });
      return stream.zip({ [step.as]: other });
    },
    events({ address: addresses.length > 0 ? addresses : "any", event, where }),
  );
}

export function built({ source, key, op, term, initial, type }: Spec, oracle = OTHER): Query {
  const stream = streamOf(source, oracle);
  const rows = key === undefined ? stream : stream.groupBy(textOf(key));
  if (op === "count") return rows.count();
  return op === "fold" ? rows.fold(initial, textOf(term), { type }) : rows[op](textOf(term), { type });
}
