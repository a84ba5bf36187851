import { unsupported } from "../errors";
import { isInteger } from "../graph/data-type";
import { abs, floor, fractionOf, parity, reciprocal, square } from "../graph/math";
import { broadcast, sequence } from "../graph/shape";
import { Tensor } from "../graph/tensor";
import { gather } from "./gather";

/** Whole exponents stay below 2^this: any more overflows every integer type. */
const EXPONENT_BITS = 6;

export function power(base: Tensor, exponent: Tensor): Tensor {
  const x = base.expand(broadcast(base.shape, exponent.shape));
  const [fixedBase, fixedExponent] = [base, exponent].map(uniformValue);
  if (x.known && exponent.known && !isInteger(x.type)) {
    const exponents = exponent.expand(x.shape).known!;
    return Tensor.of(
      x.known.map((value, i) => value ** exponents[i]),
      x.shape,
      x.type,
    );
  }
  if (isInteger(x.type)) {
    if (!exponent.node.whole)
      throw unsupported("A fractional power of an integer is not exact", "Cast it to a float.");
    return integerPower(x, exponent);
  }
  if (fixedExponent !== undefined && Number.isInteger(2 * fixedExponent) && Math.abs(fixedExponent) <= 64) {
    const count = Math.abs(fixedExponent);
    const result = repeatedProduct(x, Math.floor(count)).mul(count % 1 === 0 ? 1 : x.sqrt());
    return fixedExponent < 0 ? reciprocal(result) : result;
  }
  if (fixedBase !== undefined && fixedBase > 0) {
    const whole = exponent.node.whole && Number.isInteger(fixedBase) && fixedBase > 1;
    const result = whole ? listedPower(fixedBase, exponent) : exponent.mul(Math.log(fixedBase)).apply("exp");
    return result.expand(x.shape).as(x.type);
  }
  return realPower(x, exponent);
}

function repeatedProduct(x: Tensor, count: number): Tensor {
  if (count <= 1) return count === 1 ? x : x.lift(1).expand(x.shape);
  return square(repeatedProduct(x, count >> 1)).mul(count % 2 === 1 ? x : 1);
}

function integerPower(x: Tensor, exponent: Tensor): Tensor {
  let [result, factor, rest] = [x.lift(1).expand(x.shape), x, exponent.below(2 ** EXPONENT_BITS)];
  for (let bit = 0; bit < EXPONENT_BITS; bit++) {
    result = result.mul(parity(rest).where(factor, 1)).wrapped();
    [factor, rest] = [square(factor).wrapped(), rest.floorDiv(2)];
  }
  return result;
}

/** From a table, and so exact: PyTorch exports a shift as a float power of 2. */
function listedPower(base: number, exponent: Tensor): Tensor {
  const reach = Math.floor(64 / Math.log2(base));
  const powers = Tensor.of(sequence(2 * reach + 1, -reach).map((count) => base ** count));
  return gather(powers, exponent.add(reach).below(powers.size), 0);
}

/** Where the power is not a real number, the logarithm's operand is not positive, so the run is refused. */
function realPower(x: Tensor, exponent: Tensor): Tensor {
  const down = floor(fractionOf(exponent));
  const isWhole = down.equal(exponent);
  const vanishes = x.equal(0).mul(exponent.less(0).not());
  const operand = isWhole.where(abs(x), x).add(vanishes);
  const size = operand.apply("log").mul(exponent).apply("exp");
  const flips = isWhole.mul(parity(down)).where(x.less(0), 0);
  return size.mul(vanishes.where(exponent.equal(0), flips.mul(-2).add(1)));
}

function uniformValue({ known }: Tensor): number | undefined {
  return known?.every((value) => value === known[0]) ? known[0] : undefined;
}
