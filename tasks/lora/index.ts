import { checkReceipts, publish, serve } from "../../src/lora";
import { LemmaError, quote } from "../../src/support/errors";
import type { LoraOptions, LoraResults } from "../api";
import type { Project } from "../project";
import { suggest } from "../suggest";

export { describe, failureOf } from "./describe";

type Action = keyof LoraResults;

/** A flag that an action ignored could pass for one that it had acted on. */
const FLAGS: Record<Action, { required: string[]; optional: string[] }> = {
  publish: { required: ["name", "out"], optional: ["tokens", "curve"] },
  audit: { required: [], optional: ["contributions", "ptau"] },
  serve: { required: ["budget"], optional: ["host", "port", "queue", "rate"] },
  query: { required: ["urls", "module", "input"], optional: ["out", "receipts", "audited", "trustOwner"] },
  check: { required: ["receipts"], optional: [] },
};

export async function perform(project: Project, options: LoraOptions): Promise<LoraResults[Action]> {
  const { reporter } = project;
  const { keys } = project.config;
  checkOptions(options);
  switch (options.action) {
    case "publish":
      return {
        action: "publish",
        ...(await publish({ ...options, adapter: options.adapters[0], keys, reporter })),
      };
    case "audit":
      return (await import("./audit")).audit(project, options);
    case "serve":
      return { action: "serve", ...(await serve({ ...options, keys, reporter })) };
    case "query":
      return (await import("./query")).query(project, options);
    case "check":
      reporter.note(
        "A receipt is as sound as its key. Compare each commitment with what `lora audit` gave you.",
      );
      return { action: "check", ...(await checkReceipts(options)) };
  }
}

function checkOptions(options: LoraOptions): void {
  const { action, adapters } = options;
  if (!Object.hasOwn(FLAGS, action))
    throw new LemmaError(
      `lora has no action ${quote(String(action))}.`,
      suggest(String(action), Object.keys(FLAGS)),
    );
  const { required, optional } = FLAGS[action];
  const given = Object.entries(options).flatMap(([flag, value]) => (value === undefined ? [] : [flag]));
  const known = ["action", "adapters", "reporter", ...required, ...optional];
  const stray = given.find((flag) => !known.includes(flag))?.replace("trustOwner", "trust-owner");
  if (stray !== undefined) throw new LemmaError(`lora ${action} does not take --${stray}.`, "Leave it out.");
  const missing = required.find((flag) => !given.includes(flag));
  if (missing !== undefined)
    throw new LemmaError(`lora ${action} needs --${missing}.`, "See `lemma lora --help`.");
  if ((action === "publish" || action === "audit") && adapters?.length !== 1)
    throw new LemmaError(`lora ${action} takes one adapter.`, "Run it once for each.");
}
