// Where code can go, judged by the return addresses on its stack alone. It says which path to run first, so that
// paths meet where they rejoin, and which paths can only revert. A mistake here could make a circuit larger, or a
// run unprovable, but never a result wrong.

import type { Code } from "./opcodes";

/** What is known of a word on the stack, if it is not a place in the code. */
export const [OTHER, FALSE, TRUE] = [-1, -2, -3];

const ENDS = new Set(["STOP", "RETURN", "SELFDESTRUCT"]);
const MAX_POINTS = 200_000;
/** The two outcomes of a `try` leave stacks of two heights, so in a loop the stack seems to grow without end. */
const MAX_HEIGHTS = 12;

/** A place in the code, in one nest of internal calls. */
export interface Point {
  readonly pc: number;
  readonly stack: readonly number[];
  /** How often its commonest return address is on the stack. */
  readonly depth: number;
  /** Whether too many others differ from it only in the words between their return addresses. */
  readonly isSurplus: boolean;
  next?: readonly Point[];
  /** Whether it ends the call well, or jumps where this cannot follow. */
  escapes?: boolean;
  isDoomed?: boolean;
}

export class Flow {
  readonly #points = new Map<string, Point>();
  readonly #heights = new Map<string, number>();

  constructor(readonly code: Code) {}

  pointAt(pc: number, stack: readonly number[]): Point {
    const key = `${pc} ${stack.join()}`;
    let point = this.#points.get(key);
    if (point === undefined) {
      const counts = new Map<number, number>();
      for (const word of stack) if (word >= 0) counts.set(word, 1 + (counts.get(word) ?? 0));
      const nest = `${pc} ${stack.filter((word) => word >= 0).join()}`;
      const heights = 1 + (this.#heights.get(nest) ?? 0);
      this.#heights.set(nest, heights);
      point = { pc, stack, depth: Math.max(0, ...counts.values()), isSurplus: heights > MAX_HEIGHTS };
      this.#points.set(key, point);
    }
    return point;
  }

  /** Whether every way on from here reverts. */
  isDoomed(start: Point): boolean {
    const seen = new Set([start]);
    const path = [{ point: start, tried: 0 }];
    while (path.length > 0 && start.isDoomed === undefined) {
      const top = path[path.length - 1];
      const { point } = top;
      const next = point.isDoomed ? [] : this.#nextOf(point, start.depth);
      if (point.isDoomed === false || next === undefined || point.escapes) {
        for (const each of path) each.point.isDoomed = false;
      } else if (top.tried === next.length) path.pop();
      else if (!seen.has(next[top.tried++])) {
        seen.add(next[top.tried - 1]);
        path.push({ point: next[top.tried - 1], tried: 0 });
      }
    }
    if (start.isDoomed === undefined) for (const point of seen) point.isDoomed = true;
    return start.isDoomed!;
  }

  /**
   * Each point comes after those that lead to it, but the head of a loop comes after the loop's body. `passed` is
   * where the run has been, in order: of a loop that it is inside, the head is the point that it came to first.
   */
  rank(starts: readonly Point[], passed: Iterable<Point>): Map<Point, number> {
    const depth = Math.max(...starts.map((point) => point.depth));
    const nextOf = (point: Point): readonly Point[] => this.#nextOf(point, depth) ?? [];
    const ranks = new Map<Point, number>();
    const place = (roots: readonly Point[], isInside: (point: Point) => boolean): void => {
      for (const group of componentsOf(roots, (point) => nextOf(point).filter(isInside)).reverse()) {
        const head = group.pop()!;
        const body = new Set(group);
        if (body.size > 0)
          place(
            nextOf(head).filter((point) => body.has(point)),
            (point) => body.has(point),
          );
        ranks.set(head, ranks.size);
      }
    };
    const ahead = new Set(componentsOf(starts, nextOf).flat());
    place([...[...passed].filter((point) => ahead.has(point)), ...starts], () => true);
    return ranks;
  }

  /** Undefined where recursion has gone further than is worth following from `depth`. */
  #nextOf(point: Point, depth: number): readonly Point[] | undefined {
    if (
      point.isSurplus ||
      point.depth > depth + 1 ||
      (point.next === undefined && this.#points.size > MAX_POINTS)
    )
      return undefined;
    return (point.next ??= this.#follow(point));
  }

  #follow(point: Point): Point[] {
    const { code } = this;
    const stack = [...point.stack];
    const jump = (to: number): Point[] => {
      if (to < 0) point.escapes = true;
      return to < 0 ? [] : [this.pointAt(to, stack)];
    };
    for (let pc = point.pc; ;) {
      const { name, takes, leaves, bytes } = code.at(pc);
      if (name === "JUMPDEST" && pc !== point.pc) return [this.pointAt(pc, stack)];
      if (ENDS.has(name)) point.escapes = true;
      if (point.escapes || name === "REVERT" || name === "INVALID" || stack.length < takes) return [];
      const top = stack.length - 1;
      if (name === "PUSH") stack.push(code.pushesLabel(pc) ? Number(code.pushed(pc)) : OTHER);
      else if (name === "DUP") stack.push(stack[stack.length - takes]);
      else if (name === "SWAP")
        [stack[top], stack[stack.length - takes]] = [stack[stack.length - takes], stack[top]];
      else {
        const [a, b] = stack.splice(stack.length - takes).reverse();
        if (name === "JUMP") return jump(a);
        if (name === "JUMPI")
          return [...(b === FALSE ? [] : jump(a)), ...(b === TRUE ? [] : [this.pointAt(pc + 1, stack)])];
        if (name === "ISZERO" && a < OTHER) stack.push(a === TRUE ? FALSE : TRUE);
        // Older compilers mask the address of a function before they call it.
        else if (name === "AND" && a >= 0 !== b >= 0 && code.at(pc + 1).name === "JUMP")
          stack.push(Math.max(a, b));
        else if (leaves > 0) stack.push(OTHER);
      }
      pc += bytes;
    }
  }
}

/** Tarjan's strongly connected components: those that are led to come first, and each ends with its first point. */
function componentsOf(roots: readonly Point[], nextOf: (point: Point) => readonly Point[]): Point[][] {
  const components: Point[][] = [];
  const numbers = new Map<Point, number>();
  const open: Point[] = [];
  for (const root of roots) {
    const path: { point: Point; next: readonly Point[]; tried: number; least: number }[] = [];
    const enter = (point: Point): void => {
      path.push({ point, next: nextOf(point), tried: 0, least: numbers.size });
      numbers.set(point, numbers.size);
      open.push(point);
    };
    if (!numbers.has(root)) enter(root);
    for (let top = path.at(-1); top !== undefined; top = path.at(-1)) {
      if (top.tried < top.next.length) {
        const point = top.next[top.tried++];
        if (numbers.has(point)) top.least = Math.min(top.least, numbers.get(point)!);
        else enter(point);
        continue;
      }
      path.pop();
      if (top.least < numbers.get(top.point)!)
        path[path.length - 1].least = Math.min(path[path.length - 1].least, top.least);
      else {
        components.push(open.splice(open.lastIndexOf(top.point)).reverse());
        for (const point of components[components.length - 1]) numbers.set(point, Infinity);
      }
    }
  }
  return components;
}
