import { expect } from "chai";
import { loadInput } from "../../../src/inputs/load";
import { circuitProgram } from "../../../src/programs/circuit";
import { notebook, scratchFile } from "../model/harness";

const programOf = (source: string, extension = "ts") =>
  circuitProgram("test", { circuit: scratchFile(source, extension), curve: "bn254" });
const withBuild = (body: string) =>
  `export default {\n  inputs: { a: "uint8", f: "field" },\n  build: ({ a, f }: any, tools: any) => ${body},\n};`;

describe("a circuit's file", () => {
  it("may be TypeScript or JavaScript, and takes hex for a field element", async () => {
    const script =
      'module.exports = { inputs: { a: "uint8", f: "field" }, build: ({ a, f }) => ({ sum: f.add(a) }) };';
    for (const program of [programOf(withBuild("({ sum: f.add(a) })")), programOf(script, "js")]) {
      const { values } = await program.run(await loadInput({ a: 1, f: `0x${"0f".repeat(32)}` }), notebook());
      expect(values).to.deep.equal([BigInt(`0x${"0f".repeat(32)}`) + 1n]);
    }
  });

  for (const [source, message] of [
    ["export const x = 1;", "exports no circuit"],
    ["throw new Error('boom');", 'cannot be loaded: "boom"'],
    [
      'export default { inputs: { a: "uint300" }, build() {} };',
      'input "a" is not declared as Lemma expects',
    ],
    [withBuild("({ sum: a + 1 })"), "fails at line 3. A circuit's value is not a JavaScript number"],
    [withBuild("({ low: a.lessThan(f) })"), "Make it an integer with toUint"],
    [withBuild("({ half: a.mul(0.5) })"), "cannot compute with 0.5"],
    [withBuild("({ hash: tools.poseidon([]) })"), "cannot take 0 values to hash"],
    [withBuild("({ five: 5 })"), 'The output "five" is not a circuit\'s value'],
    [withBuild("a"), "returns no object of outputs"],
    [withBuild("Promise.resolve({ a })"), "It cannot be async"],
  ]) {
    it(`is refused: ${message}`, () => expect(programOf(source).identify()).to.be.rejectedWith(message));
  }
});
