// What of a job may outlast its input.

import { createCipheriv, randomBytes } from "node:crypto";
import type { Hex } from "../../receipt/names";
import type { Private } from "../../sdk/protocol";
import { LemmaError } from "../../support/errors";

const NUMBER = /(?<![\w-])-?(0x[0-9a-f]+|\d+(?:[.,]\d+)*(e[+-]?\d+)?)(?!\w)/gi;
const QUOTED = /"(?:[^"\\]|\\.)*"/g;
const CUSTOM_ERROR = /^[^"]*with the error "/;
const ECHO_LENGTH = 4;

/** Its message is known to hold nothing of an input. */
export class PublicError extends LemmaError {}

/**
 * For a job's record. Any number in a message may have come from the input, and so may an email's or a URL's text, and
 * whatever a Prover says that is also in its `calldata`.
 */
export function shownError(error: unknown, calldata: Hex = "0x"): string {
  if (!(error instanceof LemmaError))
    return `Lemma failed unexpectedly (${error instanceof Error ? error.name : "no error"}). Run the same input with \`lemma prove\`, and report what it prints.`;
  const { name, message } = error;
  if (error instanceof PublicError || name === "UnsatisfiedError") return message;
  if (name === "NotGenuineError")
    return message
      .replace(QUOTED, "…")
      .replace(/\S*[\w-][.@][\w-]\S*/g, "…")
      .replace(NUMBER, "…");
  // A custom error's arguments are often the function's.
  if (name === "ProverRevertedError" && CUSTOM_ERROR.test(message))
    return message.replace(/(with the error "\w*)\((?!\)").*"/s, '$1(…)"');
  const isProgramsOwn = name === "ProverRevertedError" || name === "CairoPanic";
  const bytes = Buffer.from(calldata.slice(2), "hex");
  return message
    .replace(QUOTED, (quoted) =>
      withoutEchoes(isProgramsOwn ? quoted.replace(/\w*\d\w*/g, "…") : quoted, bytes),
    )
    .replace(NUMBER, "…");
}

/** A Cairo program's arguments, as the `calldata` that its errors must not echo. */
export function bytesOfFelts(felts: readonly string[]): Hex {
  const digits = felts.map((each) =>
    /^(\d{1,80}|0x[\da-f]{1,64})$/i.test(each) ? BigInt(each).toString(16) : "",
  );
  return `0x${digits.map((each) => (each.length % 2 ? `0${each}` : each)).join("")}`;
}

/** Drops each word that has a few characters in a row from the calldata. */
function withoutEchoes(quoted: string, calldata: Buffer): string {
  const isEcho = (word: string): boolean => {
    const letters = [...word];
    return letters.some(
      (_, at) =>
        at + ECHO_LENGTH <= letters.length && calldata.includes(letters.slice(at, at + ECHO_LENGTH).join("")),
    );
  };
  return quoted.replace(/[^\s"]+/g, (word) => (isEcho(word) ? "…" : word));
}

/** The secret is deleted with the input, after which only the requester can read this. */
export function encrypt(value: Private, secret: Hex): Hex {
  const nonce = randomBytes(12);
  const cipher = createCipheriv("aes-256-gcm", Buffer.from(secret.slice(2), "hex"), nonce);
  const parts = [nonce, cipher.update(JSON.stringify(value)), cipher.final(), cipher.getAuthTag()];
  return `0x${Buffer.concat(parts).toString("hex")}`;
}
