// Lemma's own methods.

import { checkCalldata } from "../../programs/contract/limits";
import { readRequest } from "../../programs/contract/request";
import { isQueryRequest, readQueryRequest } from "../../programs/query/request";
import { parseContext } from "../../receipt/context";
import { bytes32Schema } from "../../receipt/names";
import type { Job, JobList } from "../../sdk/protocol";
import * as z from "../../support/schema";
import { infoOf } from "../catalog";
import type { StoredJob } from "../jobs/jobs";
import { asBadParams, Refusal } from "../refusal";
import { method, type Method } from "./method";
import { cairoRefOf, labelOf, queryRefOf, refOf, workFor } from "./orders";

const [DEFAULT_LISTED, MAX_LISTED] = [50, 200];
/** The store's own fields stay in it. */
const SHOWN: (keyof Job)[] = [
  "hash",
  "program",
  "id",
  "seal",
  "state",
  "createdAt",
  "startedAt",
  "endedAt",
  "receipt",
  "args",
  "error",
  "encrypted",
  "submission",
];

export const hashParams = z.strictObject({ hash: bytes32Schema });
const structure = z.custom<object>(
  (json) => typeof json === "object" && json !== null,
  "expected an object or a list",
);

const proveParams = z.strictObject({
  program: z.string(),
  input: structure,
  chainId: z.int().optional(),
  context: z.string().optional(),
  opening: structure.optional(),
  roots: structure.optional(),
  seconds: z.int().min(1).optional(),
  secret: bytes32Schema.optional(),
});

export const OWN_METHODS: Record<string, Method> = {
  lemma_listPrograms: ({ catalog }) => catalog.programs.map(infoOf),

  lemma_prove: method(proveParams, async (desk, caller, { program, chainId, context, seconds, ...order }) => {
    const served = desk.catalog.named(program, chainId);
    const work = await asBadParams(() => workFor(desk, served, { ...order, context: parseContext(context) }));
    return desk.intake.accept(caller, labelOf(served), work, seconds);
  }),

  lemma_getJob: method(hashParams, async ({ intake }, caller, { hash }) =>
    shown(await intake.jobOf(caller, hash)),
  ),

  lemma_listJobs: method(
    z.strictObject({ limit: z.int().min(1).max(MAX_LISTED).optional() }).optional(),
    async ({ intake, catalog, submitter }, caller, params): Promise<JobList> => ({
      // What a list has no use for is the larger part.
      jobs: (await intake.jobs.list(caller.owner, params?.limit ?? DEFAULT_LISTED)).map((job) =>
        shown({ ...job, args: undefined, encrypted: undefined }),
      ),
      now: Date.now(),
      canSubmit: catalog.chainIds.some((chainId) => submitter.paysOn(chainId)),
      budget: await intake.budgetOf(caller),
    }),
  ),

  lemma_submit: method(hashParams, async ({ intake, submitter }, caller, { hash }) =>
    submitter.submit(await intake.jobOf(caller, hash)),
  ),

  lemma_prepare: method(hashParams, async ({ intake, submitter }, caller, { hash }) => {
    await submitter.prepare(await intake.jobOf(caller, hash));
    return true;
  }),

  // The id says which models the run used, so an operator signs only under one that its own give.
  lemma_attest: async (desk, caller, request) => {
    if (Object.hasOwn(request ?? {}, "cairo")) {
      const { readCairoRequest } = await import("../../programs/cairo/settle/request");
      const checked = await asBadParams(() => readCairoRequest(request, "The request"));
      const served = desk.catalog.attested("cairo", checked.id, checked.anchor.chainId);
      return desk.intake.errand(caller, labelOf(served), {
        type: "attest cairo",
        request: checked,
        ...cairoRefOf(served),
      });
    }
    if (isQueryRequest(request)) {
      const { plan, anchor } = await asBadParams(() => readQueryRequest(request, "The request"));
      const served = desk.catalog.attested("query", plan.hash, anchor.chainId);
      return desk.intake.errand(caller, labelOf(served), {
        type: "attest query",
        request,
        ...queryRefOf(served),
      });
    }
    const { id, call, anchor } = await asBadParams(() => readRequest(request, "The request"));
    await asBadParams(() => checkCalldata(call.data));
    const served = desk.catalog.calledBy(call.prover, call.data, anchor.chainId);
    if (served.prover.seal !== "attested" || served.prover.id !== id)
      throw new Refusal(
        "params",
        `The request is not of this service's ${served.prover.program}, under an attested seal.`,
        "Check that both have the same deployment and models.",
      );
    return desk.intake.errand(caller, labelOf(served), { type: "attest", request, ...refOf(desk, served) });
  },
};

function shown(job: StoredJob): Job {
  return Object.fromEntries(SHOWN.map((field) => [field, job[field]])) as unknown as Job;
}
