// A LoRA adapter, from the folder that PEFT's save_pretrained writes.

import { existsSync } from "node:fs";
import path from "node:path";
import { LemmaError, quote } from "../../support/errors";
import { LIMITS, moduleNameSchema } from "../limits";
import { readConfig } from "./config";
import { readSafetensors, type StoredTensor } from "./safetensors";

const CONFIG_FILE = "adapter_config.json";
const WEIGHTS_FILE = "adapter_model.safetensors";
const FACTOR = /^(?:base_model\.model\.)?(.+)\.lora_([AB])\.weight$/;

/** What else PEFT stores, by the part of the name that gives it away. */
const OTHERS: readonly [RegExp, string][] = [
  [/lora_magnitude_vector/, "DoRA's magnitudes"],
  [/lora_embedding_[AB]/, "an embedding's adapter"],
  [/\.bias$/, "a bias"],
];

/** A token's deltas are scaling · b · a · x. */
export interface FloatModule {
  readonly name: string;
  readonly inputs: number;
  readonly outputs: number;
  readonly rank: number;
  readonly scaling: number;
  /** [rank, inputs] */
  readonly a: Float32Array;
  /** [outputs, rank] */
  readonly b: Float32Array;
}

export interface Adapter {
  readonly baseModel: string;
  /** In the order of their names. */
  readonly modules: readonly FloatModule[];
}

export async function readAdapter(folder: string): Promise<Adapter> {
  const file = path.join(folder, WEIGHTS_FILE);
  if (!existsSync(file)) {
    throw new LemmaError(
      `${quote(folder)} is not a folder with ${WEIGHTS_FILE} in it.`,
      existsSync(path.join(folder, "adapter_model.bin"))
        ? "Lemma does not read pickles. Save the adapter again, with safe_serialization=True."
        : "Give the folder that PEFT's save_pretrained wrote.",
    );
  }
  const config = await readConfig(path.join(folder, CONFIG_FILE));
  const factors = factorsOf(await readSafetensors(file), file);
  const modules = [...factors.keys()].sort().map((name): FloatModule => {
    const refusal = (problem: string, remedy = "Save the adapter again."): LemmaError =>
      new LemmaError(`In ${quote(file)}, the module ${quote(name)} ${problem}.`, remedy);
    if (!moduleNameSchema.safeParse(name).success)
      throw refusal("has a name that is not up to 200 letters, digits, dots, - and _", "Rename it.");
    const { A, B } = factors.get(name)!;
    if (A === undefined || B === undefined) throw refusal(`has no lora_${A ? "B" : "A"}`);
    if (A.shape.length > 2) throw refusal("is a convolution", "Adapt only linear layers.");

    const { rank, scaling } = config.settingsOf(name);
    const [inputs, outputs] = [A.shape[1], B.shape[0]];
    if (A.shape.join() !== `${rank},${inputs}` || B.shape.join() !== `${outputs},${rank}`) {
      throw refusal(
        `has the shapes [${A.shape.join(", ")}] and [${B.shape.join(", ")}], and the config gives it the rank ${rank}`,
        `Check that ${CONFIG_FILE} belongs to these weights.`,
      );
    }
    if (rank > LIMITS.rank || [inputs, outputs].some((width) => width < 1 || width > LIMITS.features)) {
      throw refusal(
        `maps ${inputs} features to ${outputs} at rank ${rank}`,
        `Lemma takes 1 to ${LIMITS.features} features, and a rank of up to ${LIMITS.rank}.`,
      );
    }
    return { name, inputs, outputs, rank, scaling, a: A.values(), b: B.values() };
  });
  return { baseModel: config.baseModel, modules };
}

type Factors = Partial<Record<string, StoredTensor>>;

function factorsOf(tensors: readonly StoredTensor[], file: string): Map<string, Factors> {
  const modules = new Map<string, Factors>();
  for (const tensor of tensors) {
    const [, module, factor] = FACTOR.exec(tensor.name) ?? [];
    if (module === undefined || modules.get(module)?.[factor] !== undefined) {
      const kind = OTHERS.find(([mark]) => mark.test(tensor.name))?.[1];
      throw new LemmaError(
        `${quote(file)} holds ${kind ?? "more than one lora_A and lora_B for each module"}: ${quote(tensor.name)}.`,
        "Lemma proves plain LoRA on linear layers. Train or save the adapter without it.",
      );
    }
    modules.set(module, { ...modules.get(module), [factor]: tensor });
  }
  if (modules.size > 0 && modules.size <= LIMITS.modules) return modules;
  throw new LemmaError(
    `${quote(file)} adapts ${modules.size} modules.`,
    `Lemma takes 1 to ${LIMITS.modules}.`,
  );
}
