// What each function claims, with its names resolved and its assertions placed among its instructions.

import { quote } from "../../../support/errors";
import { constant, type Expression, plus, type Type, type Typed } from "../cairo0/expression";
import { type Cairo0File, type Site } from "../cairo0/file";
import { identifierOf, lookUp, memberOf, membersOf, sizeOf } from "../cairo0/identifiers";
import { decode } from "../vm/instruction";
import { Fault } from "../vm/values";
import { type Condition, isScalar, type Names, parseCondition, scalarsOf, typeOf } from "./condition";
import type { Found, Placed } from "./debug";
import { Unmodelled } from "./polynomial";
import { type Annotation, annotationError } from "./source";

const RANGE_CHECK = "range_check_ptr";

export interface Claim {
  readonly annotation: Annotation;
  readonly condition: Condition;
}

/** An @assert or an @invariant, which holds before the instruction at `pc`. */
export interface InnerClaim extends Claim {
  readonly pc: number;
  /** If it ends a block: it applies only to a run that comes from this instruction. */
  readonly from?: number;
  /** For an @invariant: where the range-check pointer is. */
  readonly rangeCheck?: Expression;
}

export type Named = Typed & { readonly name: string };

export interface Spec {
  readonly name: string;
  readonly pc: number;
  /** From fp. */
  readonly parameters: readonly Named[];
  /** From ap, once it has returned. */
  readonly results: readonly Named[];
  /** The pointer that comes in, and the one that goes out. */
  readonly rangeCheck?: readonly [Expression, Expression];
  readonly logical: Named[];
  readonly pre: Claim[];
  readonly post: Claim[];
  readonly inner: InnerClaim[];
  /** Why it cannot be checked. */
  unmodelled?: string;
}

/** Whether a caller knows it by its specification. Otherwise its instructions are inlined. */
export function isOpaque({ pre, post, inner, unmodelled }: Spec): boolean {
  return (
    pre.length + post.length > 0 ||
    !!unmodelled ||
    inner.some(({ annotation }) => annotation.kind === "invariant")
  );
}

/** Of the function with that full name. `found` has its source, if it has one. */
export function specOf(file: Cairo0File, name: string, found?: Found): Spec {
  const part = (suffix: string): Type => ({ kind: "named", name: `${name}.${suffix}` });
  const block = (register: "ap" | "fp", end: number, type: Type): Typed => ({
    expression: { kind: "cell", address: plus({ kind: register }, end - sizeOf(file, type)) },
    type,
  });
  const members = (typed: Typed): Named[] =>
    membersOf(file, typed.type).map((member, i) => ({
      ...memberOf(file, typed, String(i)),
      name: member.name,
    }));
  const implicit = members(block("fp", -2 - sizeOf(file, part("Args")), part("ImplicitArgs")));
  const parameters = [...implicit, ...members(block("fp", -2, part("Args")))];
  const returned = block("ap", 0, part("Return"));
  const implicitResults = members(block("ap", -sizeOf(file, returned.type), part("ImplicitArgs")));
  const [given, back] = [parameters, [...implicitResults, ...members(returned)]].map((all) =>
    all.find((each) => each.name === RANGE_CHECK && isScalar(file, each.type)),
  );
  const spec: Spec = {
    ...{ name, pc: file.identifiers[name].pc!, parameters, logical: [], pre: [], post: [], inner: [] },
    results: [{ ...returned, name: "$Return" }],
    rangeCheck: given && back && [given.expression, back.expression],
  };
  if (found === undefined) return spec;

  const declared = new Map<string, Typed>();
  const fail = (message: string): never => {
    throw new Fault(message);
  };
  const namesAt = (kind: string, site: Site, rebound: readonly string[] = []): Names => ({
    file,
    type(type) {
      const [first, ...steps] = type.split(".");
      const start = site.accessible_scopes
        .map((scope) => identifierOf(file, `${scope}.${first}`))
        .findLast(Boolean);
      return (
        steps.reduce((at, step) => at && identifierOf(file, `${at.name}.${step}`), start)?.name ??
        fail(`${quote(type)} is not a type`)
      );
    },
    value(path) {
      const [first, ...steps] = path.split(".");
      let root = declared.get(first);
      if (first === "$Return") {
        if (kind !== "post") fail("only a @post has $Return");
        root = returned;
      } else if (first[0] === "$") root ??= fail(`${quote(first)} has no @declare`);
      else if (kind === "pre" || kind === "post") {
        // As in Horus, an implicit argument in a @post is the one that is returned.
        root = [...(kind === "post" ? implicitResults : []), ...parameters].find(
          (each) => each.name === first,
        );
        if (!root && file.identifiers[`${name}.${first}`]?.type === "reference")
          fail(`${quote(first)} is not an argument`);
      } else if (rebound.includes(first))
        fail(
          `${quote(first)} is bound again before the next instruction, and debug info has only that binding`,
        );
      return root ? steps.reduce((of, step) => memberOf(file, of, step), root) : lookUp(file, site, path);
    },
  });
  const variable = (type: Type): Expression =>
    isScalar(file, type)
      ? { kind: "cell", address: constant(0) }
      : { kind: "tuple", items: membersOf(file, type).map((member) => variable(member.type)) };

  const [{ site }] = found.instructions;
  const { annotations } = found.written;
  for (const annotation of annotations.toSorted(
    (a, b) => +(b.kind === "declare") - +(a.kind === "declare"),
  )) {
    const { kind, text } = annotation;
    try {
      if (kind === "storage_update") throw new Unmodelled("@storage_update is not modelled");
      if (kind === "declare") {
        const [, id, written] = /^(\$[a-z_]\w*)\s*:(.+)$/i.exec(text) ?? fail("it is not like `$x : felt`");
        if (id === "$Return" || declared.has(id)) fail(`${quote(id)} is taken`);
        const type = typeOf(written, namesAt(kind, site));
        // This refuses a type that is too large, before it is built.
        scalarsOf(file, block("fp", 0, type));
        declared.set(id, { expression: variable(type), type });
        spec.logical.push(...scalarsOf(file, declared.get(id)!, id));
      } else if (kind === "pre" || kind === "post")
        spec[kind].push({ annotation, condition: parseCondition(text, namesAt(kind, site)) });
      else {
        const { at, from, rebound } = placeOf(file, found, annotation);
        const condition = parseCondition(text, namesAt(kind, at.site, rebound));
        spec.inner.push({ annotation, condition, pc: at.pc, from, rangeCheck: rangeCheckAt(file, at.site) });
      }
    } catch (error) {
      if (error instanceof Unmodelled) spec.unmodelled ??= error.message;
      else if (error instanceof Fault)
        throw annotationError(
          annotation,
          `cannot be used: ${error.message}`,
          "Mend it, or start the comment with ///.",
        );
      else throw error;
    }
  }
  return spec;
}

