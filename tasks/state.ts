import { feltNamed } from "../src/programs/cairo/state/names";
import { openState } from "../src/programs/cairo/state/open";
import { proveValue } from "../src/programs/cairo/state/record";
import type { StateSource } from "../src/programs/cairo/state/source";
import { hex } from "../src/programs/cairo/state/wire";
import { LemmaError } from "../src/support/errors";
import type { StateOptions, StateResult } from "./api";
import type { Project } from "./project";
import { fields } from "./terminal/format";

export function stateOf({ config }: Project): Promise<StateSource> {
  return openState(config.state);
}

export async function perform(project: Project, options: StateOptions): Promise<StateResult> {
  const [label, key, root] = (["label", "key", "root"] as const).map((name) => {
    if (options[name] !== undefined) return feltNamed(options[name], name);
    throw new LemmaError(`No ${name} is given.`, "Write `lemma state <label> <key> --root <root>`.");
  });
  const { value, proof } = await proveValue(await stateOf(project), { label, root, key });
  return {
    label: hex(label),
    root: hex(root),
    key: hex(key),
    value: hex(value),
    proof: proof.map((node) => node.map(hex)) as StateResult["proof"],
  };
}

export function describe({ value, proof, ...slot }: StateResult): string[] {
  const found = BigInt(value) === 0n ? "absent" : `${value} (${BigInt(value)})`;
  return fields({ ...slot, value: found, proof: JSON.stringify(proof) });
}
