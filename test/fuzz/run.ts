// npm run fuzz -- [cases for each] [target...]: feeds damaged inputs to each reader, in a heap of 1 GB.
// The cases are seeded, and each has 30 s. The current one is in cache/fuzz, so it outlasts a hang or a crash.

import fs from "node:fs";
import path from "node:path";
import { Worker } from "node:worker_threads";
import { LemmaError } from "../../src/support/errors";
import { seededRandom } from "../../src/support/random";
import { mutated } from "./mutate";
import { type Target, targetsOf } from "./targets";

const FOLDER = path.resolve(__dirname, "../../cache/fuzz");
const WATCHDOG = `const { workerData: beats } = require("node:worker_threads");
while (Atomics.wait(beats, 0, Atomics.load(beats, 0), 30_000) !== "timed-out");
require("node:fs").writeSync(2, "A case has taken 30 s.\\n");
process.kill(process.pid, "SIGKILL");`;

const beats = new Int32Array(new SharedArrayBuffer(4));

/** Gives how many different faults it found. */
async function fuzz(name: string, { seeds, read, refusal }: Target, total: number): Promise<number> {
  const [file, random, faults] = [path.join(FOLDER, name), seededRandom(1), new Set<string>()];
  let taken = 0;
  for (let cases = 0; cases < total; cases++) {
    const index = cases % seeds.length;
    const bytes = mutated(Buffer.from(seeds[index]), random);
    fs.writeFileSync(file, bytes);
    Atomics.add(beats, 0, 1);
    Atomics.notify(beats, 0);
    try {
      await read(bytes, file, index);
      taken++;
    } catch (error) {
      if (error instanceof LemmaError || (refusal && error instanceof refusal)) continue;
      const { stack = "" } = error as Error;
      const place = /^ +at .*src\/.*$/m.exec(stack)?.[0] ?? stack;
      if (faults.has(place)) continue;
      faults.add(place);
      fs.writeFileSync(path.join(FOLDER, `${cases}-${name}`), bytes);
      console.log(`${cases}-${name}: ${String(error).slice(0, 200)}\n${place}`);
    }
  }
  console.log(`${name}: ${total} cases, ${taken} taken, ${faults.size} faults`);
  // If it takes none, its seeds are wrong, and only the first check has been tried.
  return faults.size + Number(taken === 0);
}

async function main([cases = "10000", ...chosen]: string[]) {
  const targets = targetsOf(process.env.LEMMA_CORPUS ?? "../shared/corpus");
  if (!(Number(cases) > 0) || !chosen.every((name) => name in targets))
    throw new Error(`Give a number of cases, and any of: ${Object.keys(targets).join(" ")}`);
  fs.mkdirSync(FOLDER, { recursive: true });
  new Worker(WATCHDOG, { eval: true, execArgv: [], workerData: beats }).unref();
  let faults = 0;
  for (const name of chosen.length > 0 ? chosen : Object.keys(targets))
    faults += await fuzz(name, targets[name], Number(cases));
  process.exitCode = faults > 0 ? 1 : 0;
}

void main(process.argv.slice(2));
