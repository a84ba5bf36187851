// What of a job may outlast its input.

import { createCipheriv, randomBytes } from "node:crypto";
import type { Hex } from "../../receipt/names";
import type { Private } from "../../sdk/protocol";
import { LemmaError } from "../../support/errors";

const NUMBER = /(?<![\w-])-?(0x[0-9a-f]+|\d+(?:[.,]\d+)*(e[+-]?\d+)?)(?!\w)/gi;
const QUOTED = /"(?:[^"\\]|\\.)*"/g;

/** Its message is known to hold nothing of an input. */
export class PublicError extends LemmaError {}

/** For a job's record. Any number in a message may have come from the input, and so may an email's or a URL's text. */
export function shownError(error: unknown): string {
  if (!(error instanceof LemmaError))
    return `Lemma failed unexpectedly (${error instanceof Error ? error.name : "no error"}). Run the same input with \`lemma prove\`, and report what it prints.`;
  const { name, message } = error;
  if (error instanceof PublicError || name === "UnsatisfiedError") return message;
  // A reason is the Prover's own text. A custom error's arguments are often the function's.
  if (name === "ProverRevertedError") return message.replace(/(with the error "\w*)\((?!\)").*"/s, '$1(…)"');
  return (
    name === "NotGenuineError" ? message.replace(QUOTED, "…").replace(/\S*[\w-][.@][\w-]\S*/g, "…") : message
  ).replace(NUMBER, "…");
}

/** The secret is deleted with the input, after which only the requester can read this. */
export function encrypt(value: Private, secret: Hex): Hex {
  const nonce = randomBytes(12);
  const cipher = createCipheriv("aes-256-gcm", Buffer.from(secret.slice(2), "hex"), nonce);
  const parts = [nonce, cipher.update(JSON.stringify(value)), cipher.final(), cipher.getAuthTag()];
  return `0x${Buffer.concat(parts).toString("hex")}`;
}
