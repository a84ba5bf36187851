// node lemma.js <step> <folder> <argument>: one of Lemma's steps, through the built library. The folder has
// the keys, the publication and the receipts. Prints one JSON document.
const fs = require("node:fs");
const path = require("node:path");
const { checkReceipts, connect, publish, serve } = require("../../dist/src/lora");

const [step, folder, argument] = process.argv.slice(2);
const [keys, out, receipts] = ["keys", "published", "receipts"].map((name) => path.join(folder, name));

const steps = {
  async publish() {
    return (await publish({ adapter: argument, name: "bench", keys, out })).modules[0];
  },

  /** Both parties: the owner proves, the user verifies, and the receipt is written. */
  async query() {
    const { module, activations } = JSON.parse(fs.readFileSync(argument, "utf8"));
    fs.rmSync(receipts, { recursive: true, force: true });
    const server = await serve({ adapters: [out], keys, budget: 10 ** 6, port: 0 });
    const client = await connect([{ adapter: out, url: server.url, trustOwner: true }], { receipts });
    const { deltas } = await client.query(module, activations).finally(server.stop);
    return { deltas: deltas.flat() };
  },

  /** Each round reads and checks the key and the receipt anew, as ezkl's does. */
  verify() {
    return timed(async () => (await checkReceipts({ adapters: [out], receipts })).valid);
  },

  /** What each answer costs a client after its first. */
  async withOpenKey() {
    const { openPublication } = require("../../dist/src/lora/publication");
    const { faultOf } = require("../../dist/src/receipt/check");
    const { loadReceipt } = require("../../dist/src/receipt/receipt");
    const { modules, keyOf } = await openPublication(out);
    const [key, file] = [await keyOf(modules[0]), path.join(receipts, fs.readdirSync(receipts)[0])];
    return timed(async () => (await faultOf(key, await loadReceipt(file))) === undefined);
  },
};

async function timed(holds) {
  const seconds = [];
  for (let round = 0; round < Number(argument); round++) {
    const start = performance.now();
    if (!(await holds())) throw new Error("The receipt is not valid.");
    seconds.push((performance.now() - start) / 1000);
  }
  return { seconds };
}

steps[step]().then((result) => console.log(JSON.stringify(result)));
