// State for a Cairo program: its hints, the dry run, and the run that counts.

import { LemmaError } from "../../../support/errors";
import { defineHint, type UserHint } from "../hints";
import type { CairoProgram } from "../program";
import { type Run, runCairo, runCairoWaiting, type RunOptions } from "../run";
import { type Machine, Wait } from "../vm/machine";
import { below, Fault, type Felt } from "../vm/values";
import { Checker } from "./check";
import { labelText } from "./names";
import { Recorder } from "./record";
import type { StateSource } from "./source";
import { HEIGHT } from "./trie";
import type { Action, StateProof } from "./wire";

export interface RootChange {
  readonly label: Felt;
  readonly before: Felt;
  readonly after: Felt;
}

/** By label. */
type Roots = ReadonlyMap<Felt, Felt>;

const asKey = below(HEIGHT, "a key of state");

class Tries {
  /** The present root of each that the run has touched. */
  readonly touched = new Map<Felt, Felt>();

  constructor(
    readonly roots: Roots,
    readonly answer: (action: Action) => Felt,
  ) {}

  /** HDP's gives `None` for an unknown label. A prover could then hide a trie, and the claim would not show it. */
  rootOf(label: Felt): Felt {
    const root = this.touched.get(label) ?? this.roots.get(label);
    if (root === undefined)
      throw new LemmaError(
        `The program uses the state with the label ${labelText(label)}, and the run has no root for it.`,
        "Give its root, which is 0 for an empty trie.",
      );
    this.touched.set(label, root);
    return root;
  }

  read(label: Felt, key: Felt): Felt[] {
    const value = this.answer({ label, root: this.rootOf(label), key: asKey(key) });
    return [value, value === 0n ? 0n : 1n];
  }

  write(label: Felt, key: Felt, value: Felt): Felt[] {
    this.touched.set(label, this.answer({ label, root: this.rootOf(label), key: asKey(key), value }));
    return [this.rootOf(label)];
  }
}

const attached = (): { tries?: Tries } => ({});

type Call = [name: string, takes: string[], gives: string[], run: (tries: Tries, args: Felt[]) => Felt[]];

const CALLS: Call[] = [
  ["read_key", ["label", "key"], ["value", "exists"], (tries, [label, key]) => tries.read(label, key)],
  [
    "write_key",
    ["label", "key", "value"],
    ["root"],
    (tries, [label, key, to]) => tries.write(label, key, to),
  ],
  ["read_injected_state_trie_root", ["label"], ["root"], (tries, [label]) => [tries.rootOf(label)]],
];

/** Each call as a cheatcode, and as the hint that contracts/state.cairo has for it. */
export const STATE_HINTS: UserHint[] = CALLS.flatMap(([name, takes, gives, call]) => {
  const run = (args: readonly Felt[], machine: Machine): Felt[] => {
    const { tries } = machine.kept(attached);
    if (tries === undefined)
      throw new LemmaError(
        `The program calls ${name}, and this run has no injected state.`,
        "Give the roots of its tries, under the seal attested or dev.",
      );
    if (args.length !== takes.length) throw new Fault(`${name} takes [${takes.join(", ")}]`);
    return call(tries, [...args]);
  };
  const listed = (names: string[]): string => names.map((each) => `ids.${each}`).join(", ");
  return [
    defineHint({ cheatcode: name, run }),
    defineHint({
      text: `${listed(gives)} = injected_state.${name}(${listed(takes)})`,
      run(ids, machine) {
        const args = takes.map((each) => ids.felt(each));
        run(args, machine).forEach((value, i) => ids.set(gives[i], value));
      },
    }),
  ];
});

/** Its writes are saved, so that their roots can be read later. Its result counts for nothing. */
export async function dryRun(
  program: CairoProgram,
  args: readonly Felt[],
  roots: Roots,
  source: StateSource,
  options: RunOptions = {},
): Promise<StateProof[]> {
  const recorder = new Recorder(source);
  const arrived: Felt[] = [];
  const tries = new Tries(roots, (action) => {
    if (arrived.length > 0) return arrived.pop()!;
    throw new Wait(recorder.answer(action).then((answer) => arrived.push(answer)));
  });
  await runCairoWaiting(program, args, attaching(tries, options));
  return recorder.proofs();
}

/** `changes` has each label that the run touched, even by a read, in rising order. */
export function checkedRun(
  program: CairoProgram,
  args: readonly Felt[],
  roots: Roots,
  proofs: readonly StateProof[],
  options: RunOptions = {},
): { run: Run; changes: RootChange[] } {
  const checker = new Checker(proofs);
  const tries = new Tries(roots, (action) => checker.answer(action));
  const run = runCairo(program, args, attaching(tries, options));
  checker.finish();
  const changes = [...tries.touched].map(([label, after]) => ({ label, before: roots.get(label)!, after }));
  return { run, changes: changes.sort((a, b) => (a.label < b.label ? -1 : 1)) };
}

function attaching(tries: Tries, options: RunOptions): RunOptions {
  return {
    ...options,
    prepare(machine) {
      machine.kept(attached).tries = tries;
      options.prepare?.(machine);
    },
  };
}
