import { activation } from "./activation";
import { arithmetic } from "./arithmetic";
import { attention } from "./attention";
import type { Operator, Operators } from "./call";
import { constants } from "./constants";
import { control } from "./control";
import { convolution } from "./convolution";
import { gathering } from "./gather";
import { linear } from "./linear";
import { logic } from "./logic";
import { linearModels } from "./ml/linear";
import { preprocessing } from "./ml/preprocessing";
import { trees } from "./ml/trees";
import { movement } from "./movement";
import { normalisation } from "./normalisation";
import { pooling } from "./pooling";
import { quantised } from "./quantised";
import { recurrent } from "./recurrent";
import { reduction } from "./reduction";
import { resizing } from "./resize";
import { scattering } from "./scatter";
import { slicing } from "./slicing";
import { smooth } from "./smooth";

export interface Domain {
  /** The opsets whose meaning the operators follow. */
  readonly first: number;
  readonly last: number;
  /** By their heading in the docs. */
  readonly groups: Readonly<Record<string, Operators>>;
}

export const DOMAINS: ReadonlyMap<string, Domain> = new Map<string, Domain>([
  [
    "",
    {
      first: 7,
      last: 29,
      groups: {
        Arithmetic: arithmetic,
        "Smooth functions": smooth,
        Activations: activation,
        "Comparisons, logic and casts": logic,
        Products: { ...linear, ...convolution },
        "Pooling and resizing": { ...pooling, ...resizing },
        Reductions: reduction,
        Normalisations: normalisation,
        "Recurrence and attention": { ...recurrent, ...attention },
        "Quantised models": quantised,
        Indexing: { ...gathering, ...scattering },
        Movement: { ...movement, ...slicing },
        Constants: constants,
        "Branches, loops and lists": control,
      },
    },
  ],
  [
    "ai.onnx.ml",
    {
      first: 1,
      last: 5,
      groups: { Trees: trees, "Linear models and SVMs": linearModels, Preprocessing: preprocessing },
    },
  ],
]);

export function findOperator(domain: string, name: string): Operator | undefined {
  return Object.values(DOMAINS.get(domain)?.groups ?? {}).find((group) => Object.hasOwn(group, name))?.[name];
}
