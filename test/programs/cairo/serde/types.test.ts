import { expect } from "chai";
import { deserialize, parseType, typesFromAbi } from "../../../../src/programs/cairo/serde";
import { LemmaError } from "../../../../src/support/errors";

describe("a Cairo type's text", () => {
  it("may be spelled as in source or as in an ABI", () => {
    for (const [text, same] of [
      ["core::array::Span::<core::integer::u8>", "Array<u8>"],
      [" @ Array < ( u8 ) > ", "Array<u8>"],
      ["(u8, bool,)", "(u8,bool)"],
      ["Box<felt>", "core::felt252"],
      ["starknet::ContractAddress", "core::starknet::contract_address::ContractAddress"],
    ])
      expect(parseType(text)).to.deep.equal(parseType(same));
    expect(parseType("(u8,)").kind).to.equal("tuple");
  });

  it("is refused with what is wrong in it", () => {
    for (const [text, words] of [
      ["", "ends where a type is needed"],
      ["u7", '"u7" is unknown'],
      ["constructor", "is unknown"],
      ["mine::u8", "is unknown"],
      ["u8<u8>", "is unknown"],
      ["u8 u8", "where its end is needed"],
      ["Array", 'where "<" is needed'],
      ["Array<u8", 'where "," or ">" is needed'],
      ["Result<u8>", "1 parameters, and it takes 2"],
      ["[u8; x]", "a length up to"],
      ["[u8; 1048577]", "a length up to"],
      ["(".repeat(200), "more than 128 deep"],
      ["a".repeat(5000), "longer than 4096"],
    ])
      expect(() => parseType(text), text).to.throw(LemmaError, words);
  });

  it("is refused if a definition that it reaches is malformed", () => {
    for (const Bad of [null, "u8", { x: 1 }, { 0: "u8" }, ["A", "A"], [1], { enum: { A: null } }]) {
      expect(() => parseType("Array<Bad>", { Bad } as never)).to.throw(LemmaError, '"Bad" is malformed');
      expect(parseType("bool", { Bad } as never).kind).to.equal("bool");
    }
  });

  it("follows a long chain of names without recursion", () => {
    const named = Object.fromEntries(
      Array.from({ length: 20_000 }, (_, i) => [`T${i}`, { next: `Option<T${(i + 1) % 20_000}>` }]),
    );
    expect(deserialize(parseType("T0", named), [0n, 1n])).to.deep.equal({ next: { next: null } });
  });
});

describe("a Starknet ABI", () => {
  const list = (members: Record<string, string>) =>
    Object.entries(members).map(([name, type]) => ({ name, type }));
  const [U128, U256] = ["core::integer::u128", "core::integer::u256"];
  const PAIR = `game::Pair::<${U256}, core::bool>`;
  const OPTION = `core::option::Option::<${PAIR}>`;
  const move = {
    type: "function",
    name: "move",
    inputs: list({ to: "game::Way", by: OPTION }),
    outputs: [{ type: U256 }],
  };
  const ABI = [
    { type: "impl", name: "Game", interface_name: "game::IGame" },
    { type: "struct", name: U256, members: list({ low: U128, high: U128 }) },
    { type: "enum", name: "core::bool", variants: list({ False: "()", True: "()" }) },
    { type: "struct", name: PAIR, members: list({ a: U256, b: "core::bool" }) },
    { type: "enum", name: OPTION, variants: list({ Some: PAIR, None: "()" }) },
    { type: "enum", name: "game::Way", variants: list({ Left: "()", Right: "()" }) },
    { type: "interface", name: "game::IGame", items: [move] },
    { type: "constructor", name: "constructor", inputs: [] },
    { type: "event", name: "game::Event", kind: "enum", variants: [] },
  ];

  it("gives its functions' types, with the core library's in their short forms", () => {
    for (const abi of [ABI, JSON.stringify(ABI)]) {
      const { named, functions } = typesFromAbi(abi);
      expect([...functions.keys()]).to.deep.equal(["move", "constructor"]);
      const { inputs, outputs } = functions.get("move")!;
      expect(outputs).to.deep.equal([U256]);
      expect(deserialize(parseType(inputs, named), [1n, 0n, 5n, 0n, 1n])).to.deep.equal({
        to: "Right",
        by: { a: 5, b: true },
      });
    }
  });

  it("is refused if it is malformed", () => {
    for (const [abi, words] of [
      ["[", "not JSON"],
      [{}, "a list of entries"],
      [[null], "a list of entries"],
      [[{ type: "interface" }], "an interface needs"],
      [[{ type: "struct" }], "has no name"],
      [[move, move], '"move" twice'],
      [[{ ...move, inputs: [...move.inputs, ...move.inputs] }], "repeated name"],
    ] as const)
      expect(() => typesFromAbi(abi)).to.throw(LemmaError, words);
  });
});
