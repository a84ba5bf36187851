import { sizeOf } from "../../../../circuit/signature";
import { malformed, unsupported } from "../../errors";
import { isInteger } from "../../graph/data-type";
import { lessThan } from "../../graph/float32";
import { divideUnlessZero, fractionOf, truncate } from "../../graph/math";
import { sequence } from "../../graph/shape";
import { Tensor } from "../../graph/tensor";
import type { Call, Operators } from "../call";
import { gather } from "../gather";
import { norm } from "../normalisation";
import { assertLength, disputed } from "./scores";

export const preprocessing: Operators = {
  Scaler: (call) => {
    const [offset, scale] = ["offset", "scale"].map((name) =>
      call.stored(byFeature(call, name, call.floats(name))),
    );
    return call.input().as("float32").sub(offset).mul(scale);
  },

  Normalizer: (call) => {
    const [x, kind] = [call.input().as("float32"), call.choice("norm", ["MAX", "L1", "L2"])];
    return divideUnlessZero(x, (kind === "MAX" ? x.max() : norm(x, kind === "L1" ? 1 : 2)).unsqueeze(-1));
  },

  Binarizer: (call) =>
    lessThan(call.input().lift(call.float("threshold", 0)), call.input()).as(call.input().type),

  Imputer: (call) => {
    const x = call.input();
    const [number, whole] = [call.float("replaced_value_float", 0), call.int("replaced_value_int64", 0)];
    const [numbers, wholes] = [
      call.floats("imputed_value_floats", []),
      call.ints("imputed_value_int64s", []),
    ];
    const [missing, fill] = isInteger(x.type) ? [whole, wholes] : [number, numbers];
    // NaN is refused as an input, so there is none to replace.
    if (Number.isNaN(missing)) return x;
    return x.equal(missing).where(call.stored(byFeature(call, "imputed_value", fill).as(x.type)), x);
  },

  ArrayFeatureExtractor: (call) => {
    const x = call.input().rank === 1 ? call.input().unsqueeze(0) : call.input();
    return gather(x, call.input(1).reshape([-1]).below(x.lengthOf(-1)), x.rank - 1);
  },

  FeatureVectorizer: (call) => {
    const widths = call.ints("inputdimensions");
    assertLength("inputdimensions", widths, call.inputs().length);
    const rows = call.inputs().map((x, i) => {
      const samples = x.rank > 1 ? x.shape[0] : 1;
      return x.reshape([samples, sizeOf(x.shape) / samples]).along(1, sequence(widths[i]), 0);
    });
    return Tensor.concat(rows, 1).as("float32");
  },

  OneHotEncoder: (call) => {
    refuseText(call, "cats_strings");
    const categories = call.exactInts("cats_int64s");
    refuseRepeats(categories);
    const hot = truncate(fractionOf(call.input())).unsqueeze(-1).equal(Tensor.integers(categories));
    // Where an unknown category is an error, each value must have a match.
    const unmatched = call.flag("zeros", true) ? 0 : hot.sum().not().below(1).unsqueeze(-1);
    return hot.add(unmatched).as("float32");
  },

  LabelEncoder: (call) => {
    refuseText(call, "keys_strings", "values_strings", "classes_strings");
    const [keys, values] = [listOf(call, "keys"), listOf(call, "values")];
    call.ignore("default_string");
    const [number, whole] = [call.float("default_float", 0), call.int("default_int64", -1)];
    const fallback = call.has("default_tensor")
      ? call.tensor("default_tensor").reshape([])
      : isInteger(values.type)
        ? whole
        : number;
    if (keys.size !== values.size) throw malformed("The keys and values differ in number");
    refuseRepeats(
      Array.from<number | bigint>((keys.node.op === "constant" && keys.node.exact) || keys.known!),
    );
    return sequence(keys.size).reduce(
      (result, i) =>
        Number.isNaN(keys.known![i])
          ? result
          : call.input().equal(keys.at(0, i)).where(values.at(0, i), result),
      values.lift(fallback).expand(call.input().shape),
    );
  },

  /** Gives the scores as they are, in the order of their classes. */
  ZipMap: (call) => {
    call.ignore("classlabels_int64s", "classlabels_strings");
    return call.input();
  },
};

function byFeature(call: Call, name: string, values: number[]): Tensor {
  assertLength(name, values, 1, call.input().lengthOf(-1));
  return Tensor.of(values);
}

function refuseRepeats(keys: readonly (number | bigint)[]): void {
  if (new Set(keys).size < keys.length) throw disputed("a category that is listed twice", "List each once.");
}

function listOf(call: Call, name: string): Tensor {
  if (call.has(`${name}_tensor`)) return call.tensor(`${name}_tensor`);
  return call.has(`${name}_floats`)
    ? Tensor.of(call.floats(`${name}_floats`))
    : Tensor.integers(call.exactInts(`${name}_int64s`));
}

function refuseText(call: Call, ...attributes: string[]): void {
  if (attributes.some((name) => call.has(name)))
    throw unsupported("A circuit holds no text", "Number the categories first.");
}
