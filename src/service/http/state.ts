// The five routes of HDP's state server. Every token has every trie: a write replaces nothing, so none needs an owner.

import { type Context, Hono } from "hono";
import { StateStore, UnknownRootError } from "../../programs/cairo/state/store";
import {
  type Action,
  either,
  feltText,
  hex,
  keyText,
  listOf,
  MAX_BATCH,
} from "../../programs/cairo/state/wire";
import { quote } from "../../support/errors";
import * as z from "../../support/schema";
import type { Log } from "../log";
import { Refusal } from "../refusal";
import type { Limits } from "../settings";
import type { Env } from "./access";
import type { Metrics } from "./metrics";
import { bodyOf, jsonIn, refusalOf } from "./rpc";

/** Of a new trie, which is hashed on the server's own thread. */
const MAX_KEYS = 4096;
/** JSON-RPC answers these with 200. */
const STATUSES: Partial<Record<Refusal["kind"], 400 | 500>> = { params: 400, failed: 500 };

const [felt, key] = [feltText, keyText].map((text) => text.transform(BigInt));
const trie = { trie_label: felt, trie_root: felt };
const read = z.object({ ...trie, key }).transform(actionOf);
const write = z
  .object({ ...trie, key, value: felt })
  .transform((fields) => ({ ...actionOf(fields), value: fields.value }));
const create = z
  .object({ trie_label: felt, keys: listOf(key, MAX_KEYS), values: listOf(felt, MAX_KEYS) })
  .refine(({ keys, values }) => keys.length === values.length, {
    path: ["values"],
    error: "expected one for each key",
  })
  .refine(({ keys }) => new Set(keys).size === keys.length, {
    path: ["keys"],
    error: "expected each only once",
  });
const action = either({ Read: read, Write: write }).transform((one) =>
  "Read" in one ? one.Read : one.Write,
);

export function stateRoutes(folder: string, { bodyBytes }: Limits, metrics: Metrics, log: Log): Hono<Env> {
  const store = new StateStore(folder);
  const app = new Hono<Env>();
  const route = <Given>(
    method: "GET" | "POST",
    name: string,
    schema: z.Schema<Given>,
    answer: (given: Given) => Promise<object>,
  ): void =>
    void app.on(method, `/${name}`, async (c: Context<Env>) => {
      metrics.count("calls", name);
      const json = method === "GET" ? c.req.query() : jsonIn(await bodyOf(c.env.incoming, bodyBytes));
      const result = schema.safeParse(json);
      if (result.success) return c.json(await answer(result.data));
      const { path, message } = result.error;
      const place = path.length > 0 ? ` at ${quote(path.join("."))}` : "";
      throw new Refusal(
        "params",
        `The request is malformed${place}: ${message}.`,
        "See Lemma's docs/state.md.",
      );
    });

  route("POST", "create_trie", create, async ({ trie_label, keys, values }) => {
    const { root } = await store.create(trie_label, new Map(keys.map((each, i) => [each, values[i]])));
    return { trie_root: hex(root) };
  });
  route("GET", "read", read, async (slot) => {
    const value = await store.read(slot);
    return { key: hex(slot.key), value: value === 0n ? null : hex(value) };
  });
  route("POST", "write", write, async ({ value, ...slot }) => {
    const { root, position } = await store.put(slot, value);
    return { trie_id: position, trie_root: hex(root), key: hex(slot.key), value: hex(value) };
  });
  route("GET", "get_trie_root_node_idx", z.object(trie), async ({ trie_label, trie_root }) => {
    const { root, position } = await store.find(trie_label, trie_root);
    return { trie_root_node_idx: position, trie_root: hex(root) };
  });
  route(
    "POST",
    "get_state_proofs",
    z.object({ actions: listOf(action, MAX_BATCH) }),
    async ({ actions }) => ({
      state_proofs: await store.proofs(actions),
    }),
  );

  return app.onError((error, c) => {
    if (error instanceof UnknownRootError) return c.json({ error: error.problem }, 404);
    const { kind, message, status } = refusalOf(error, log);
    metrics.count("refusals", kind);
    return c.json({ error: message }, STATUSES[kind] ?? status);
  });
}

function actionOf(fields: Record<"trie_label" | "trie_root" | "key", bigint>): Action {
  return { label: fields.trie_label, root: fields.trie_root, key: fields.key };
}
