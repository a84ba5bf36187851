import type { CurveName } from "../../src/circuit/field";
import { VISIBILITIES, type Visibility } from "../../src/programs/model/visibility";
import { quote } from "../../src/support/errors";
import type { Range } from "../api";
import { choiceAt, curveAt, DEFAULT_CURVE, invalid, isObject, objectAt, pathAt } from "./values";

export interface ModelSettings {
  readonly model: string;
  readonly range?: Range | Record<string, Range>;
  readonly calibration?: string;
  readonly tolerance?: number;
  readonly maxConstraints?: number;
  readonly visibility?: Visibility;
  readonly curve: CurveName;
}

export const MODEL_SETTINGS = [
  "model",
  "range",
  "calibration",
  "tolerance",
  "maxConstraints",
  "visibility",
  "curve",
];

export function modelAt(key: string, value: unknown, root: string): ModelSettings {
  const { model, range, calibration, tolerance, maxConstraints, visibility, curve } = objectAt(
    key,
    value,
    MODEL_SETTINGS,
  );
  return {
    model: pathAt(`${key}.model`, model, root),
    range: range === undefined ? undefined : rangesAt(`${key}.range`, range),
    calibration: calibration === undefined ? undefined : pathAt(`${key}.calibration`, calibration, root),
    tolerance: tolerance === undefined ? undefined : toleranceAt(`${key}.tolerance`, tolerance),
    maxConstraints:
      maxConstraints === undefined ? undefined : partSizeAt(`${key}.maxConstraints`, maxConstraints),
    visibility: visibility === undefined ? undefined : visibilityAt(`${key}.visibility`, visibility),
    curve: curveAt(`${key}.curve`, curve ?? DEFAULT_CURVE),
  };
}

export function isRange(value: unknown): value is Range {
  if (!Array.isArray(value) || value.length !== 2) return false;
  const [min, max] = value as number[];
  return Number.isFinite(min) && Number.isFinite(max) && min <= max;
}

export const TOLERANCE_REMEDY = "Give a share from 0.000001 to 0.5, such as 0.01 for 1%.";

export function isTolerance(value: unknown): value is number {
  return typeof value === "number" && value >= 1e-6 && value <= 0.5;
}

function toleranceAt(key: string, value: unknown): number {
  if (isTolerance(value)) return value;
  throw invalid(key, "is not a tolerance", TOLERANCE_REMEDY);
}

/** A smaller part has no room for its links, and a larger one would need tens of gigabytes. */
const PART_SIZES = { least: 2 ** 12, most: 2 ** 24 };

export const PART_SIZE_REMEDY = `Give a whole number from ${PART_SIZES.least} to ${PART_SIZES.most}.`;

export function isPartSize(value: unknown): value is number {
  return Number.isInteger(value) && Number(value) >= PART_SIZES.least && Number(value) <= PART_SIZES.most;
}

function partSizeAt(key: string, value: unknown): number {
  if (isPartSize(value)) return value;
  throw invalid(key, "is not a number of constraints", PART_SIZE_REMEDY);
}

function visibilityAt(key: string, value: unknown): Visibility {
  const {
    inputs = "private",
    weights = "fixed",
    outputs = "public",
  } = objectAt(key, value, Object.keys(VISIBILITIES));
  return {
    inputs: isObject(inputs)
      ? Object.fromEntries(
          Object.entries(inputs).map(([name, each]) => [
            name,
            choiceAt(`${key}.inputs[${quote(name)}]`, each, VISIBILITIES.inputs),
          ]),
        )
      : choiceAt(`${key}.inputs`, inputs, VISIBILITIES.inputs),
    weights: choiceAt(`${key}.weights`, weights, VISIBILITIES.weights),
    outputs: choiceAt(`${key}.outputs`, outputs, VISIBILITIES.outputs),
  };
}

function rangesAt(key: string, value: unknown): Range | Record<string, Range> {
  if (!isObject(value)) return rangeAt(key, value);
  return Object.fromEntries(
    Object.entries(value).map(([input, range]) => [input, rangeAt(`${key}[${quote(input)}]`, range)]),
  );
}

function rangeAt(key: string, value: unknown): Range {
  if (isRange(value)) return value;
  throw invalid(key, "is not a range", "Give [min, max]: two finite numbers, the lower first.");
}
