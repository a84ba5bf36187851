import type { CairoSettings } from "../../src/programs/cairo/settle/settings";
import { choiceAt, countAt, invalid, isObject, objectAt, optional, pathAt, textAt } from "./values";

const NAMES = ["entry", "package", "target"];
const SETTINGS = ["cairo", ...NAMES, "inputs", "output", "types", "hints", "maxSteps", "seal", "bootloader"];

/** Its types are checked when it is used. */
export function cairoAt(key: string, value: unknown, root: string): CairoSettings {
  const given = objectAt(key, value, SETTINGS);
  if (given.seal === "groth16")
    throw invalid(`${key}.seal`, "is groth16, and Cairo has no circuit", 'Give "attested", "fact" or "dev".');
  const seal = choiceAt(`${key}.seal`, given.seal ?? "attested", ["attested", "fact", "dev"]);
  const [entry, member, target] = NAMES.map((name) =>
    optional(given[name], (each) => textAt(`${key}.${name}`, each, `the name of its ${name}`)),
  );
  const { output, bootloader } = given;
  if (bootloader !== undefined && seal !== "fact")
    throw invalid(`${key}.bootloader`, "is only for the seal `fact`", "Leave it out.");
  if (
    bootloader !== undefined &&
    !(typeof bootloader === "string" && /^0x0*[1-9a-f][\da-f]{0,62}$/i.test(bootloader))
  )
    throw invalid(
      `${key}.bootloader`,
      "is not a program's hash",
      "Give a felt, as 0x and hexadecimal digits.",
    );
  if (output !== undefined && typeof output !== "string" && !isObject(output) && !Array.isArray(output))
    throw invalid(`${key}.output`, "is not a type", 'Write it as Cairo does, as in "(u32, ByteArray)".');
  return {
    cairo: pathAt(`${key}.cairo`, given.cairo, root),
    ...{ entry, package: member, target, seal, bootloader },
    inputs: optional(given.inputs, (each) => objectAt(`${key}.inputs`, each) as CairoSettings["inputs"]),
    output: output as CairoSettings["output"],
    types: optional(given.types, (each) => objectAt(`${key}.types`, each) as CairoSettings["types"]),
    hints: optional(given.hints, (each) => pathAt(`${key}.hints`, each, root)),
    maxSteps: optional(given.maxSteps, (each) => countAt(`${key}.maxSteps`, each, 2 ** 31)),
  };
}
