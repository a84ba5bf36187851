// Checks the JSON that proving and verifying read. It keeps zod's names, and stands in for it there because
// loading zod takes longer than proving a small model.

import { quote } from "./errors";

type Path = readonly (string | number)[];

/** The first fault in a value. Its message quotes no value, since a file may be a secret. */
export class SchemaError extends Error {
  constructor(
    readonly path: Path,
    message: string,
  ) {
    super(message);
  }
}

export type Result<T> =
  { success: true; data: T; error?: never } | { success: false; data?: never; error: SchemaError };

export class Schema<out T> {
  /** `read` gives the checked value, or throws a `SchemaError`. */
  constructor(readonly read: (json: unknown) => T) {}

  parse(json: unknown): T {
    return this.read(json);
  }

  safeParse(json: unknown): Result<T> {
    try {
      return { success: true, data: this.read(json) };
    } catch (error) {
      if (error instanceof SchemaError) return { success: false, error };
      throw error;
    }
  }

  optional(): Schema<T | undefined> {
    return new Schema((json) => (json === undefined ? undefined : this.read(json)));
  }

  nullable(): Schema<T | null> {
    return new Schema((json) => (json === null ? null : this.read(json)));
  }

  readonly(): Schema<Readonly<T>> {
    return this.transform((value) => Object.freeze(value));
  }

  transform<Next>(change: (value: T) => Next): Schema<Next> {
    return new Schema((json) => change(this.read(json)));
  }

  refine(holds: (value: T) => boolean, { path = [], error }: { path?: Path; error: string }): Schema<T> {
    return this.transform((value) => {
      if (holds(value)) return value;
      throw new SchemaError(path, error);
    });
  }

  regex(this: Schema<string>, pattern: RegExp, error = `expected text like ${pattern}`): Schema<string> {
    return this.refine((text) => pattern.test(text), { error });
  }

  /** Bounds a number, or the length of a string or a list. */
  min<Value extends Sized>(this: Schema<Value>, least: number, error?: string): Schema<Value> {
    return this.refine((value) => sizeOf(value) >= least, { error: error ?? `expected at least ${least}` });
  }

  max<Value extends Sized>(this: Schema<Value>, most: number, error?: string): Schema<Value> {
    return this.refine((value) => sizeOf(value) <= most, { error: error ?? `expected at most ${most}` });
  }
}

export type output<Of> = Of extends Schema<infer T> ? T : never;

type Sized = number | { readonly length: number };
type Shape = Record<string, Schema<unknown>>;
type OptionalIn<Of extends Shape> = {
  [K in keyof Of]: undefined extends output<Of[K]> ? K : never;
}[keyof Of];
type Flat<T> = { [K in keyof T]: T[K] };
type Fields<Of extends Shape> = Flat<
  { [K in Exclude<keyof Of, OptionalIn<Of>>]: output<Of[K]> } & { [K in OptionalIn<Of>]?: output<Of[K]> }
>;

export function custom<T>(holds: (json: unknown) => boolean, message: string): Schema<T> {
  return new Schema((json) => {
    if (holds(json)) return json as T;
    throw new SchemaError([], json === undefined ? "it is missing" : message);
  });
}

export function string(): Schema<string> {
  return custom((json) => typeof json === "string", "expected a string");
}

export function int(): Schema<number> {
  return custom(Number.isSafeInteger, "expected a whole number");
}

export function literal<const T extends string | number | boolean>(value: T): Schema<T> {
  return oneOf([value]);
}

function oneOf<const T extends string | number | boolean>(values: readonly T[]): Schema<T> {
  const listed = values.map((value) => JSON.stringify(value)).join(" or ");
  return custom((json) => values.includes(json as T), `expected ${listed}`);
}
export { oneOf as enum };

/** An instant as `Date.toISOString` writes it. */
export function instant(): Schema<string> {
  const isInstant = (text: string): boolean => /^\d{4}-/.test(text) && new Date(text).toJSON() === text;
  return string().refine(isInstant, { error: "expected a time such as 2026-01-31T12:00:00.000Z" });
}

export function array<T>(item: Schema<T>): Schema<T[]> {
  return custom<unknown[]>(Array.isArray, "expected a list").transform((items) =>
    Array.from(items, (json, index) => readAt(index, item, json)),
  );
}

/** An object with any names. Even "__proto__" is an ordinary one. */
export function record<T>(entry: Schema<T>): Schema<Record<string, T>> {
  return anyObject("expected an entry for each name").transform((named) =>
    Object.fromEntries(Object.entries(named).map(([name, json]) => [name, readAt(name, entry, json)])),
  );
}

/** Drops unknown fields. */
export function object<Of extends Shape>(shape: Of): Schema<Fields<Of>> {
  const names = Object.keys(shape);
  return anyObject("expected an object").transform((json) => {
    const fields: Record<string, unknown> = {};
    names.forEach((name) => {
      const value = readAt(name, shape[name], json[name]);
      if (value !== undefined) fields[name] = value;
    });
    return fields as Fields<Of>;
  });
}

/** Refuses unknown fields. */
export function strictObject<Of extends Shape>(shape: Of): Schema<Fields<Of>> {
  const known = object(shape);
  return new Schema((json) => {
    const fields = known.read(json);
    for (const name in json as object) {
      if (!Object.hasOwn(shape, name)) throw new SchemaError([], `it has an unknown field ${quote(name)}`);
    }
    return fields;
  });
}

function anyObject(message: string): Schema<Record<string, unknown>> {
  return custom((json) => typeof json === "object" && json !== null && !Array.isArray(json), message);
}

function readAt<T>(place: string | number, schema: Schema<T>, json: unknown): T {
  try {
    return schema.read(json);
  } catch (error) {
    throw error instanceof SchemaError ? new SchemaError([place, ...error.path], error.message) : error;
  }
}

function sizeOf(value: Sized): number {
  return typeof value === "number" ? value : value.length;
}
