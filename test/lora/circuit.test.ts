import { expect } from "chai";
import { compileShape } from "../../src/lora/circuit";
import { RANGES, roundModule, roundTokens } from "../../src/lora/numbers";
import { fitsShape } from "../../src/lora/statement";
import { execute } from "../../src/receipt/execution";
import { toBytes32 } from "../../src/receipt/names";
import { seededRandom } from "../../src/support/random";
import { silentReporter } from "../../src/support/reporter";

const SHAPE = { tokens: 2, inputs: 6, rank: 2, outputs: 4 };

describe("a LoRA module's circuit", () => {
  it("stays the same, since an audit of any published adapter rebuilds it", async () => {
    const { circuitHash } = await compileShape(SHAPE, "bn254", silentReporter);
    expect(circuitHash).to.equal("b9a6264c439bb1ca8b738e6d36158f5298762cb8b1b8dbfe555339d4c8781fe8");
  });

  for (const shape of [
    SHAPE,
    { tokens: 1, inputs: 1, rank: 1, outputs: 1 },
    { ...SHAPE, rank: 4, inputs: 4 },
  ]) {
    it(`gives the exact product for ${Object.values(shape).join(" by ")}, to the ends of its ranges`, async () => {
      const { tokens, inputs, rank, outputs } = shape;
      const { compiled } = await compileShape(shape, "bn254", silentReporter);
      expect(fitsShape(compiled.signature, shape)).to.be.true;
      const run = (x: number[], weights: number[]) =>
        execute(
          { ...compiled, weights: { values: weights.map(BigInt) } },
          [...x, ...Array(tokens).fill(-3)].map(BigInt),
          toBytes32(0n),
        );
      const random = seededRandom(5);
      const draws = [
        (n: number) => -n,
        (n: number) => n - 1,
        (n: number) => Math.floor((2 * random() - 1) * n),
      ];
      for (const [drawX, drawWeight] of draws.flatMap((first) => draws.map((second) => [first, second]))) {
        const x = Array.from({ length: tokens * inputs }, () => drawX(RANGES.activation));
        const w = Array.from({ length: rank * (inputs + outputs) }, () => drawWeight(RANGES.weight));
        const wanted = Array.from({ length: tokens * outputs }, (_, at) => {
          const [t, o] = [Math.floor(at / outputs), at % outputs];
          let sum = 0;
          for (let i = 0; i < inputs; i++)
            for (let k = 0; k < rank; k++)
              sum += x[t * inputs + i] * w[i * rank + k] * w[inputs * rank + k * outputs + o];
          return sum;
        });
        const { shown, assignment } = run(x, w);
        expect(shown.outputs.deltas).to.deep.equal(wanted);
        expect(assignment.firstViolation()).to.be.undefined;
        expect(() => run(x, w.with(0, RANGES.weight))).to.throw("outside the range");
        expect(() => run(x.with(0, RANGES.activation), w)).to.throw("outside the range");
      }
    });
  }

  it("refuses a shape that is too large before it builds anything", async () => {
    const shape = { tokens: 64, inputs: 65536, rank: 256, outputs: 65536 };
    await expect(compileShape(shape, "bn254", silentReporter)).to.be.rejectedWith("fewer `tokens`");
  });

  it("takes a token of any size, to 15 bits of its largest value", () => {
    const rows = [1e-45, 1e-9, 1, 32767, 32767.9, 32768, 3e38].map((peak) => [peak, -peak, peak / 3, 0]);
    roundTokens(rows, 4).forEach(({ activations, exponent }, t) => {
      expect(Math.abs(exponent)).to.be.below(RANGES.exponent);
      activations.forEach((value, i) => {
        expect(Math.abs(value)).to.be.below(RANGES.activation);
        expect(Math.abs(value * 2 ** exponent - rows[t][i])).to.be.at.most(rows[t][0] / 32767);
      });
    });
  });

  it("names the place of a bad activation, and not its value", () => {
    expect(() => roundTokens([[1, 1e39]], 2)).to.throw(
      /^Activation 1 of token 0 is not a finite float32\. \D+$/,
    );
    expect(() => roundTokens([[NaN, 1]], 2)).to.throw("not a finite float32");
    expect(() => roundTokens([[1, 2], [1]], 2)).to.throw("Token 1 has 1 activations");
    expect(() => roundTokens([], 2)).to.throw("1 to 256 rows");
    expect(() => roundTokens(Array(257).fill([1, 2]), 2)).to.throw("1 to 256 rows");
  });

  it("rounds an untrained adapter, and one whose rows differ widely in size", () => {
    const module = { name: "m", inputs: 1, outputs: 1, rank: 2, scaling: 1 };
    const untrained = roundModule({ ...module, a: Float32Array.of(1, 0), b: Float32Array.of(0, 0) });
    expect(untrained).to.deep.equal({ weights: [2047n, 0n, 0n, 0n], exponent: 0 });
    const { weights, exponent } = roundModule({
      ...module,
      a: Float32Array.of(1e6, 1e-6),
      b: Float32Array.of(1e-6, 2e6),
    });
    expect(Number(weights[0] * weights[2] + weights[1] * weights[3]) * 2 ** exponent).to.be.closeTo(3, 0.003);
  });
});
