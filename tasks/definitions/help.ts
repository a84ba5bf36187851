// `lemma --help`. Hardhat's own lists every task in alphabetical order, which is longer than a screen.

import { TASK_HELP } from "hardhat/builtin-tasks/task-names";
import { task } from "hardhat/config";
import type { ScopeDefinition } from "hardhat/types";
import type { TaskName } from "../perform";

/** In the order of use. */
const MAIN: TaskName[] = ["init", "inspect", "run", "setup", "deploy", "prove", "verify", "submit", "serve"];
const GROUPS: Record<string, TaskName[]> = {
  Models: ["accuracy", "commit", "lora", "types"],
  Keys: ["ceremony", "verifier", "export"],
  Chains: ["gateway", "prepare", "status", "devnet"],
  Operators: ["attest", "operators", "notary", "notaries", "worker"],
  Cairo: ["check", "state"],
};

task(TASK_HELP).setAction(async (args: { scopeOrTask?: string; task?: string }, { scopes }, runSuper) => {
  if (args.scopeOrTask === "lemma" && args.task === undefined) console.log(overviewOf(scopes.lemma));
  else await runSuper();
});

function overviewOf({ description, tasks }: ScopeDefinition): string {
  const row = (name: string, text = ""): string => `  ${name.padEnd(11)}${text}`;
  const listed = new Set<string>([...MAIN, ...Object.values(GROUPS).flat()]);
  // A project may add tasks of its own to the scope.
  const Others = Object.keys(tasks).filter((name) => !listed.has(name) && !tasks[name].isSubtask);
  return [
    `${description}.`,
    "",
    "Usage: hardhat lemma <task> [options]",
    "",
    ...MAIN.map((name) => row(name, tasks[name].description)),
    "",
    ...Object.entries({ ...GROUPS, Others }).flatMap(([group, names]) =>
      names.length > 0 ? row(`${group}:`, names.join(", ")) : [],
    ),
    "",
    "For a task's options: hardhat lemma <task> --help",
  ].join("\n");
}
