import { choiceAt, invalid, isObject, objectAt, pathAt } from "./values";

export interface QuerySettings {
  /** A file, or the query itself, or a function that gives it. */
  readonly query: string | object;
  readonly args?: unknown;
  readonly seal: "attested" | "dev";
}

/** The query itself is checked when it is used. */
export function queryAt(key: string, value: unknown, root: string): QuerySettings {
  const { query, args, seal = "attested" } = objectAt(key, value, ["query", "args", "seal"]);
  if (seal === "groth16")
    throw invalid(`${key}.seal`, "is groth16, and a query has no circuit", 'Give "attested" or "dev".');
  return {
    query: isObject(query) || typeof query === "function" ? query : pathAt(`${key}.query`, query, root),
    args,
    seal: choiceAt(`${key}.seal`, seal, ["attested", "dev"]),
  };
}
