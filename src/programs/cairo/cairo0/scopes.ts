// The stack of scopes in which Cairo 0 hints keep their variables.

import type { Machine } from "../vm/machine";

const firstScope = (): object[] => [{}];

/** The innermost is the last. */
export function scopesOf(machine: Machine): object[] {
  return machine.kept(firstScope);
}

/** The variables that one hint leaves for another. */
export function scopeOf<Variables>(machine: Machine): Partial<Variables> {
  return scopesOf(machine).at(-1)!;
}
