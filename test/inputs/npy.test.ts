import { gzipSync } from "node:zlib";
import { expect } from "chai";
import { scratchFile } from "../programs/model/harness";
import { npy, slot, valuesIn } from "./files";

const read = (bytes: Uint8Array) => valuesIn(scratchFile(bytes, "npy"), [slot("x", undefined)]);

describe("a .npy file", () => {
  const arrays = {
    b1: Uint8Array.of(1, 0),
    i1: Int8Array.of(-128, 5),
    u1: Uint8Array.of(255, 5),
    i2: Int16Array.of(-300, 5),
    u2: Uint16Array.of(65000, 5),
    i4: Int32Array.of(-70000, 16777217),
    u4: Uint32Array.of(4e9, 5),
    i8: BigInt64Array.of(-(2n ** 63n), 2n ** 53n + 1n),
    u8: BigUint64Array.of(2n ** 64n - 1n, 2n ** 60n),
    f4: Float32Array.of(-0.1, 3e30),
    f8: Float64Array.of(-0.1, 1e-300),
  };
  for (const [code, array] of Object.entries(arrays)) {
    it(`may hold ${code}, in either byte order`, async () => {
      const swapped = Buffer.from(array.buffer.slice(0));
      for (const half of [0, 1]) swapped.subarray(half * +code[1], (half + 1) * +code[1]).reverse();
      expect(await read(npy(`<${code}`, [2], array))).to.deep.equal([...array]);
      expect(await read(npy(`>${code}`, [2], swapped))).to.deep.equal([...array]);
    });
  }

  it("may hold half floats", async () => {
    const halves = Uint16Array.of(0x3c00, 0xc100, 0x0001, 0x7bff, 0x7c00);
    expect(await read(npy("<f2", [5], halves))).to.deep.equal([1, -2.5, 2 ** -24, 65504, Infinity]);
  });

  it("may be in Fortran order, and of any version", async () => {
    const stored = Uint8Array.of(0, 6, 2, 8, 4, 10, 1, 7, 3, 9, 5, 11);
    for (const version of [1, 2, 3]) {
      expect(await read(npy("|u1", [2, 3, 2], stored, { fortran: true, version }))).to.deep.equal([
        ...stored.keys(),
      ]);
    }
  });

  it("may hold a scalar", async () =>
    expect(await read(npy("<f8", [], Float64Array.of(7)))).to.deep.equal([7]));

  const good = npy("<f4", [2], arrays.f4);
  for (const [message, bytes] of Object.entries({
    "pickled Python objects": npy("|O", [2], arrays.f8),
    "complex numbers": npy("<c8", [1], arrays.f4),
    "which are not numbers": npy("<U1", [2], arrays.f4),
    "has 7 bytes of values, but its shape [2] takes 8": good.subarray(0, -1),
    "holds several arrays": Buffer.concat([good, good]),
    "values, over the limit": npy("<f4", [1e6, 1e6], arrays.f4),
    "version 4": npy("<f4", [2], arrays.f4, { version: 4 }),
    "a zip file": Buffer.from("PK\x03\x04"),
    "compressed with gzip": gzipSync(good),
    "a Python pickle": Buffer.from([0x80, 4, 0x95]),
  })) {
    it(`is refused: ${message}`, () => expect(read(bytes)).to.be.rejectedWith(message));
  }

  it("is refused with a remedy wherever it is cut short", async () => {
    for (let length = 0; length < good.length; length++) {
      expect(await read(good.subarray(0, length)).catch((error: unknown) => error)).to.have.property(
        "remedy",
      );
    }
  });
});
