// The types of `hre.lemma` and of the `lemma` section of a Hardhat config. Each function returns what
// its task prints with `--json`, and throws a LemmaError where the task would fail.

import type { ChainTasks } from "./chain";
import type { CheckTasks } from "./check";
import type { KeyTasks } from "./keys";
import type { LoraTasks } from "./lora";
import type { NotaryTasks } from "./notaries";
import type { ProgramTasks } from "./programs";
import type { ProjectTasks } from "./project";
import type { ServiceTasks } from "./service";
import type { StateTasks } from "./state";
import type { TypedTasks } from "./typed";

export type * from "./chain";
export type * from "./check";
export type * from "./common";
export type * from "./config";
export type * from "./keys";
export type * from "./lora";
export type * from "./notaries";
export type * from "./programs";
export type * from "./project";
export type * from "./service";
export type * from "./state";
export type { ProgramTypes, Tensor } from "./typed";

export interface Lemma
  extends
    Omit<ProgramTasks, "run">,
    Omit<KeyTasks, "prove">,
    TypedTasks,
    ChainTasks,
    CheckTasks,
    LoraTasks,
    NotaryTasks,
    ServiceTasks,
    StateTasks,
    ProjectTasks {}
