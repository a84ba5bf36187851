import type { StateSettings } from "../../src/programs/cairo/state/source";
import { optional, pathAt, urlAt } from "./values";

export function stateAt(folder: unknown, url: unknown, root: string): StateSettings {
  return {
    folder: pathAt("lemma.paths.state", folder ?? "state", root),
    url: optional(url, (each) => urlAt("lemma.stateUrl", each).href),
    isNamed: folder !== undefined,
  };
}
