import type { CairoType } from "./types";

const MAX_DEPTH = 3;

/** For people. A type may contain itself, so what lies deep is left out. */
export function textOfType(type: CairoType, depth = 0): string {
  if (!("item" in type || "items" in type || "members" in type))
    return "name" in type ? type.name : type.kind;
  if (depth === MAX_DEPTH) return "…";
  const inner = (each: CairoType): string => textOfType(each, depth + 1);
  switch (type.kind) {
    case "array":
      return type.length === undefined
        ? `Array<${inner(type.item)}>`
        : `[${inner(type.item)}; ${type.length}]`;
    case "option":
      return `Option<${inner(type.item)}>`;
    case "tuple":
      return `(${type.items.map(inner).join(", ")})`;
    default:
      return `${type.kind} { ${type.members.map(([name, each]) => `${name}: ${inner(each)}`.replace(/: \(\)$/, "")).join(", ")} }`;
  }
}
