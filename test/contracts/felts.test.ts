import { expect } from "chai";
import { hexlify, toUtf8Bytes } from "ethers";
import fc from "fast-check";
import { ethers } from "hardhat";
import { deserialize, parseType, serialize } from "../../src/programs/cairo/serde";
import { PRIME } from "../../src/programs/cairo/vm/values";
import { LemmaError } from "../../src/support/errors";
import { type FeltsReader, FeltsReader__factory } from "../../typechain-types";
import { anyDamage, anyText, BOUNDARIES, integerOf } from "../programs/cairo/serde/arbitraries";
import { seed } from "../programs/cairo/vm/harness";

type Text = string | { hex: string };
type Shape = "Empty" | { Circle?: number; Box?: number[] };

const NAMED = { Shape: { enum: { Circle: "u32", Empty: "()", Box: "[u8; 2]" } } };
const SCENE = "(Array<(i32, ByteArray)>, Option<u256>, Shape)";
const bytesOf = (text: Text) => (typeof text === "string" ? hexlify(toUtf8Bytes(text)) : text.hex);
const sceneOf = ([items, price, shape]: [[number, Text][], string | null, Shape]) => [
  items.map(([height]) => BigInt(height)),
  items.map(([, label]) => bytesOf(label)),
  BigInt(price ?? 0),
  shape === "Empty" ? 1n : shape.Box ? 2n : 0n,
  price !== null,
  ...(shape === "Empty" ? [0n, [0n, 0n]] : [BigInt(shape.Circle ?? 0), (shape.Box ?? [0, 0]).map(BigInt)]),
];

describe("Felts", () => {
  let reader: FeltsReader;
  before(async () => (reader = await new FeltsReader__factory((await ethers.getSigners())[0]).deploy()));

  /** The library reads what Serde reads, and refuses the rest with an error of its own. Gives whether they read it. */
  async function agree(method: string, type: string, felts: bigint[], asSolidity: (value: never) => unknown) {
    const read = () => reader.getFunction(`read${method}`)(felts) as Promise<unknown>;
    let value;
    try {
      value = deserialize(parseType(type, NAMED), felts);
    } catch (error) {
      expect(error).to.be.instanceOf(LemmaError);
      await expect(read(), `${type} ${felts.join()}`).to.be.rejectedWith(/custom error 'Felt/);
      return false;
    }
    expect(await read(), `${type} ${felts.join()}`).to.deep.equal(asSolidity(value as never));
    return true;
  }

  const SCALARS: [method: string, type: string, asSolidity: (value: never) => unknown][] = [
    ...[8, 16, 32, 64, 128]
      .flatMap((bits) => ["U", "I"].map((sign) => `${sign}${bits}`))
      .map((name): (typeof SCALARS)[0] => [name, name.toLowerCase(), BigInt]),
    ["Felt", "felt252", BigInt],
    ["Bool", "bool", Boolean],
    ["EthAddress", "EthAddress", ethers.getAddress],
    ["StarknetAddress", "ContractAddress", BigInt],
    ["Bytes31", "bytes31", String],
    ["ShortString", "shortstring", bytesOf],
  ];
  for (const [method, type, asSolidity] of SCALARS)
    it(`reads ${type} as Serde does, on either side of every bound`, async () => {
      const verdicts = new Set();
      for (const felt of BOUNDARIES) verdicts.add(await agree(method, type, [felt], asSolidity));
      expect(verdicts.size).to.equal(2);
    });

  it("reads a u256 from two halves, each in range", async () => {
    const halves = [0n, 5n, 2n ** 128n - 1n, 2n ** 128n];
    for (const low of halves) for (const high of halves) await agree("U256", "u256", [low, high], BigInt);
  });

  it("reads a ByteArray of each length up to three words, whatever its bytes", async () => {
    for (let length = 0; length <= 93; length++) {
      const hex = hexlify(Uint8Array.from({ length }, (_, i) => (i + length) * 51));
      expect(await reader.readByteArray(serialize(parseType("ByteArray"), { hex }, "It"))).to.equal(hex);
    }
  });

  it("reads arrays, tuples, options and enums as Serde does, whole or damaged", async () => {
    const scenes = fc.tuple(
      fc.array(fc.tuple(integerOf("i32"), anyText), { maxLength: 3 }),
      fc.option(integerOf("u256")),
      fc.oneof(
        fc.constant("Empty"),
        fc.record({ Circle: integerOf("u32") }),
        fc.record({ Box: fc.tuple(fc.nat(255), fc.nat(255)) }),
      ),
    );
    let refused = 0;
    const property = fc.asyncProperty(scenes, anyDamage, async (scene, damage) => {
      const felts = serialize(parseType(SCENE, NAMED), scene, "It");
      expect(await agree("Scene", SCENE, felts, sceneOf)).to.equal(true);
      if (!(await agree("Scene", SCENE, damage(felts), sceneOf))) refused++;
    });
    await fc.assert(property, { seed, numRuns: 150 });
    expect(refused).to.be.within(30, 140);
  });

  it("says which felt is wrong, and allocates nothing for a false length", async () => {
    for (const [method, felts, error, ...args] of [
      ["U8", [], "FeltsEnded", 0],
      ["U8", [1, 2], "FeltsLeftOver", 1, 2],
      ["I8", [PRIME - 129n], "FeltOutOfRange", 0, PRIME - 129n],
      ["ByteArray", [0, 256, 1], "FeltOutOfRange", 1, 256],
      ["ByteArray", [0, 0, 31], "FeltOutOfRange", 2, 31],
      ["ByteArray", [1, 2n ** 248n, 0, 0], "FeltOutOfRange", 1, 2n ** 248n],
      ["Scene", [2 ** 32 - 1, 1, 1], "FeltOutOfRange", 0, 2 ** 32 - 1],
      ["Scene", [0, 2, 1], "FeltOutOfRange", 1, 2],
      ["Scene", [0, 1, 3], "FeltOutOfRange", 2, 3],
    ] as const)
      await expect(reader.getFunction(`read${method}`)(felts))
        .to.be.revertedWithCustomError(reader, error)
        .withArgs(...args);
  });
});
