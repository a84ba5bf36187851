import type { CurveName } from "../../circuit/field";
import type { RangeSetting } from "./ranges";
import { type Visibility, visibilitySettings } from "./visibility";

export interface ModelSettings {
  readonly model: string;
  readonly range?: RangeSetting;
  readonly calibration?: string;
  /** How far an output may be from the float model's, as a share of that output's largest value. */
  readonly tolerance?: number;
  /** A circuit with more is split into parts that each have at most this many. */
  readonly maxConstraints?: number;
  readonly visibility?: Visibility;
  readonly curve: CurveName;
}

export const DEFAULT_TOLERANCE = 0.01;
/** A part of this size is set up and proved in under 2 GB. */
export const DEFAULT_MAX_CONSTRAINTS = 2 ** 21;

/** The settings that a key must share, and that no data has a say in. */
export function statedSettings({
  curve,
  tolerance = DEFAULT_TOLERANCE,
  maxConstraints,
  visibility,
}: ModelSettings): Record<string, string> {
  return {
    curve,
    tolerance: String(tolerance),
    ...(maxConstraints && { maxConstraints: String(maxConstraints) }),
    ...visibilitySettings(visibility),
  };
}
