// The tasks that seal a run, and that check a seal: `deploy`, `gateway`, `prove`, `attest` and `verify`.

import { type Connection, withConnection } from "../../src/chain/connection";
import { factOf, isRegistered, sealOfFacts } from "../../src/programs/cairo/settle/fact";
import type { NamedCairo } from "../../src/programs/cairo/settle/open";
import { checkRequest, proveCairo } from "../../src/programs/cairo/settle/prove";
import { receiptOfCairo, type Result, resultIn, shownOf } from "../../src/programs/cairo/settle/receipt";
import type { CairoRequest } from "../../src/programs/cairo/settle/request";
import { asClaimed, assertOfChain, findRegistration, type Registration } from "../../src/programs/registered";
import type { Hex } from "../../src/receipt/names";
import { InvalidReceiptError } from "../../src/receipt/outputs";
import { type Receipt, saveReceipt } from "../../src/receipt/receipt";
import type { SealedReceipt } from "../../src/receipt/sealed";
import { LemmaError, quote } from "../../src/support/errors";
import type {
  DeployOptions,
  DeployResult,
  GatewayOptions,
  GatewayResult,
  ProgramOptions,
  ProveOptions,
  ProveResult,
  VerifyResult,
} from "../api";
import { networkNamed } from "../networks";
import type { Project } from "../project";
import { byFile } from "../sealed/by-file";
import { assertOnChain, type Checked } from "../sealed/checked";
import * as sealed from "../sealed/register";
import { checkKeylessSeal, recordsFor } from "../sealed/verify";
import { siteOf } from "../sealed/view";
import { type CairoChoice, cairoNamed } from "./choice";
import { inputOf, open } from "./run";

export async function deploy(
  project: Project,
  choice: CairoChoice,
  options: DeployOptions,
): Promise<DeployResult> {
  return sealed.deploy(project, await open(project, choice), options);
}

export function registerOrStop(
  project: Project,
  choice: CairoChoice,
  options: GatewayOptions,
): Promise<GatewayResult> {
  const named = { noun: "program", program: choice.name } as const;
  return sealed.registerOrStop(project, named, () => open(project, choice), options);
}

export async function prove(
  project: Project,
  choice: CairoChoice,
  options: ProveOptions & { context: Hex },
): Promise<ProveResult> {
  const { out } = options;
  const named = await open(project, choice);
  const input = await inputOf(named, options);
  const receipt = await here(project, async (connection) => {
    const bound = { ...named, ...(await sealed.deployed(project, connection, named)) };
    return proveCairo(siteOf(project, connection), bound, input, {
      ...options,
      askOthers: byFile(connection, out),
    });
  });
  if (out !== undefined) await saveReceipt(out, receipt);
  const shown = shownOf(named, resultIn(named, asClaimed(receipt)));
  return {
    program: named.program,
    id: named.id,
    ...shown,
    constraints: 0,
    receipt,
    ...(out && { path: out }),
  };
}

export async function attest(project: Project, request: CairoRequest): Promise<Checked> {
  const remedy = "Add it to lemma.programs, with the same file and settings.";
  const named = await ownCopy(project, { program: request.program }, false, remedy);
  return here(project, async (connection) => {
    assertOnChain(connection, request.anchor.chainId);
    const claim = await checkRequest(siteOf(project, connection), named, request);
    const { judge } = await registered(connection, named);
    return { connection, judge, claim, receiptWith: (seal) => receiptOfCairo(named, claim, seal) };
  });
}

/** Against the project's own program, or the one that `key` names. */
export async function verify(
  project: Project,
  given: Receipt,
  { key, entry, args, opening }: { key?: string; entry?: string; args?: string | object; opening?: string },
): Promise<VerifyResult> {
  const options = { program: key ?? given.program, entry, args, opening };
  const named = await ownCopy(project, options, key !== undefined, "Give its name or its file as --key.");
  const { program, id, seal } = named;
  try {
    const receipt = asClaimed(given);
    const { context, block } = receipt;
    const result = resultIn(named, receipt);
    // No seal covers the name in the receipt, and a fact covers no block.
    const claimed = { valid: true, seal, program, id, ...shownOf(named, result), context };
    if (seal === "fact") return await checkFact(project, named, receipt, result).then(() => claimed);
    const { records } = await recordsFor(project, block.chainId);
    return { ...claimed, block, forgeable: await checkKeylessSeal(project, receipt, records) };
  } catch (error) {
    if (!(error instanceof InvalidReceiptError)) throw error;
    return { valid: false, seal: given.seal.type, reason: error.reason };
  }
}

/** Only the registry knows, so this is the one seal that `verify` needs a network for. */
async function checkFact(
  project: Project,
  named: NamedCairo,
  receipt: SealedReceipt,
  { output, changes }: Result,
): Promise<void> {
  if (receipt.seal.proof !== sealOfFacts(named.terms!))
    throw new InvalidReceiptError("its seal is another program's");
  if (BigInt(receipt.context) !== 0n || changes.length > 0)
    throw new InvalidReceiptError("it has a context or roots, which no fact binds");
  const fact = factOf(named.terms!, output);
  await here(project, async (connection) => {
    assertOfChain(connection, receipt);
    if (!(await isRegistered(connection, (await registered(connection, named)).judge, fact)))
      throw new InvalidReceiptError(`the registry does not have its fact, ${fact}`);
  });
}

/** A name from a receipt or a request is never taken for a path. */
function ownCopy(
  project: Project,
  options: ProgramOptions,
  mayBePath: boolean,
  remedy: string,
): Promise<NamedCairo> {
  const choice =
    mayBePath || project.config.programs.has(options.program) ? cairoNamed(project, options) : undefined;
  if (choice !== undefined) return open(project, choice);
  throw new LemmaError(`This project has no Cairo program ${quote(options.program)}.`, remedy);
}

async function registered(connection: Connection, named: NamedCairo): Promise<Registration> {
  const found = await findRegistration(connection, named);
  if (found !== undefined) return found;
  throw new LemmaError(
    `On ${quote(connection.network.name)}, the recorded gateway does not have the program ${named.id}.`,
    "Give the --network that it was deployed on, in a project with its deployments folder.",
  );
}

function here<Found>(project: Project, work: (connection: Connection) => Promise<Found>): Promise<Found> {
  return withConnection(networkNamed(project, project.hre.network.name), work);
}
