// The tasks that need no chain: `inspect`, `run` and `export`.

import { rm } from "node:fs/promises";
import path from "node:path";
import { artefactsOf } from "../../src/programs/cairo/artefacts";
import { textOfType } from "../../src/programs/cairo/serde/text";
import { factOf } from "../../src/programs/cairo/settle/fact";
import { type CairoInput, readInput } from "../../src/programs/cairo/settle/input";
import { type NamedCairo, openCairo } from "../../src/programs/cairo/settle/open";
import { outcomeOf, runOptionsOf } from "../../src/programs/cairo/settle/prove";
import { shownOf } from "../../src/programs/cairo/settle/receipt";
import { toBytes32 } from "../../src/receipt/names";
import { writeSecret } from "../../src/receipt/secret-file";
import { LemmaError } from "../../src/support/errors";
import type { ExportResult, InspectResult, ProgramOptions, RunOptions, RunResult } from "../api";
import { jsonFrom } from "../json-option";
import type { Project } from "../project";
import { sealedGas, SAVING_GAS } from "../sealed/gas";
import { stateOf } from "../state";
import type { CairoChoice } from "./choice";

const PIE_FILE = "pie.zip";

export function open({ reporter }: Project, { name, settings }: CairoChoice): Promise<NamedCairo> {
  return openCairo(name, settings, reporter);
}

export async function inputOf(
  named: NamedCairo,
  { input = [], roots = {} }: ProgramOptions,
): Promise<CairoInput> {
  return readInput(named, await jsonFrom(input, "input"), await jsonFrom(roots, "list of roots"));
}

export async function inspect(project: Project, choice: CairoChoice): Promise<InspectResult> {
  const { program, id, seal, compiled, inputs, output, terms } = await open(project, choice);
  const { format, builtins, code } = compiled;
  return {
    ...{ program, id, seal, inputs: [], outputs: [], layers: [], constraints: 0 },
    function: {
      name: choice.settings.entry ?? "main",
      arguments: inputs?.map(([name, type]) => ({ name, type: textOfType(type) })) ?? [
        { name: "input", type: "felts" },
      ],
      returns: [{ name: "output", type: output ? textOfType(output) : "felts" }],
    },
    cairo: {
      format,
      builtins,
      words: code.length,
      ...(terms && { programHash: toBytes32(terms.programHash) }),
    },
    verifyGas: sealedGas(project, seal) + SAVING_GAS,
  };
}

export async function run(project: Project, choice: CairoChoice, options: RunOptions): Promise<RunResult> {
  const named = await open(project, choice);
  const { program, id, terms } = named;
  const site = { reporter: project.reporter, state: () => stateOf(project) };
  const outcome = await outcomeOf(site, named, await inputOf(named, options));
  return {
    ...{ program, id, ...shownOf(named, outcome), steps: outcome.run.machine.steps },
    ...(terms && { fact: factOf(terms, outcome.output) }),
  };
}

/** Each file shows the arguments. */
export async function exportRun(
  project: Project,
  choice: CairoChoice,
  options: ProgramOptions,
  out: string,
): Promise<ExportResult> {
  const { reporter } = project;
  const named = await open(project, choice);
  const made = artefactsOf(
    named.compiled,
    (await inputOf(named, options)).args,
    runOptionsOf(named, reporter),
  );
  const files: string[] = [];
  const write = async (name: string, chunks: Uint8Array[]): Promise<void> => {
    files.push(path.join(out, name));
    await writeSecret(path.join(out, name), chunks, { replace: true });
  };
  await write("trace.bin", made.trace);
  await write("memory.bin", made.memory);
  let pie;
  try {
    ({ pie } = made);
  } catch (error) {
    if (!(error instanceof LemmaError)) throw error;
    // One from an earlier run would pass for this one's.
    await rm(path.join(out, PIE_FILE), { force: true });
    reporter.note(error.message);
  }
  if (pie !== undefined) await write(PIE_FILE, [pie]);
  reporter.note("These files hold the program's arguments.");
  return { program: named.program, id: named.id, files };
}
