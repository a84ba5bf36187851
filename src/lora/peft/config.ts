// adapter_config.json. PEFT gains variants with each release, so a setting is refused unless it is off or
// is known to leave the deltas as scaling · B · A · x.

import { runInNewContext } from "node:vm";
import { parseDocument, readJson } from "../../receipt/json-file";
import { LemmaError, quote } from "../../support/errors";
import * as z from "../../support/schema";

const MATCH_TIMEOUT_MS = 2000;
const PLAIN_LORA = "Lemma proves plain LoRA on linear layers. Train or convert the adapter without it.";

/** They say which modules have tensors, or how those were trained or are merged. */
const HARMLESS = new Set([
  ...["auto_mapping", "inference_mode", "peft_version", "revision", "task_type", "runtime_config"],
  ...["target_modules", "exclude_modules", "layers_to_transform", "layers_pattern"],
  ...["lora_dropout", "eva_config", "megatron_core", "qalora_group_size", "merge_weights"],
  // It transposes the base layer's weight. A and B are stored and applied the same way with it.
  "fan_in_fan_out",
]);

const VARIANTS = new Map([
  ["use_dora", "DoRA, which rescales the base layer's output"],
  ["use_qalora", "QA-LoRA, which pools the activations"],
  ["bias", "trained biases"],
  ["lora_bias", "a bias on B"],
  ["modules_to_save", "whole trained modules"],
  ["trainable_token_indices", "trained embeddings"],
  ["alora_invocation_tokens", "aLoRA, which adapts only some tokens"],
  ["layer_replication", "repeated layers, which make another base model"],
  ["target_parameters", "adapted parameters, as in a mixture of experts"],
]);

/** The others, such as PiSSA, OLoRA and LoftQ, also change the base model's weights. */
const PLAIN_STARTS: unknown[] = [true, false, "gaussian", "eva", "orthogonal"];

const rank = z.int().min(1);
const alpha = z.custom<number>(Number.isFinite, "expected a number");
const fields = {
  peft_type: z.literal("LORA"),
  base_model_name_or_path: z.string().max(1000).optional(),
  r: rank,
  lora_alpha: alpha,
  use_rslora: z.enum([true, false]).optional(),
  rank_pattern: z.record(rank).optional(),
  alpha_pattern: z.record(alpha).optional(),
};
/** PEFT writes null for a setting that is unset. */
const schema = new z.Schema((json) => {
  const set = Object.entries(z.record(z.custom(() => true, "")).read(json)).filter(
    ([, value]) => value !== null,
  );
  return z.object(fields).read(Object.fromEntries(set));
});

export interface AdapterConfig {
  /** Empty if the file does not say. */
  readonly baseModel: string;
  settingsOf(module: string): { rank: number; scaling: number };
}

export async function readConfig(file: string): Promise<AdapterConfig> {
  const subject = `The adapter's config ${quote(file)}`;
  const json = await readJson(file, "adapter's config");
  const format = { version: Infinity, schema, remedy: "Give the file that PEFT's save_pretrained wrote." };
  const config = parseDocument(json, subject, format);
  for (const [name, value] of Object.entries(json as object)) {
    const variant = variantOf(name, value);
    if (variant !== undefined)
      throw new LemmaError(`${subject} sets ${quote(name)}: ${variant}.`, PLAIN_LORA);
  }
  return {
    baseModel: config.base_model_name_or_path ?? "",
    settingsOf: (module) => {
      const rank = lookUp(config.rank_pattern ?? {}, module, subject) ?? config.r;
      const alpha = lookUp(config.alpha_pattern ?? {}, module, subject) ?? config.lora_alpha;
      return { rank, scaling: alpha / (config.use_rslora ? Math.sqrt(rank) : rank) };
    },
  };
}

function variantOf(name: string, value: unknown): string | undefined {
  const isEmpty = typeof value === "object" && Object.keys(value ?? {}).length === 0;
  const isOff = isEmpty || value === false || (name === "bias" && value === "none");
  if (isOff || HARMLESS.has(name) || Object.hasOwn(fields, name)) return undefined;
  if (name !== "init_lora_weights") return VARIANTS.get(name) ?? "a setting that may change the deltas";
  if (PLAIN_STARTS.includes(value)) return undefined;
  return `${quote(typeof value === "string" ? value : JSON.stringify(value))}, which may change the base model or the deltas`;
}

/** As in PEFT, the first pattern wins that matches the whole name, or all of it after a dot. */
function lookUp(patterns: Record<string, number>, module: string, subject: string): number | undefined {
  const found = Object.keys(patterns).filter((pattern) => matches(pattern, module, subject));
  // JavaScript moves a key that is a whole number to the front, so its place in the file is lost.
  if (/^\d+$/.test(found[0] ?? "") && found.some((each) => patterns[each] !== patterns[found[0]])) {
    throw new LemmaError(
      `${subject} has the patterns ${found.map(quote).join(" and ")}, which disagree on ${quote(module)}.`,
      "Keep the one that comes first in the file.",
    );
  }
  return found.length > 0 ? patterns[found[0]] : undefined;
}

function matches(pattern: string, module: string, subject: string): boolean {
  // Most patterns are names, and need no guard against backtracking.
  const isName = /^[\w.]*$/.test(pattern);
  try {
    // The u flag makes an error of the escapes that only Python knows, which would otherwise be letters.
    const expression = new RegExp(`^(?:.*\\.)?(?:${pattern})$`, "u");
    if (isName) return expression.test(module);
    const options = { timeout: MATCH_TIMEOUT_MS };
    return runInNewContext("expression.test(module)", { expression, module }, options) === true;
  } catch (cause) {
    throw new LemmaError(
      `${subject} has the pattern ${quote(pattern)}, which is too slow to match, or is not in the syntax that Python and JavaScript share.`,
      "List the modules by name instead.",
      { cause },
    );
  }
}
