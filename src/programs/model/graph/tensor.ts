import { sizeOf } from "../../../circuit/signature";
import { malformed } from "../errors";
import { constantNode, makeNode, takeNode } from "./build";
import { boundsOf, type DataType, isInteger } from "./data-type";
import type { FunctionName } from "./functions";
import type { Node, Operation, Walk } from "./node";
import {
  axisIn,
  broadcast,
  broadcastOffsets,
  checkedSize,
  placesOf,
  sequence,
  type Shape,
  showShape,
  stridesOf,
} from "./shape";

export type Operand = Tensor | number;

/** A node with a shape and a type. Arithmetic is on real numbers, and broadcasts as NumPy's does. */
export class Tensor {
  constructor(
    readonly node: Node,
    readonly shape: Shape,
    readonly type: DataType,
  ) {
    if (checkedSize(shape) !== node.size)
      throw malformed(`${node.size} values do not fill ${showShape(shape)}`);
  }

  static of(values: ArrayLike<number>, shape: Shape = [values.length], type: DataType = "float32"): Tensor {
    return new Tensor(constantNode(Float64Array.from(values)), shape, type);
  }

  static integers(values: readonly bigint[]): Tensor {
    return new Tensor(constantNode(Float64Array.from(values, Number), values), [values.length], "int64");
  }

  /** Chosen columns of several matrices with the same rows. */
  static columns(
    sources: readonly Tensor[],
    chosen: readonly (readonly [source: number, column: number])[],
  ): Tensor {
    const [rows] = sources[0].shape;
    const starts = new Map<Tensor, number>();
    let end = 0;
    for (const source of new Set(chosen.map(([i]) => sources[i]))) {
      starts.set(source, end);
      end += source.size;
    }
    const from = Uint32Array.from({ length: checkedSize([rows, chosen.length]) }, (_, place) => {
      const [i, column] = chosen[place % chosen.length];
      return starts.get(sources[i])! + Math.floor(place / chosen.length) * sources[i].shape[1] + column;
    });
    const nodes = [...starts.keys()].map(({ node }) => node);
    return new Tensor(takeNode(nodes, from), [rows, chosen.length], sources[0].type);
  }

  static concat(parts: readonly Tensor[], axis: number): Tensor {
    if (parts.length === 0) throw malformed("There is nothing to join");
    const [first] = parts;
    axis = axisIn(first.rank, axis);
    if (parts.some(({ shape }) => shape.toSpliced(axis, 1, 0).join() !== first.shape.with(axis, 0).join())) {
      throw malformed(
        `The shapes ${parts.map(({ shape }) => showShape(shape)).join(" and ")} cannot be joined`,
      );
    }
    const length = parts.reduce((total, { shape }) => total + shape[axis], 0);
    const shape = first.shape.with(axis, length);
    const from = new Uint32Array(checkedSize(shape));
    const [rows, inner] = [sizeOf(shape.slice(0, axis)), sizeOf(shape.slice(axis + 1))];
    let [source, column] = [0, 0];
    for (const part of parts) {
      const width = part.shape[axis] * inner;
      for (let row = 0; row < rows; row++) {
        for (let i = 0; i < width; i++) from[row * length * inner + column + i] = source++;
      }
      column += width;
    }
    const sources = parts.map(({ node }) => node);
    return new Tensor(takeNode(sources, from), shape, first.type);
  }

  /** Along a new axis. */
  static stack(parts: readonly Tensor[], axis: number): Tensor {
    const shape = broadcast(...parts.map((part) => part.shape));
    return Tensor.concat(
      parts.map((part) => part.expand(shape).unsqueeze(axis)),
      axis,
    );
  }

  get rank(): number {
    return this.shape.length;
  }

  get size(): number {
    return this.node.size;
  }

  /** The values, if no input has a say in them. */
  get known(): Float64Array | undefined {
    return this.node.values;
  }

  lengthOf(axis: number): number {
    return this.shape[axisIn(this.rank, axis)];
  }

  /** A number becomes a scalar of this tensor's type. */
  lift(operand: Operand): Tensor {
    return typeof operand === "number" ? Tensor.of([operand], [], this.type) : operand;
  }

  /** The same values under another type's name. */
  as(type: DataType): Tensor {
    return new Tensor(this.node, this.shape, type);
  }

