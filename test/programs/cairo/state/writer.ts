// A process that writes key n = seed + n, for n from 1, and prints each root once it is saved.

import fs from "node:fs";
import { StateStore } from "../../../../src/programs/cairo/state/store";

async function main([folder, seed]: string[]): Promise<never> {
  const store = new StateStore(folder);
  for (let [root, key] = [0n, 1n]; ; key++) {
    root = await store.write({ label: 1n, root, key }, BigInt(seed) + key);
    fs.writeSync(1, `${root}\n`);
  }
}

// Mocha loads every file here.
if (require.main === module) void main(process.argv.slice(2));
