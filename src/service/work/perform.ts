// Does one piece of work, in an executor's process.

import type { Task } from "../../programs/contract/bundle";
import { LemmaError, messageOf } from "../../support/errors";
import type { Outcome } from "../jobs/jobs";
import { proveCircuit, provePart, proveWithImported } from "./circuits";
import { bytesOfFelts, encrypt, shownError } from "./privacy";
import type { Bench, Done, Work } from "./work";

/** It never rejects. */
export async function perform(bench: Bench, work: Work): Promise<Outcome> {
  const { secret } = work;
  try {
    const { opening, ...outcome } = await done(bench, work);
    return { ...outcome, ...(opening && secret && { encrypted: encrypt({ opening }, secret) }) };
  } catch (error) {
    return {
      error: errorOf(work, error),
      ...(secret && { encrypted: encrypt({ error: messageOf(error) }, secret) }),
    };
  }
}

function errorOf(work: Work, error: unknown): string {
  // Block numbers are no secret.
  if (work.type === "ancestry" && error instanceof LemmaError) return error.message;
  if (work.type === "attest") return shownError(error, (work.request as Pick<Task, "call">).call.data);
  if (work.type === "cairo") return shownError(error, bytesOfFelts(work.input.args));
  if (work.type === "attest cairo") return shownError(error, bytesOfFelts(work.request.cairo.args));
  return shownError(error, work.type === "call" ? work.data : undefined);
}

async function done(bench: Bench, work: Work): Promise<Done> {
  switch (work.type) {
    case "circuit":
      return proveCircuit(bench, work);
    case "imported":
      return proveWithImported(bench, work);
    case "part":
      return provePart(bench, work);
    case "call":
      return (await import("./calls")).proveCall(bench, work);
    case "attest":
      return (await import("./calls")).attest(bench, work);
    case "query":
      return (await import("./queries")).prove(bench, work);
    case "attest query":
      return (await import("./queries")).attest(bench, work);
    case "cairo":
      return (await import("./cairo")).prove(bench, work);
    case "attest cairo":
      return (await import("./cairo")).attest(bench, work);
    case "ancestry":
      return (await import("./calls")).proveAncestry(bench, work);
  }
}
