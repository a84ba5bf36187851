import { define } from "./define";

define("init", "Set up a project from a template", ({ template }: { template?: string }) => ({
  template,
})).addOptionalParam("template", "The example to start from");

define("types", "Write the TypeScript types of each program's inputs and outputs", () => ({}));