function rangeCheckAt(file: Cairo0File, site: Site): Expression | undefined {
  try {
    const { expression, type } = lookUp(file, site, RANGE_CHECK);
    return isScalar(file, type) ? expression : undefined;
  } catch (error) {
    if (error instanceof Fault) return undefined;
    throw error;
  }
}

/** Debug info knows only instructions, so an annotation goes with the next one, where that says the same. */
function placeOf(
  file: Cairo0File,
  { name, source: { code }, written, instructions }: Found,
  { kind, at }: Annotation,
): { at: Placed; from?: number; rebound: string[] } {
  const LABEL = /^\s*(\w+)\s*:/;
  const fail = (message: string): never => {
    throw new Fault(message);
  };
  const next = instructions.findIndex(({ start }) => start > at);
  if (next === -1) fail("no instruction follows it");
  // The last line is the start of the next instruction's own statement, which binds its names afterwards.
  const statement = Math.max(at, code.lastIndexOf("\n", instructions[next].start));
  const lines = code
    .slice(at, statement)
    .replace(/\([^;{}]*\)/g, (list) => list.replaceAll("\n", " "))
    .split("\n");
  const rebound = lines
    // After a label, `let i = [ap - 1]` says where a loop keeps i.
    .filter(
      (line) =>
        /^\s*(with\s|(let|local)\b.*;)/.test(line) && !(kind === "invariant" && /=.*\bap\b/.test(line)),
    )
    .flatMap((line) =>
      line
        .split("=")[0]
        .replace(/:[^,)]*/g, "")
        .split(/\W+/),
    );
  if (kind === "invariant") {
    const [, label] = LABEL.exec(code.slice(at, written.close)) ?? fail("no label follows it");
    const pc = file.identifiers[`${name}.${label}`]?.pc;
    if (pc !== instructions[next].pc || lines.some((line) => line.includes("}")))
      fail("no instruction follows its label in the same block");
    return { at: instructions[next], rebound };
  }
  const joins = (line: string): boolean => LABEL.test(line) || /^\s*}/.test(line);
  if (!lines.some(joins)) return { at: instructions[next], rebound };
  // Other paths come to the next instruction too. This one comes from the last, past any jump over an `else`.
  const isJump = ({ pc }: Placed): boolean =>
    file.data[pc] !== undefined &&
    decode(file.data[pc]).opcode === "none" &&
    decode(file.data[pc]).pcUpdate === "relative";
  const last = instructions
    .slice(0, next)
    .findLastIndex((each) => !(isJump(each) && code.startsWith("if", each.start)));
  const end = instructions.slice(0, last + 1).reduce((most, each) => Math.max(most, each.end), 0);
  if (
    last === -1 ||
    code
      .slice(end, at)
      .split("\n")
      .some((line) => joins(line) || /\{\s*$/.test(line))
  )
    fail("no instruction of its own block comes just before it or just after it");
  return { at: instructions[last + 1], from: instructions[last].pc, rebound };
}
