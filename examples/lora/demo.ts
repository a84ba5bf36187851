// Two owners adapt one base model. A user gets their deltas with proofs, and never their weights.

import path from "node:path";
import { checkReceipts, connect, type Contributor, publish, serve, type Server } from "hardhat-lemma/lora";
import { formatCount, runDemo, step } from "../steps";
import { activationsOf, ADAPTERS, inScratchFolder, MODULE } from "./parties";

const TOKENS = 5;
const BUDGET = 7;

runDemo(() =>
  inScratchFolder(async (folder) => {
    const servers: Server[] = [];
    try {
      console.log(`\nAnn and Bo each adapt ${MODULE}, and each allow ${BUDGET} tokens.\n`);
      const contributors: Contributor[] = [];
      for (const [name, adapter] of Object.entries(ADAPTERS)) {
        const [keys, out] = [path.join(folder, `${name}-keys`), path.join(folder, name)];
        await step(
          `Publish ${name}`,
          () => publish({ adapter, name, keys, out, tokens: 4 }),
          ({ commitment, modules }) => `${commitment}, ${formatCount(modules[0].constraints)} constraints`,
        );
        const server = await serve({ adapters: [out], keys, budget: BUDGET, port: 0 });
        servers.push(server);
        // With real owners, hold a ceremony, run `lemma lora audit`, and give `audited` instead.
        contributors.push({ adapter: out, url: server.url, trustOwner: true });
      }
      await use(contributors, path.join(folder, "receipts"));
    } finally {
      await Promise.all(servers.map((server) => server.stop()));
    }
  }),
);

async function use(contributors: Contributor[], receipts: string): Promise<void> {
  const client = await connect(contributors, { receipts });
  const { deltas } = await step(
    "Query",
    () => client.query(MODULE, activationsOf(TOKENS)),
    () => `${TOKENS} tokens, over HTTP on loopback, each groth16 proof checked`,
  );
  await step(
    "Check the folder",
    async () => {
      const checked = await checkReceipts({ adapters: contributors.map(({ adapter }) => adapter), receipts });
      if (!checked.valid) throw new Error("A receipt is not valid.");
      return checked.receipts;
    },
    ({ length }) => `${length} receipts, all valid`,
  );
  const refusal = await client.query(MODULE, activationsOf(TOKENS)).then(
    () => Promise.reject(new Error("The budget did not hold.")),
    (error: Error) => error.message,
  );

  const start = deltas[0].slice(0, 4).map((value) => value.toFixed(4));
  console.log(`\nThe first token's deltas, Ann's and Bo's together, begin ${start.join(", ")}.`);
  console.log(`A second query is over the budget. ${refusal}`);
  console.log("These are development keys: each owner made theirs alone, and could forge its proofs.");
}
