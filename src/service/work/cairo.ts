// Work on a Cairo program. A job names it and its id, and the worker runs its own copy: a job never names a file.

import { explaining } from "../../chain/connection";
import { restoredInput } from "../../programs/cairo/settle/input";
import { type NamedCairo, openCairo } from "../../programs/cairo/settle/open";
import { type BoundCairo, checkRequest, proveCairo } from "../../programs/cairo/settle/prove";
import { CLAIM_TYPES } from "../../programs/cairo/settle/receipt";
import { readCairoRequest } from "../../programs/cairo/settle/request";
import type { Site } from "../../programs/contract/run/runner";
import { asClaimed, registrationOf } from "../../programs/registered";
import { encodeClaim } from "../../receipt/sealed";
import { silentReporter as reporter } from "../../support/reporter";
import { connectTo, siteOn } from "../host";
import { askingPeers, ownSignatures, passed } from "./operators";
import { bytesOfFelts, PublicError } from "./privacy";
import type { Bench, CairoRef, Done, WorkOf } from "./work";

const loaded = new Map<string, NamedCairo>();

export function prove(bench: Bench, work: WorkOf<"cairo">): Promise<Done> {
  const { input, context } = work;
  return withProgram(bench, work, async (site, bound) => {
    const askOthers = askingPeers(bench.peers, site.connection, bytesOfFelts(input.args));
    const receipt = await proveCairo(site, bound, restoredInput(input), { context, askOthers });
    const claim = asClaimed(receipt);
    await passed(site.connection, claim);
    return { receipt, args: { types: CLAIM_TYPES, data: encodeClaim(claim) } };
  });
}

export function attest(bench: Bench, work: WorkOf<"attest cairo">): Promise<Done> {
  return withProgram(bench, work, async (site, bound) => {
    const claim = await checkRequest(site, bound, readCairoRequest(work.request, "The request"));
    return ownSignatures(site.connection, bound.judge, claim);
  });
}

async function withProgram(
  { host, keys }: Bench,
  { cairo: { program, id, gateway }, chainId }: CairoRef,
  work: (site: Site, bound: BoundCairo) => Promise<Done>,
): Promise<Done> {
  const settings = host.cairo?.get(program);
  if (settings && loaded.get(program)?.id !== id)
    loaded.set(program, await openCairo(program, settings, reporter));
  const named = loaded.get(program);
  if (named?.id !== id)
    throw new PublicError(
      `This worker ${named ? "has another version of" : "does not have"} the Cairo program ${program}.`,
      "Give each worker the server's compiled file and settings.",
    );
  const connection = await connectTo(host, chainId);
  return explaining(connection.network, async () => {
    // It may have been stopped since the server started.
    const registration = await registrationOf(connection, gateway, named);
    if (registration === undefined)
      throw new PublicError(
        `The gateway no longer has ${program}.`,
        "Deploy it, and start the service again.",
      );
    return work(siteOn(host, connection, keys), { ...named, ...registration });
  });
}
