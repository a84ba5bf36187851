import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { expect } from "chai";
import { CURVE_NAMES, SCALAR_BYTES, scalarField } from "../../src/circuit/field";
import { prove, type FileInput } from "../../src/groth16";
import { CURVES, pointBytes } from "../../src/groth16/curves";
import { SECTION } from "../../src/groth16/formats/zkey";
import { littleEndian } from "../../src/groth16/integers";
import { LemmaError } from "../../src/support/errors";
import { exampleFiles, type Files } from "./helpers/files";
import { ALL_PROVERS, NATIVE_PROVERS, withProver } from "./helpers/provers";
import { seededIntegers } from "./helpers/random";

/** Where the bytes of a section start. */
function sectionStart(file: Buffer, id: number): number {
  let offset = 12;
  while (file.readUInt32LE(offset) !== id) offset += 12 + file.readUInt32LE(offset + 4);
  return offset + 12;
}

function patched(file: Buffer, offset: number, value: number | bigint, length = 4): Buffer {
  const copy = Buffer.from(file);
  copy.set(littleEndian(BigInt(value), length), offset);
  return copy;
}

async function refuses(zkey: FileInput, wtns: FileInput, message: string | RegExp): Promise<void> {
  await expect(prove(zkey, wtns)).to.be.rejectedWith(LemmaError, message);
}

for (const name of CURVE_NAMES) {
  describe(`damaged keys and witnesses on ${name}`, () => {
    const curve = CURVES[name];
    let files: Files;
    before(async () => (files = await exampleFiles(name, 70)));

    it("refuses a file cut short anywhere", async () => {
      const { zkey, wtns } = files;
      const cuts = (file: Buffer): Buffer[] =>
        [...file.keys()]
          .filter((length) => length < 80 || length % 397 === 0 || length === file.length - 1)
          .map((length) => file.subarray(0, length));
      for (const cut of cuts(zkey)) await refuses(cut, wtns, "The proving key is truncated");
      for (const cut of cuts(wtns)) await refuses(zkey, cut, "The witness is truncated");
    });

    it("says what is wrong with a key's header or terms", async () => {
      const { zkey, wtns } = files;
      const header = sectionStart(zkey, SECTION.header);
      const counts = header + 8 + curve.coordinateBytes + SCALAR_BYTES;
      const terms = sectionStart(zkey, SECTION.terms);
      const cases: [Buffer, string | RegExp][] = [
        [patched(zkey, 4, 2), "format version 2"],
        [patched(zkey, 8, 2 ** 32 - 1), "claims 4294967295 sections"],
        [patched(zkey, header - 12, 1), "section 1 appears twice"],
        [patched(zkey, header - 8, 2n ** 64n - 1n, 8), "is truncated"],
        [patched(zkey, terms - 12, 40), "section 4 is missing"],
        [patched(zkey, sectionStart(zkey, SECTION.protocol), 2), "not a Groth16 key"],
        [patched(zkey, header, 2 ** 31), "section 2 is too short"],
        [patched(zkey, header + 4, 7), "unknown curve"],
        [patched(zkey, counts, 2 ** 32 - 1), /section 5 has \d+ bytes/],
        [patched(zkey, counts + 4, 1000), "1000 public signals"],
        [patched(zkey, counts + 8, 0), "not a power of two"],
        [patched(zkey, counts + 8, 100), "not a power of two"],
        [patched(zkey, counts + 8, 2 ** 27), /section 9 has \d+ bytes/],
        [patched(zkey, counts + 12, 0, pointBytes(curve, 1)), "alpha is not on the curve"],
        [patched(zkey, terms, 2 ** 32 - 1), /section 4 has \d+ bytes/],
        [patched(zkey, terms + 4, 2), "names matrix 2"],
        [patched(zkey, terms + 8, 128), "names row 128 of 128"],
        [patched(zkey, terms + 12, 73), "names wire 73 of 73"],
        [patched(zkey, terms + 16, curve.scalarOrder, SCALAR_BYTES), "coefficient is not below"],
      ];
      for (const prover of [NATIVE_PROVERS[0], "snarkjs"]) {
        for (const [key, message] of cases) await withProver(prover, () => refuses(key, wtns, message));
      }
    });

    it("notices a damaged point, on every prover", async () => {
      const { zkey, wtns } = files;
      // Wire 0 is 1, so its point is always in the sum.
      const key = patched(zkey, sectionStart(zkey, SECTION.b2), 5, SCALAR_BYTES);
      for (const prover of ALL_PROVERS)
        await withProver(prover, () => refuses(key, wtns, "not on the curve"));
    });

    it("refuses a witness of another curve or size, or with a value outside the field", async () => {
      const { zkey, wtns } = files;
      const values = sectionStart(wtns, 2);
      const otherOrder = scalarField(name === "bn254" ? "bls12-381" : "bn254").order;
      const otherCurve = patched(wtns, sectionStart(wtns, 1) + 4, otherOrder, SCALAR_BYTES);
      await refuses(zkey, otherCurve, `not over the field of the key's curve, ${name}`);
      await refuses(zkey, (await exampleFiles(name, 4)).wtns, "has 7 values, and the key's circuit has 73");
      await refuses(zkey, patched(wtns, values, 0), "does not begin with the constant 1");
      const outside = patched(wtns, values + 5 * SCALAR_BYTES, curve.scalarOrder, SCALAR_BYTES);
      await refuses(zkey, outside, "Value 5 of the witness is not below");
    });

    it("either proves or gives its own error, whichever bytes are overwritten", async () => {
      const next = seededIntegers(`overwrite ${name}`);
      const below = (limit: number): number => Number(next(BigInt(limit)));
      const overwritten = (file: Buffer): Buffer => {
        const start = below(below(2) === 0 ? 200 : file.length);
        const end = Math.min(file.length, start + [1, 4, 2000][below(3)]);
        return Buffer.from(file).fill([0, 255, below(256)][below(3)], start, end);
      };
      for (const prover of NATIVE_PROVERS) {
        for (let trial = 0; trial < 60; trial++) {
          const { zkey, wtns } = files;
          const [key, witness] = trial % 4 === 0 ? [zkey, overwritten(wtns)] : [overwritten(zkey), wtns];
          await withProver(prover, () => prove(key, witness)).catch((error: unknown) => {
            if (!(error instanceof LemmaError)) throw error;
          });
        }
      }
    });
  });
}

