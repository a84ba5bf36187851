import type { CommonOptions } from "./common";

export interface ProjectTasks {
  /** Adds a template's files to the project. It changes no file that is there. */
  init(): Promise<InitResult>;
  init(options: InitOptions): Promise<InitResult>;
  /** Writes the TypeScript types of each program's inputs and outputs. */
  types(): Promise<TypesResult>;
  types(options: CommonOptions): Promise<TypesResult>;
}

export interface InitOptions extends CommonOptions {
  /** `mnist`, which is the default, `tipper`, `membership` or `lora`. */
  template?: string;
}

/** Its paths are from the project's root. */
export interface InitResult {
  template: string;
  created: string[];
  /** Files that were there already with other contents, and stay as they were. */
  kept: string[];
  /** What is left to do by hand, in files that were there already. */
  edits: { file: string; instruction: string; lines: string[] }[];
  /** The command that installs the packages that the project lacks, if it lacks any. */
  install?: string;
  /** Commands to try after that. */
  next: string[];
}

export interface TypesResult {
  path: string;
  programs: string[];
  /** Why each other configured program has no types, by its name. */
  untyped: Record<string, string>;
}
