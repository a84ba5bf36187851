// Weights that a model keeps in files beside it.

import fs from "node:fs/promises";
import path from "node:path";
import {
  type GraphProto,
  type ModelProto,
  type NodeProto,
  type TensorProto,
  TensorProto_DataLocation,
} from "onnx-buf";
import { LemmaError, quote } from "../../../support/errors";
import { readFile } from "../../../support/files";
import { malformed } from "../errors";
import { checkLimit, LIMITS } from "../limits";
import { subgraphsOf } from "./walk";

/** Puts each external tensor's bytes in it, and returns the files that they came from. */
export async function loadExternalData(
  model: ModelProto & { graph: GraphProto },
  modelFile: string,
): Promise<Buffer[]> {
  const files = new Map<string, Buffer>();
  let total = 0;
  for (const tensor of [
    ...tensorsOf(model.graph),
    ...model.functions.flatMap(({ node }) => node.flatMap(heldBy)),
  ]) {
    if (tensor.dataLocation !== TensorProto_DataLocation.EXTERNAL) continue;
    const fields = new Map(tensor.externalData.map(({ key, value }) => [key, value]));
    const file = await besideModel(fields.get("location") ?? "", modelFile);
    if (!files.has(file)) {
      checkLimit(
        "bytes",
        (total += (await fs.stat(file)).size),
        "The model's weights take at least",
        "bytes",
      );
      files.set(file, await readFile(file, "file of weights", LIMITS.bytes));
    }
    const bytes = files.get(file)!;
    const offset = Number(fields.get("offset") ?? 0);
    const end = fields.has("length") ? offset + Number(fields.get("length")) : bytes.length;
    if (!(
      Number.isInteger(offset) &&
      Number.isInteger(end) &&
      offset >= 0 &&
      offset <= end &&
      end <= bytes.length
    )) {
      throw malformed(`The tensor ${quote(tensor.name)} lies outside ${quote(file)}, which may be cut short`);
    }
    tensor.rawData = bytes.subarray(offset, end) as Uint8Array<ArrayBuffer>;
  }
  return [...files.values()];
}

/** A model from a stranger must not be able to read the user's other files into a public circuit. */
async function besideModel(location: string, modelFile: string): Promise<string> {
  const folder = await fs.realpath(path.dirname(modelFile));
  const isInside = (file: string): boolean => file.startsWith(path.join(folder, path.sep));
  const elsewhere = new LemmaError(
    `The model keeps weights in ${quote(location)}, which is not a file in its own folder.`,
    "Copy the weights beside the model, in place of any link, or export it as one file.",
  );
  const named = path.resolve(folder, location);
  if (path.isAbsolute(location) || !isInside(named)) throw elsewhere;
  const real = await fs.realpath(named).catch(() => {
    throw new LemmaError(
      `The model's weights, ${quote(location)}, are missing.`,
      "Put that file beside the model.",
    );
  });
  if (!isInside(real) || !(await fs.stat(real)).isFile()) throw elsewhere;
  return real;
}

function tensorsOf(graph: GraphProto): TensorProto[] {
  return [...graph.initializer, ...graph.node.flatMap(heldBy)];
}

function heldBy(node: NodeProto): TensorProto[] {
  return [...node.attribute.flatMap(({ t }) => t ?? []), ...subgraphsOf(node).flatMap(tensorsOf)];
}
