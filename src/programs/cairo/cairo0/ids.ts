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

type Frame = Pick<Machine, "ap" | "fp" | "memory">;

const OPERATIONS = { "+": add, "-": subtract, "*": multiply, "/": divide };

interface Variable {
  /** As in Python, that of a struct is its address. */
  readonly value: Expression;
  readonly address?: Expression;
}

/** Each path is looked up once, the first time that a hint asks for it. */
export function idsAt(file: Cairo0File, site: Site): (frame: Frame) => Ids {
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
  return (frame) => new Variables(variableOf, frame);
}

class Variables implements Ids {
  constructor(
    readonly variableOf: (path: string) => Variable,
    readonly frame: Frame,
  ) {}

  get(path: string): Value {
    return evaluate(this.variableOf(path).value, this.frame);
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
    return asPointer(evaluate(address, this.frame));
  }

  set(path: string, value: Value): void {
    if (typeof value !== "bigint" && !(Number.isSafeInteger(value) && value >= 0))
      throw new Fault(`a hint sets ${quote(path)} to neither a bigint nor a pointer`);
    this.frame.memory.set(this.address(path), typeof value === "bigint" ? felt(value) : value);
  }
}

function evaluate(expression: Expression, frame: Frame): Value {
  switch (expression.kind) {
    case "constant":
      return expression.value;
    case "ap":
    case "fp":
      return frame[expression.kind];
    case "cell":
      return frame.memory.read(asPointer(evaluate(expression.address, frame)));
    case "tuple":
      throw new Fault("a struct that is not in memory is read whole");
    default:
      return OPERATIONS[expression.kind](evaluate(expression.left, frame), evaluate(expression.right, frame));
  }
}
