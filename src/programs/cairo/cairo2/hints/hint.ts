import type { HintSchema, NamedHint } from "../../hints";
import type { Felt } from "../../vm/values";

/** As `defineHint`, with none of its checks. A field that the function does not need is left out of its schema. */
export function hint<const Schema extends HintSchema>(
  name: string,
  schema: Schema,
  run: NamedHint<Schema>["run"],
): NamedHint {
  return { name, schema, run };
}

export function bit(holds: boolean): Felt {
  return holds ? 1n : 0n;
}
