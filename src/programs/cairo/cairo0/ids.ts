// What a Cairo 0 hint sees: its variables, and the scope that hints share.

import { quote } from "../../../support/errors";
import type { Ids } from "../hints";
import type { Machine } from "../vm/machine";
import {
  add,
  asFelt,
  asPointer,
  divide,
  Fault,
  type Felt,
  felt,
  multiply,
  type Pointer,
  subtract,
  type Value,
} from "../vm/values";
import type { Expression } from "./expression";
import type { Cairo0File, Site } from "./file";
import { lookUp, resolved } from "./identifiers";
import { scopeOf } from "./scopes";

const OPERATIONS = { "+": add, "-": subtract, "*": multiply, "/": divide };

interface Variable {
  /** As in Python, that of a struct is its address. */
  readonly value: Expression;
  readonly address?: Expression;
}

/** Each path is looked up once, the first time that a hint asks for it. `fp` may be that of an outer frame. */
export function idsAt(file: Cairo0File, site: Site): (machine: Machine, fp?: Pointer) => Ids {
  const known = new Map<string, Variable>();
  const variableOf = (path: string): Variable => {
    let variable = known.get(path);
    if (variable === undefined) {
      const { expression, type } = lookUp(file, site, path);
      const { kind } = resolved(file, type);
      const address = expression.kind === "cell" ? expression.address : undefined;
      const value = kind === "felt" || kind === "pointer" ? expression : (address ?? expression);
      known.set(path, (variable = { value, address }));
    }
    return variable;
  };
  return (machine, fp = machine.fp) => new Variables(variableOf, machine, fp);
}

class Variables implements Ids {
  constructor(
    readonly variableOf: (path: string) => Variable,
    readonly machine: Machine,
    readonly fp: Pointer,
  ) {}

  get scope(): Record<string, unknown> {
    return scopeOf(this.machine);
  }

  get(path: string): Value {
    return evaluate(this.variableOf(path).value, this);
  }

  felt(path: string): Felt {
    return asFelt(this.get(path));
  }

  pointer(path: string): Pointer {
    return asPointer(this.get(path));
  }

  address(path: string): Pointer {
    const { address } = this.variableOf(path);
    if (address === undefined) throw new Fault(`${quote(path)} is not in memory`);
    return asPointer(evaluate(address, this));
  }

  set(path: string, value: Value): void {
    if (typeof value !== "bigint" && !(Number.isSafeInteger(value) && value >= 0))
      throw new Fault(`a hint sets ${quote(path)} to neither a bigint nor a pointer`);
    this.machine.memory.set(this.address(path), typeof value === "bigint" ? felt(value) : value);
  }
}

function evaluate(expression: Expression, frame: Variables): Value {
  switch (expression.kind) {
    case "constant":
      return expression.value;
    case "ap":
      return frame.machine.ap;
    case "fp":
      return frame.fp;
    case "cell":
      return frame.machine.memory.read(asPointer(evaluate(expression.address, frame)));
    case "tuple":
      throw new Fault("a struct that is not in memory is read whole");
    default:
      return OPERATIONS[expression.kind](evaluate(expression.left, frame), evaluate(expression.right, frame));
  }
}
