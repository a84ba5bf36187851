import { withConnection } from "../../src/chain/connection";
import { checkRequest } from "../../src/programs/query/prove";
import { receiptOfQuery, registrantOf } from "../../src/programs/query/receipt";
import type { QueryRequest } from "../../src/programs/query/request";
import { findRegistration } from "../../src/programs/registered";
import { LemmaError, quote } from "../../src/support/errors";
import { networkNamed } from "../networks";
import type { Project } from "../project";
import { assertOnChain, type Checked } from "../sealed/checked";
import { siteOf } from "../sealed/view";

/** The claim names the query by its hash, so an operator needs no source: only that the gateway has registered it. */
export function checkQuery(project: Project, request: QueryRequest): Promise<Checked> {
  return withConnection(networkNamed(project, project.hre.network.name), async (connection) => {
    const { program, plan, anchor } = request;
    assertOnChain(connection, anchor.chainId);
    const named = { program, plan, seal: "attested" } as const;
    const registration = await findRegistration(connection, registrantOf(named));
    if (registration === undefined)
      throw new LemmaError(
        `On ${quote(connection.network.name)}, the recorded gateway does not have the query ${plan.hash}.`,
        "Use the project that deployed it, with its deployments folder.",
      );
    const query = { ...named, ...registration };
    const claim = await checkRequest(siteOf(project, connection), query, request);
    return {
      connection,
      judge: query.judge,
      claim,
      receiptWith: (seal) => receiptOfQuery(query, claim, seal),
    };
  });
}
