import { expect } from "chai";
import { loadInput } from "../../src/inputs/load";
import { notebook, scratchFile } from "../programs/model/harness";
import { npy, samplesIn, slot } from "./files";

const json = (text: string) => scratchFile(text, "json");
const SAMPLES = [
  [1, 2],
  [3, 4],
  [5, 6],
];

describe("a data file", () => {
  for (const [name, content] of Object.entries({
    "an array of rows": "[[1, 2], [3, 4], [5, 6]]",
    "rows that keep their batch": "[[[1, 2]], [[3, 4]], [[5, 6]]]",
    "ezkl's flat calibration": '{"input_data": [[1, 2, 3, 4, 5, 6]]}',
    "an object by name": '{"x": [[1, 2], [3, 4], [5, 6]], "names": ["a", "b", "c"]}',
    "an array of objects": '[{"x": [1, 2], "label": "cat"}, {"x": [3, 4]}, {"input_data": [[5, 6]]}]',
    "JSON Lines": '{"x": [1, 2]}\r\n\r\n{"x": [3, 4]}\r\n{"x": [5, 6]}\r\n',
    ".npy": npy("|u1", [3, 1, 2], Uint8Array.from(SAMPLES.flat())),
    CSV: "1,2\n3,4\n5,6",
  })) {
    it(`may be ${name}, whatever the model's batch`, async () => {
      for (const batch of [1, "n", 2, 3, 4]) {
        const options = { batch: typeof batch === "number" ? batch : 1 };
        expect(await samplesIn(scratchFile(content, "dat"), [slot("x", [batch, 2])], options)).to.deep.equal(
          SAMPLES,
        );
      }
    });
  }

  it("may have a whole batch in each row", async () => {
    const file = json("[[[1, 2], [3, 4]], [[5, 6], [7, 8]]]");
    expect(await samplesIn(file, [slot("x", [2, 2])], { batch: 2 })).to.deep.equal([
      [1, 2, 3, 4],
      [5, 6, 7, 8],
    ]);
  });

  it("feeds several inputs, and warns once of surplus tensors", async () => {
    const [slots, reporter] = [[slot("a", [1, 2]), slot("b", [1])], notebook()];
    const part = '{"input_data": [[1, 2, 3, 4], [5, 6], [0]]}';
    expect((await samplesIn(json(`[${part}, ${part}]`), slots, { reporter })).join(" ")).to.equal(
      "1,2,5 3,4,6 1,2,5 3,4,6",
    );
    expect(reporter.notes).to.have.length(1);
    await expect(samplesIn(json('{"a": [1, 2], "b": [1, 2]}'), slots)).to.be.rejectedWith(
      '1 for "a", 2 for "b"',
    );
  });

  for (const [content, message] of [
    ["[]", "has no samples"],
    ["[1, 2, 3]", "in the shape [3], but a sample has 2"],
    ["[[1, 2, 3], [4, 5, 6]]", "in the shape [2, 3], but a sample has 2"],
    ["[[1, 2],\n[3, 4],\n]", "on line 2. Remove the comma"],
    ["{'x': [1, 2]}", "plain double quotes"],
  ]) {
    it(`is refused: ${message}`, () =>
      expect(samplesIn(json(content), [slot("x", [1, 2])])).to.be.rejectedWith(message));
  }

  it("is no input", () =>
    expect(loadInput(json('[{"x": 1}, {"x": 2}]'))).to.be.rejectedWith("holds 2 inputs"));
});