  /** One length may be −1, for whatever is left. */
  reshape(shape: Shape): Tensor {
    const free = shape.indexOf(-1);
    return new Tensor(
      this.node,
      free < 0 ? shape : shape.with(free, this.size / sizeOf(shape.with(free, 1))),
      this.type,
    );
  }

  unsqueeze(axis: number): Tensor {
    return this.reshape(this.shape.toSpliced(axisIn(this.rank + 1, axis), 0, 1));
  }

  /** The values at the places that `placesOf` finds, and `fill` at those outside. */
  view(offsets: readonly (readonly number[])[], fill?: Operand): Tensor {
    const shape = offsets.map((axis) => axis.length);
    return this.take(placesOf(offsets, this.size), shape, fill);
  }

  /** The values at these flat places. The place just past the end holds `fill`. */
  take(places: Uint32Array, shape: Shape, fill?: Operand): Tensor {
    const padded = fill !== undefined && places.includes(this.size);
    const sources = padded ? [this.node, this.lift(fill).reshape([]).node] : [this.node];
    if (places.some((place) => place >= this.size + sources.length - 1)) {
      throw malformed(`A place lies outside the shape ${showShape(this.shape)}`);
    }
    return new Tensor(takeNode(sources, places), shape, this.type);
  }

  /** Along each axis, the given coordinates, or all of them. One outside the tensor gives `fill`. */
  reindex(
    coordinates: (axis: number, length: number) => readonly number[] | undefined,
    fill?: Operand,
  ): Tensor {
    const strides = stridesOf(this.shape);
    const offsets = this.shape.map((length, axis) =>
      (coordinates(axis, length) ?? sequence(length)).map((at) =>
        at >= 0 && at < length ? at * strides[axis] : NaN,
      ),
    );
    return this.view(offsets, fill);
  }

  along(axis: number, coordinates: readonly number[], fill?: Operand): Tensor {
    const chosen = axisIn(this.rank, axis);
    return this.reindex((other) => (other === chosen ? coordinates : undefined), fill);
  }

  slice(axis: number, start: number, count: number): Tensor {
    return this.along(axis, sequence(count, start));
  }

  flip(axis: number): Tensor {
    return this.along(axis, sequence(this.lengthOf(axis)).reverse());
  }

  /** One slice, without its axis. */
  at(axis: number, coordinate: number): Tensor {
    return this.along(axis, [coordinate]).reshape(this.shape.toSpliced(axisIn(this.rank, axis), 1));
  }

  permute(order: readonly number[]): Tensor {
    if (order.toSorted((a, b) => a - b).join() !== sequence(this.rank).join()) {
      throw malformed(`${showShape(order)} is not an order of ${this.rank} axes`);
    }
    const strides = stridesOf(this.shape);
    return this.view(order.map((axis) => sequence(this.shape[axis], 0, strides[axis])));
  }

  moveAxis(from: number, to: number): Tensor {
    const [source, target] = [from, to].map((axis) => axisIn(this.rank, axis));
    return this.permute(sequence(this.rank).toSpliced(source, 1).toSpliced(target, 0, source));
  }

  expand(shape: Shape): Tensor {
    const target = broadcast(this.shape, shape);
    return checkedSize(target) === this.size
      ? this.reshape(target)
      : this.view(broadcastOffsets(this.shape, target));
  }

  add(other: Operand): Tensor {
    return this.#isNeutral(other, 0) ? this : this.#map({ op: "add" }, other);
  }

  sub(other: Operand): Tensor {
    return this.add(this.lift(other).neg());
  }

  neg(): Tensor {
    return this.mul(-1);
  }

  mul(other: Operand): Tensor {
    return this.#isNeutral(other, 1) ? this : this.#map({ op: "mul" }, other);
  }

  div(other: Operand): Tensor {
    return this.#isNeutral(other, 1) ? this : this.#map({ op: "divide" }, other);
  }

  /** The quotient, rounded down. */
  floorDiv(other: Operand): Tensor {
    return this.#map({ op: "quotient" }, other);
  }

  less(other: Operand): Tensor {
    return this.#map({ op: "less" }, other).as("bool");
  }

  greater(other: Operand): Tensor {
    return this.lift(other).less(this);
  }

