import { define } from "./define";

define(
  "state",
  "Read a key of injected state, with its proof",
  ({ label, key, root }: Record<string, string>) => ({
    label,
    key,
    root,
  }),
)
  .addPositionalParam("label", "The trie's label: a number, or a short string")
  .addPositionalParam("key", "A number, or a short string")
  .addOptionalParam("root", "The root to read at (required)");