describe("the arguments of prove", () => {
  let files: Files;
  let folder: string;
  before(async () => {
    files = await exampleFiles("bn254", 8);
    folder = fs.mkdtempSync(path.join(os.tmpdir(), "lemma-files-"));
  });
  after(() => fs.rmSync(folder, { recursive: true }));

  it("may be paths, bytes at any alignment, or snarkjs's descriptions", async () => {
    const fileName = path.join(folder, "circuit.zkey");
    fs.writeFileSync(fileName, files.zkey);
    const shifted = (file: Buffer): Buffer => Buffer.concat([Buffer.alloc(1), file]).subarray(1);
    const expected = (await prove(files.zkey, files.wtns)).publicSignals;
    for (const zkey of [fileName, { type: "file", fileName } as const, shifted(files.zkey)]) {
      const { publicSignals } = await prove(zkey, { type: "mem", data: shifted(files.wtns) });
      expect(publicSignals).to.deep.equal(expected);
    }
  });

  it("are named when they are missing, swapped or not files", async () => {
    await refuses(path.join(folder, "absent.zkey"), files.wtns, /proving key ".*absent.zkey" does not exist/);
    await refuses(files.zkey, folder, /witness ".*" is not a file/);
    await refuses(files.wtns, files.zkey, "is not a .wtns file");
    await refuses(files.zkey, { type: "mem" }, "neither a path nor bytes");
  });
});