  equal(other: Operand): Tensor {
    return this.#map({ op: "equal" }, other).as("bool");
  }

  not(): Tensor {
    return this.neg().add(1);
  }

  /** `yes` where this is 1, and `no` where it is 0. */
  where(yes: Operand, no: Operand): Tensor {
    const type = [yes, no].find((branch) => branch instanceof Tensor)?.type ?? "float32";
    const operands = [this, this.lift(yes), this.lift(no)];
    const shape = broadcast(...operands.map((operand) => operand.shape));
    const [condition, ...branches] = operands.map((operand) => operand.expand(shape).node);
    const { values, size } = condition;
    const node = values
      ? takeNode(
          branches,
          Uint32Array.from(values, (chosen, i) => (chosen ? i : size + i)),
        )
      : makeNode({ op: "select" }, [condition, ...branches]);
    return new Tensor(node, shape, type);
  }

  relu(): Tensor {
    return this.#map({ op: "relu" });
  }

  sqrt(): Tensor {
    return this.#map({ op: "sqrt" });
  }

  apply(fn: FunctionName): Tensor {
    return this.#map({ op: "apply", fn });
  }

  /** Overflows as the tensor's integer type does. */
  wrapped(): Tensor {
    if (!isInteger(this.type) || !this.node.whole) return this;
    const { min, bits } = boundsOf(this.type);
    return this.#map({ op: "wrap", min, bits });
  }

  /** As indices into `length` values. Negative ones count from the end, and any others are refused. */
  asIndex(length: number): Tensor {
    return this.add(this.less(0).mul(length)).below(length);
  }

  /** The same whole numbers. A run is refused unless 0 ≤ value < length. */
  below(length: number): Tensor {
    if (!this.node.whole) throw malformed("An index is not a whole number");
    const index = this.#map({ op: "index", length });
    if (index.known?.some(Number.isNaN)) throw malformed(`An index lies outside 0 to ${length - 1}`);
    return index;
  }

  /** Result i is the step of the walk that value `by[i]` of the index names. */
  pick(walk: Walk, index: Tensor, by: Uint32Array, shape: Shape): Tensor {
    const { known, node } = index;
    // A place past the end is refused.
    if (known)
      return this.take(
        by.map((place, i) => walk.starts[i] + (walk.steps[known[place]] ?? this.size)),
        shape,
      );
    return new Tensor(makeNode({ op: "pick", walk, by }, [this.node, node], by.length), shape, this.type);
  }

  /** Sums of products, along a walk over each tensor. */
  dot(left: Walk, other: Tensor, right: Walk, shape: Shape): Tensor {
    const node = makeNode({ op: "dot", left, right }, [this.node, other.node], checkedSize(shape));
    return new Tensor(node, shape, this.type);
  }

  /** Each of these three folds the last axis away. */
  sum(): Tensor {
    const [shape, length] = [this.shape.slice(0, -1), this.lengthOf(-1)];
    const count = sizeOf(shape);
    const left = { starts: placesOf([sequence(count, 0, length)]), steps: placesOf([sequence(length)]) };
    const right = { starts: new Uint32Array(count), steps: new Uint32Array(length) };
    return this.dot(left, Tensor.of([1]), right, shape);
  }

  max(): Tensor {
    return this.#fold("max");
  }

  argMax(): Tensor {
    return this.#fold("argmax").as("int64");
  }

  #fold(op: "max" | "argmax"): Tensor {
    const [shape, group] = [this.shape.slice(0, -1), this.lengthOf(-1)];
    if (group === 0) throw malformed("An empty list has no largest value");
    return new Tensor(makeNode({ op, group }, [this.node], sizeOf(shape)), shape, this.type);
  }

  #map(operation: Operation, ...others: Operand[]): Tensor {
    const operands = [this, ...others.map((other) => this.lift(other))];
    const shape = broadcast(...operands.map((operand) => operand.shape));
    const args = operands.map((operand) => operand.expand(shape).node);
    return new Tensor(makeNode(operation, args), shape, this.type);
  }

  #isNeutral(other: Operand, neutral: number): boolean {
    if (typeof other === "number") return other === neutral;
    const keepsShape = broadcast(this.shape, other.shape).join() === this.shape.join();
    return keepsShape && other.known?.every((value) => value === neutral) === true;
  }
}
