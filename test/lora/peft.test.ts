import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import { type FloatModule, readAdapter } from "../../src/lora/peft";
import { readSafetensors } from "../../src/lora/peft/safetensors";
import { scratchFolders } from "../receipt/harness";
import { copyOf, editJson, errorOf, fixture, RUNS } from "./harness";

const WEIGHTS = "adapter_model.safetensors";

function deltasOf({ a, b, inputs, outputs, rank, scaling }: FloatModule, x: number[]): number[] {
  const hidden = Array.from({ length: rank }, (_, k) =>
    x.reduce((sum, v, i) => sum + v * a[k * inputs + i], 0),
  );
  return Array.from({ length: outputs }, (_, o) =>
    hidden.reduce((sum, h, k) => sum + scaling * h * b[o * rank + k], 0),
  );
}

function safetensors(header: object, data: Uint8Array): Buffer {
  const text = Buffer.from(JSON.stringify(header));
  return Buffer.concat([new Uint8Array(BigUint64Array.of(BigInt(text.length)).buffer), text, data]);
}

describe("reading a PEFT adapter", () => {
  const scratch = scratchFolders();

  function withConfig(settings: object): string {
    const folder = copyOf(fixture("f32"), scratch());
    editJson(path.join(folder, "adapter_config.json"), (config: object) => Object.assign(config, settings));
    return folder;
  }

  function withWeights(content: string | Uint8Array): string {
    const folder = copyOf(fixture("f32"), scratch());
    fs.writeFileSync(path.join(folder, WEIGHTS), content);
    return folder;
  }

  for (const [name, runs] of Object.entries(RUNS)) {
    it(`gives PEFT's deltas for ${name}`, async () => {
      const { baseModel, modules } = await readAdapter(fixture(name));
      expect(baseModel).to.equal("tiny-base");
      expect(modules.map((module) => module.name)).to.have.members(Object.keys(runs));
      for (const module of modules) {
        const { activations, deltas } = runs[module.name];
        const got = activations.map((row) => deltasOf(module, row));
        expect(errorOf(got, deltas), module.name).to.be.below(1e-12);
      }
    });
  }

  it("refuses by name what PEFT saves beside plain LoRA", async () => {
    const cases = [
      ["dora", /"use_dora": DoRA/, /DoRA's magnitudes/],
      ["bias", /"lora_bias": a bias/, /holds a bias/],
      ["embedding", /an embedding's adapter/, /an embedding's adapter/],
      ["convolution", /"conv" is a convolution/, /is a convolution/],
    ] as const;
    for (const [name, message, underPlainConfig] of cases) {
      await expect(readAdapter(fixture(name))).to.be.rejectedWith(message);
      const weights = fs.readFileSync(path.join(fixture(name), WEIGHTS));
      await expect(readAdapter(withWeights(weights))).to.be.rejectedWith(underPlainConfig);
    }
  });

  it("refuses a setting that would give other deltas, or that it does not know", async () => {
    const cases: [object, string][] = [
      [{ bias: "all" }, "trained biases"],
      [{ modules_to_save: ["head"] }, "whole trained modules"],
      [{ alora_invocation_tokens: [1] }, "aLoRA"],
      [{ init_lora_weights: "pissa" }, '"pissa", which may change the base model'],
      [{ use_next_year: true }, '"use_next_year": a setting that may change'],
      [{ peft_type: "IA3" }, 'at "peft_type": expected "LORA"'],
      [{ lora_alpha: "6" }, 'at "lora_alpha"'],
      [{ use_rslora: "false" }, 'at "use_rslora"'],
      [{ r: 3 }, "the config gives it the rank 3"],
      [{ alpha_pattern: { "\\Aquery": 1 } }, "not in the syntax that Python and JavaScript share"],
      [{ alpha_pattern: { "((.*)*)*((.*)*)*x": 1 } }, "too slow to match"],
    ];
    for (const [settings, message] of cases)
      await expect(readAdapter(withConfig(settings)), message).to.be.rejectedWith(message);
    const off = { use_next_year: false, next_config: null, rank_pattern: null, modules_to_save: [] };
    expect((await readAdapter(withConfig(off))).modules[0].scaling).to.equal(3);
  });

  it("says what is wrong with a file of weights", async () => {
    const whole = fs.readFileSync(path.join(fixture("f32"), WEIGHTS));
    const pair = (a: object = {}, b: object = {}, data: Uint8Array = new Uint8Array(16)) =>
      safetensors(
        {
          "m.lora_A.weight": { dtype: "F32", shape: [2, 1], data_offsets: [0, 8], ...a },
          "m.lora_B.weight": { dtype: "F32", shape: [1, 2], data_offsets: [8, 16], ...b },
        },
        data,
      );
    const lone = { dtype: "F32", shape: [2, 1], data_offsets: [0, 8] };
    const cases: [string | Uint8Array, string][] = [
      ["", "is not a safetensors file"],
      ["version https://git-lfs.github.com/spec/v1", "Git LFS pointer"],
      [whole.subarray(0, 40), "is cut short"],
      [whole.subarray(0, -1), "is cut short"],
      [Buffer.concat([whole, Buffer.of(0)]), "bytes after its end"],
      [Buffer.concat([Buffer.alloc(8, 255), whole.subarray(8)]), "a header of over"],
      [pair({ shape: [-2, 1] }), "damaged header"],
      [pair({}, { data_offsets: [0, 8] }), "overlap"],
      [pair({ shape: [2, 5] }), "does not fit its bytes"],
      [pair({ shape: [2, 2 ** 20] }), "Lemma takes 1 to 65536 features"],
      [pair({ dtype: "I32" }), 'as "I32"'],
      [pair({}, {}, new Uint8Array(Float32Array.of(1, 2, NaN, 4).buffer)), "NaN or infinity"],
      [safetensors({ "m.lora_A.weight": lone }, new Uint8Array(8)), "has no lora_B"],
      [safetensors({ "../m.lora_A.weight": lone }, new Uint8Array(8)), "has a name that is not"],
      [safetensors({}, new Uint8Array()), "adapts 0 modules"],
    ];
    for (const [content, message] of cases)
      await expect(readAdapter(withWeights(content)), message).to.be.rejectedWith(message);
    expect((await readAdapter(withWeights(pair()))).modules[0]).to.include({ name: "m", rank: 2 });

    const pickled = scratch();
    fs.writeFileSync(path.join(pickled, "adapter_model.bin"), "");
    await expect(readAdapter(pickled)).to.be.rejectedWith("does not read pickles");
  });

  it("reads the edges of the 16-bit types", async () => {
    const read = async (dtype: string, ...words: number[]) => {
      const header = { t: { dtype, shape: [words.length], data_offsets: [0, 2 * words.length] } };
      const folder = withWeights(safetensors(header, new Uint8Array(Uint16Array.from(words).buffer)));
      return [...(await readSafetensors(path.join(folder, WEIGHTS)))[0].values()];
    };
    expect(await read("F16", 0, 1, 0x400, 0xbc00, 0x7bff)).to.deep.equal([0, 2 ** -24, 2 ** -14, -1, 65504]);
    expect(await read("BF16", 1, 0x80, 0xbfc0)).to.deep.equal([2 ** -133, 2 ** -126, -1.5]);
    await expect(read("F16", 0x7c00)).to.be.rejectedWith("NaN or infinity");
    await expect(read("BF16", 0xff80)).to.be.rejectedWith("NaN or infinity");
  });
});
