import { expect } from "chai";
import { notebook, scratchFile } from "../programs/model/harness";
import { samplesIn, slot, valuesIn } from "./files";

const csv = (content: string | Uint8Array) => scratchFile(content, "csv");
const three = [slot("x", [1, 3])];
const CLEAN = "0.5,-2,1250.25\n3,0.125,6\n7,8,9\n";
const SAMPLES = [
  [0.5, -2, 1250.25],
  [3, 0.125, 6],
  [7, 8, 9],
];
const eachRow = (change: (row: string, i: number) => string) =>
  CLEAN.trim().split("\n").map(change).join("\n");

describe("a CSV file", () => {
  const german = CLEAN.replaceAll(",", ";").replaceAll(".", ",");
  const forms = {
    "nothing but numbers": CLEAN,
    "a header": `a,b,c\n${CLEAN}`,
    "a title and a comment": `Export of May\n\n# in metres\na,b,c\n${CLEAN}`,
    "its header again further down": `a,b,c\n${CLEAN.replace("\n", "\na,b,c\n")}`,
    "semicolons and decimal commas": german,
    "Excel's sep line": `sep=;\r\n${german}`,
    "quoted decimal commas": '"0,5",-2,"1.250,25"\n3,"0,125",6\n7,8,9',
    "thousands separators and a typographic minus": "0,5;−2;1\u00a0250,25\n3;0,125;6\n7;8;9",
    tabs: CLEAN.replaceAll(",", "\t"),
    "spaces, as numpy.savetxt writes": CLEAN.replaceAll(",", "  ").replace("0.5", " 5.0e-01"),
    "padding and quotes": CLEAN.replace(/[^,\n]+/g, ' "$&" '),
    "a byte-order mark": `\ufeff${CLEAN}`,
    "UTF-16": Buffer.from(`\ufeff${CLEAN}`, "utf16le"),
    "big-endian UTF-16 with no mark": Buffer.from(CLEAN, "utf16le").swap16(),
    "a header in Windows-1252": Buffer.from(`Größe,b,c\n${CLEAN}`, "latin1"),
    "old Mac line ends": CLEAN.replaceAll("\n", "\r"),
    "blank rows and trailing separators": `\n${CLEAN.replaceAll("\n", ",\r\n,,,\r\n\r\n")}`,
    "a label column": `a,b,c,Label\n${eachRow((row) => `${row},1`)}`,
    "a column of words": eachRow((row) => `${row},cat`),
    "pandas's index and numbered header": `,0,1,2\n${eachRow((row, i) => `${7 * i},${row}`)}`,
    "pandas's numbered header alone": `0,1,2\n${CLEAN}`,
    "R's row names": `"a" "b" "c"\n${eachRow((row, i) => `"${i + 1}" ${row.replaceAll(",", " ")}`)}`,
    "an index with no header": eachRow((row, i) => `${i},${row}`),
    "columns named after the input, in any order": `x_2,x_1,x_0\n${eachRow((row) => row.split(",").reverse().join())}`,
  };
  for (const [name, content] of Object.entries(forms)) {
    it(`may have ${name}`, async () => expect(await samplesIn(csv(content), three)).to.deep.equal(SAMPLES));
  }

  it("says which columns it takes and which it ignores", async () => {
    const reporter = notebook();
    await samplesIn(csv("id,b,a,c,y\n9,1,2,3,0"), three, { reporter });
    expect(reporter.notes.join())
      .to.contain('Ignoring column "id", "y"')
      .and.to.contain('stand: "b", "a", "c"');
  });

  it("keeps a column called y where the model needs it", async () => {
    expect(await samplesIn(csv("x,y,z\n1,2,3"), [slot("point", [1, 3])])).to.deep.equal([[1, 2, 3]]);
  });

  it("feeds several inputs, by name or in order", async () => {
    const slots = [slot("age", ["n", 1]), slot("size", ["n", 2])];
    for (const content of ["41,1,2", "size[0],size[1],Age,note\n1,2,41,7"]) {
      expect(await valuesIn(csv(content), slots)).to.deep.equal([41, 1, 2]);
    }
  });

  it("holds one input as a row, a column or a grid", async () => {
    for (const content of ["0,1,2.5,3", "0\n1\n2.5\n3", "0,1\n2.5,3"]) {
      expect(await valuesIn(csv(content), [slot("x", [1, 2, 2])])).to.deep.equal([0, 1, 2.5, 3]);
    }
  });

  it("keeps integers beyond 2^53 exact, and reads booleans", async () => {
    expect(await valuesIn(csv("9007199254740993,TRUE,false"), three)).to.deep.equal([
      9007199254740993n,
      1,
      0,
    ]);
  });

  for (const [content, message] of [
    [" \n", "is empty"],
    ["a,b,c\n", "has no row of numbers"],
    ["1,2,3\n\n4,,6", "no value on line 3, column 2"],
    ["a,b,c\n1,2,3\n4,5,", "no value on line 3, column 3"],
    ["1,2,3\n4,#N/A,6", '"#N/A" on line 2, column 2'],
    ["1,two,3\n4,5,6", '"two", which is not a number, on line 1, column 2'],
    ["1,0x10,3\n4,5,6", '"0x10", which is not a number'],
    ["1,2,3\n4,5%,6", '"5%", which is not a number'],
    ["1;2;1,234", '"1,234", which may mean 1.234 or 1234, on line 1, column 3'],
    ["1;2;1.234", '"1.234", which may mean 1.234 or 1234'],
    ["0,5;2;1.234", '"1.234", which may mean'],
    ["1,2,3\n4,5\n7,8,9", "2 cells on line 2, and 3 on others"],
    ["7,1,2,3\n2,4,5,6", 'but a sample has 3 for "x". Remove the others, or head them "label"'],
    ["a,b,label\n1,2,3", "2 columns besides its index or label"],
    ["a,b,c\n0,5,1,5,2,5", "With decimal commas, separate the cells with semicolons"],
    ['1,2,3\n4,"5,6', "unclosed or out of place, on line 2"],
    ["id,a,b,c\n1,1,2,3\nTotal,1,2,3", "ends in a summary, on line 3"],
    ["\n".repeat(2 ** 22 + 1), "lines, over the limit"],
  ]) {
    it(`is refused: ${message}`, () => expect(samplesIn(csv(content), three)).to.be.rejectedWith(message));
  }
});
