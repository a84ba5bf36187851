// Work on a query.

import { explaining } from "../../chain/connection";
import type { Site } from "../../programs/contract/run/runner";
import { CLAIM_TYPES } from "../../programs/query/answer";
import { planOf } from "../../programs/query/plan";
import { type BoundQuery, boundQuery, checkRequest, proveQuery } from "../../programs/query/prove";
import { readQueryRequest } from "../../programs/query/request";
import { asClaimed } from "../../programs/registered";
import { encodeClaim } from "../../receipt/sealed";
import { LemmaError } from "../../support/errors";
import { connectTo, siteOn } from "../host";
import { askingPeers, ownSignatures, passed } from "./operators";
import { PublicError } from "./privacy";
import type { Bench, Done, QueryRef, WorkOf } from "./work";

export function prove(bench: Bench, work: WorkOf<"query">): Promise<Done> {
  return withQuery(bench, work, async (site, query) => {
    const askOthers = askingPeers(bench.peers, site.connection);
    const receipt = await proveQuery(site, query, work.input, { context: work.context, askOthers });
    const claim = asClaimed(receipt);
    await passed(site.connection, claim);
    return { receipt, args: { types: CLAIM_TYPES, data: encodeClaim(claim) } };
  });
}

export function attest(bench: Bench, work: WorkOf<"attest query">): Promise<Done> {
  return withQuery(bench, work, async (site, query) => {
    const claim = await checkRequest(site, query, await readQueryRequest(work.request, "The request"));
    return ownSignatures(site.connection, query.judge, claim);
  });
}

async function withQuery(
  { host, keys }: Bench,
  { query: { data, gateway, ...named }, chainId }: QueryRef,
  work: (site: Site, query: BoundQuery) => Promise<Done>,
): Promise<Done> {
  try {
    const connection = await connectTo(host, chainId);
    return await explaining(connection.network, async () => {
      // It may have been stopped since the server started.
      const query = await boundQuery(connection, gateway, { ...named, plan: planOf(data) });
      if (query === undefined)
        throw new LemmaError(
          `The gateway no longer has ${named.program}.`,
          "Deploy it, and start the service again.",
        );
      return work(siteOn(host, connection, keys), query);
    });
  } catch (error) {
    // A query has nothing private, and its errors name the event.
    throw error instanceof LemmaError ? new PublicError(error.problem, error.remedy) : error;
  }
}
