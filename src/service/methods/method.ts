import type { Key } from "../../receipt/key";
import { quote } from "../../support/errors";
import type { Schema } from "../../support/schema";
import type { Catalog } from "../catalog";
import type { Caller, Intake } from "../intake";
import type { KeyRef } from "../key-files";
import { Refusal } from "../refusal";
import type { Submitter } from "../submitter";

/** What a server's methods work with. */
export interface Desk {
  readonly catalog: Catalog;
  readonly intake: Intake;
  readonly submitter: Submitter;
  refTo(key: Key): KeyRef;
}

export type Method = (desk: Desk, caller: Caller, params: unknown) => unknown;

export function method<Params>(
  schema: Schema<Params>,
  run: (desk: Desk, caller: Caller, params: Params) => unknown,
): Method {
  return (desk, caller, params) => {
    const result = schema.safeParse(params);
    if (result.success) return run(desk, caller, result.data);
    const { path, message } = result.error;
    const place = path.length > 0 ? ` at ${quote(path.join("."))}` : "";
    throw new Refusal(
      "params",
      `The params are malformed${place}: ${message}.`,
      "Lemma's docs/rpc.md gives each method's.",
    );
  };
}
