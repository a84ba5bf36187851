import type { CommonOptions } from "./common";

export interface ProjectTasks {
  /** Sets up a project from a template. It overwrites nothing. */
  init(options?: InitOptions): Promise<InitResult>;
  /** Writes the TypeScript types of each program's inputs and outputs. */
  types(options?: CommonOptions): Promise<TypesResult>;
}

export interface InitOptions extends CommonOptions {
  template?: string;
}

export interface InitResult {
  files: string[];
}

export interface TypesResult {
  path: string;
}
