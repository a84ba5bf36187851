import { expect } from "chai";
import { encodeInput } from "../../src/inputs/encode";
import { loadInput } from "../../src/inputs/load";
import { notebook, scratchFile } from "../programs/model/harness";
import { spec } from "../receipt/harness";

const square = [spec("x", { shape: [1, 2, 2] })];

async function encoded(content: string | Uint8Array, specs = square, reporter = notebook()) {
  return encodeInput(specs, await loadInput(scratchFile(content, "json")), reporter);
}

describe("a JSON input", () => {
  const text = '{"input_data": [[1, 2.5, -3, 0]], "output_data": [[9]]}';
  const forms = {
    "ezkl's input_data": text,
    "input_data without its outer array": '{"input_data": [1, 2.5, -3, 0]}',
    "an object by name": '{"x": [[[1, 2.5], [-3, 0]]]}',
    "an array without the batch": "[[1, 2.5], [-3, 0]]",
    "a flat array of strings and booleans": '[true, "2.5", "-3", false]',
    "UTF-8 with a byte-order mark": `\ufeff${text}`,
    "UTF-16": Buffer.from(`\ufeff${text}`, "utf16le"),
  };
  for (const [name, content] of Object.entries(forms)) {
    it(`may be ${name}`, async () => expect(await encoded(content)).to.deep.equal([4n, 10n, -12n, 0n]));
  }

  it("keeps integers beyond 2^53 exact", async () => {
    const wide = spec("n", { type: "int", shape: [1], fractionBits: 0, max: 2n ** 63n });
    expect(await encoded("[9007199254740993]", [wide])).to.deep.equal([9007199254740993n]);
  });

  it("may have surplus tensors, which get a warning", async () => {
    const reporter = notebook();
    expect(await encoded('{"input_data": [[1, 1, 1, 1], [5]]}', square, reporter)).to.have.length(4);
    expect(reporter.notes.join()).to.contain("ignoring 1 surplus tensor");
  });

  for (const [content, message] of [
    ["", "is empty"],
    ["[1, 2,", "is not valid JSON"],
    ["7", "holds no array"],
    ['{"z": [1, 2, 3, 4]}', 'no values for the input "x"'],
    ["[[1, 2], [3]]", "rows of unequal length"],
    ["[[1, 2, 3], [4, 5, 6]]", "6 values in the shape [2, 3], but it takes 4"],
    ["[1, NaN, 3, 4]", "the value NaN at place 1"],
    ["[1, 2, -Infinity, 4]", "the value -Infinity at place 2"],
    ['[1, "two", 3, 4]', 'a value "two" at place 1'],
    ["[1, 2, 3, 32]", "the value 32 at place 3, outside its range [-32, 31.75]"],
    ["[1, 2, 3, 1e308]", "outside its range"],
    ["[".repeat(40) + "]".repeat(40), "over 32 deep"],
  ]) {
    it(`is refused: ${message}`, () => expect(encoded(content)).to.be.rejectedWith(message));
  }

  it("is refused where it has a fraction for an integer", async () => {
    const whole = spec("n", { type: "int", shape: [1], fractionBits: 0 });
    await expect(encoded("[1.5]", [whole])).to.be.rejectedWith("takes whole numbers");
  });
});
