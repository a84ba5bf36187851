// What a name means at a place in a program. Each function throws a Fault if the file does not say.

import { quote } from "../../../support/errors";
import { Fault } from "../vm/values";
import { constant, FELT, parseReference, parseType, plus, type Type, type Typed } from "./expression";
import type { Cairo0File, Identifier, Site } from "./file";

/** Of aliases in a row, and of types in types. */
const MAX_DEPTH = 64;
const MAX_MEMBERS = 2 ** 12;

export interface Member {
  /** In a tuple with no names, its index. */
  readonly name: string;
  readonly type: Type;
  readonly offset: number;
}

/** By its full name, through any aliases. */
export function identifierOf(file: Cairo0File, name: string): (Identifier & { name: string }) | undefined {
  for (let i = 0; i < MAX_DEPTH; i++) {
    if (!Object.hasOwn(file.identifiers, name)) return undefined;
    const found = file.identifiers[name];
    if (found.destination === undefined) return { ...found, name };
    name = found.destination;
  }
  throw new Fault(`the alias ${quote(name)} leads nowhere`);
}

/** With no alias at its top: if it is still `named`, it is a struct. */
export function resolved(file: Cairo0File, type: Type): Type {
  for (let i = 0; type.kind === "named"; i++) {
    const found = identifierOf(file, type.name);
    if (found?.members !== undefined) return { kind: "named", name: found.name };
    if (found?.cairo_type === undefined || i === MAX_DEPTH)
      throw new Fault(`${quote(type.name)} is not a type`);
    type = parseType(found.cairo_type);
  }
  return type;
}

export function sizeOf(file: Cairo0File, type: Type): number {
  let [size, visits] = [0, 0];
  for (const waiting = [type]; waiting.length > 0;) {
    const next = resolved(file, waiting.pop()!);
    if (++visits > MAX_MEMBERS) throw new Fault(`a type has over ${MAX_MEMBERS} members`);
    if (next.kind === "tuple") waiting.push(...next.items.map((item) => item.type));
    else size += next.kind === "named" ? (file.identifiers[next.name].size ?? 0) : 1;
  }
  return size;
}

/** Of a struct or a tuple, in order. Any other type has none. */
export function membersOf(file: Cairo0File, of: Type): Member[] {
  const type = resolved(file, of);
  if (type.kind === "named")
    return Object.entries(file.identifiers[type.name].members!)
      .map(([name, { cairo_type, offset }]) => ({ name, type: parseType(cairo_type), offset }))
      .sort((a, b) => a.offset - b.offset);
  let end = 0;
  return (type.kind === "tuple" ? type.items : []).map((item, i) => {
    const offset = end;
    end += sizeOf(file, item.type);
    return { name: item.name ?? String(i), type: item.type, offset };
  });
}

/** As in Cairo, a pointer is followed: `step` is a member of what it points to, or an index from there. */
export function memberOf(file: Cairo0File, { expression, type: of }: Typed, step: string): Typed {
  let type = resolved(file, of);
  const isIndex = /^\d{1,9}$/.test(step);
  if (type.kind === "pointer") {
    type = type.to;
    expression = { kind: "cell", address: plus(expression, isIndex ? +step * sizeOf(file, type) : 0) };
    if (isIndex) return { expression, type };
  }
  const members = membersOf(file, type);
  const index = isIndex ? +step : members.findIndex(({ name }) => name === step);
  const member = members[index] as Member | undefined;
  if (member && expression.kind === "cell")
    return {
      expression: { kind: "cell", address: plus(expression.address, member.offset) },
      type: member.type,
    };
  if (member && expression.kind === "tuple" && index < expression.items.length)
    return { expression: expression.items[index], type: member.type };
  throw new Fault(`there is no member ${quote(step)}`);
}

/**
 * A variable or a constant, with its members, as in `a.low`, `points[2].x` or `DictAccess.SIZE`. In the expression,
 * `ap` is that register at the site.
 */
export function lookUp(file: Cairo0File, site: Site, path: string): Typed {
  const [first, ...steps] = path.replace(/\[(\d+)]/g, ".$1").split(".");
  for (const scope of [...site.accessible_scopes].reverse()) {
    let found = identifierOf(file, `${scope}.${first}`);
    if (found === undefined) continue;
    if (found.type === "reference")
      return steps.reduce((typed, step) => memberOf(file, typed, step), referenceAt(file, site, found.name));
    for (const step of steps) {
      const offset: number | undefined = step === "SIZE" ? found?.size : found?.members?.[step]?.offset;
      found =
        offset === undefined
          ? found && identifierOf(file, `${found.name}.${step}`)
          : { name: "", type: "const", value: offset };
    }
    if (found?.value === undefined) break;
    if (
      typeof found.value === "number"
        ? !Number.isSafeInteger(found.value)
        : !/^-?\d{1,2000}$/.test(found.value)
    )
      throw new Fault(`the constant ${quote(path)} has lost digits`);
    return { expression: constant(BigInt(found.value)), type: FELT };
  }
  throw new Fault(`${quote(path)} is not a variable or a constant here`);
}

/** By its full name, which is a key of the site's `reference_ids`. */
export function referenceAt(file: Cairo0File, { flow_tracking_data: flow }: Site, name: string): Typed {
  const revoked = (): never => {
    throw new Fault(`the reference ${quote(name)} is revoked here`);
  };
  const { value, ap_tracking_data: then } =
    file.reference_manager.references[flow.reference_ids[name]] ?? revoked();
  const now = flow.ap_tracking;
  return parseReference(value, () =>
    then.group === now.group ? plus({ kind: "ap" }, then.offset - now.offset) : revoked(),
  );
}
