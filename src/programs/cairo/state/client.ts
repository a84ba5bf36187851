// A state server, as a source.

import { fetchJson, urlOf } from "../../../notary/fetch-json";
import { LemmaError } from "../../../support/errors";
import * as z from "../../../support/schema";
import type { Felt } from "../vm/values";
import type { StateSource } from "./source";
import {
  type Action,
  feltText,
  fieldsOf,
  MAX_BATCH,
  type Slot,
  type StateProof,
  stateProofsSchema,
} from "./wire";

const PARTY = "The state server";
/** Enough for a batch of writes to a trie of full depth. */
const MAX_BYTES = 2 ** 25;
const TIMEOUT_MS = 60_000;
const MAX_TRIES = 3;

export class StateClient implements StateSource {
  readonly #base: URL;
  readonly #token?: string;

  constructor(url: string, token?: string) {
    this.#base = urlOf(url, "the state server");
    this.#base.pathname = this.#base.pathname.replace(/\/?$/, "/");
    this.#token = token;
  }

  async read(slot: Slot): Promise<Felt> {
    const route = `read?${String(new URLSearchParams(fieldsOf(slot)))}`;
    return BigInt((await this.#ask(route, z.object({ value: feltText.nullable() }))).value ?? 0);
  }

  async write(slot: Slot, value: Felt): Promise<Felt> {
    const answer = await this.#ask("write", z.object({ trie_root: feltText }), fieldsOf({ ...slot, value }));
    return BigInt(answer.trie_root);
  }

  async proofs(all: readonly Action[]): Promise<StateProof[]> {
    const proofs: StateProof[] = [];
    while (proofs.length < all.length) {
      const actions = all
        .slice(proofs.length, proofs.length + MAX_BATCH)
        .map((action) => ({ [action.value === undefined ? "Read" : "Write"]: fieldsOf(action) }));
      const schema = z.object({ state_proofs: stateProofsSchema.min(actions.length).max(actions.length) });
      proofs.push(...(await this.#ask("get_state_proofs", schema, { actions })).state_proofs);
    }
    return proofs;
  }

  async #ask<Answer>(route: string, schema: z.Schema<Answer>, body?: unknown): Promise<Answer> {
    const json = await this.#fetch(new URL(route, this.#base), body);
    const result = schema.safeParse(json);
    if (result.success) return result.data;
    throw new LemmaError(
      `${PARTY} at ${this.#base.host} gives a malformed answer: ${result.error.message}.`,
      "Check lemma.stateUrl.",
    );
  }

  async #fetch(url: URL, body: unknown): Promise<unknown> {
    const request = { party: PARTY, token: this.#token, body, maxBytes: MAX_BYTES, timeoutMs: TIMEOUT_MS };
    for (let tries = 1; ; tries++) {
      try {
        return await fetchJson(url, request);
      } catch (cause) {
        if (!(cause instanceof LemmaError)) throw cause;
        // A server closes an idle connection, and a busy run does not notice. Any request may be sent twice.
        if (cause.cause instanceof TypeError && tries < MAX_TRIES) continue;
        throw new LemmaError(cause.problem, "Check the root, lemma.stateUrl and LEMMA_STATE_TOKEN.", {
          cause,
        });
      }
    }
  }
}
