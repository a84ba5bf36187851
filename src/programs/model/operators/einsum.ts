import { quote } from "../../../support/errors";
import { malformed } from "../errors";
import { placesOf, sequence, stridesOf } from "../graph/shape";
import { Tensor } from "../graph/tensor";
import type { Walk } from "../graph/node";

/** A tensor with a label for each axis. */
interface Term {
  readonly tensor: Tensor;
  readonly labels: readonly string[];
}

export function einsum(equation: string, operands: readonly Tensor[]): Tensor {
  const wrong = malformed(`The equation ${quote(equation)} does not suit its ${operands.length} operands`);
  const [left, right] = equation.replaceAll(" ", "").replaceAll("...", ".").split("->") as [string, string?];
  const texts = left.split(",");
  if (texts.length !== operands.length || !/^[a-zA-Z.,]*$/.test(left + (right ?? ""))) throw wrong;

  // The axes under an ellipsis are labelled by their distance from its end.
  const spelt = (text: string, hidden: number): string[] =>
    [...text].flatMap((label) =>
      label === "." ? sequence(Math.max(0, hidden), hidden, -1).map(String) : [label],
    );
  const terms = operands.map((tensor, i) => ({
    tensor,
    labels: spelt(texts[i], tensor.rank - texts[i].length + 1),
  }));
  const lengths = new Map<string, number>();
  for (const { tensor, labels } of terms) {
    if (labels.length !== tensor.rank) throw wrong;
    labels.forEach((label, axis) => {
      const [length, known] = [tensor.shape[axis], lengths.get(label) ?? 1];
      if (length !== known && length !== 1 && known !== 1) throw wrong;
      lengths.set(label, length === 1 ? known : length);
    });
  }

  const once = [...left].filter(
    (label) => /\w/.test(label) && left.indexOf(label) === left.lastIndexOf(label),
  );
  const result = spelt(
    right ?? `.${once.sort().join("")}`,
    [...lengths.keys()].filter((label) => /\d/.test(label)).length,
  );
  if (!result.every((label) => lengths.has(label))) throw wrong;
  if (terms.length === 1) terms.push({ tensor: Tensor.of([1], []), labels: [] });

  return terms.reduce((a, b, i) => {
    const labels = [...new Set([...a.labels, ...b.labels])];
    const needed = (label: string): boolean =>
      result.includes(label) || terms.slice(i + 1).some((term) => term.labels.includes(label));
    const [kept, summed] = [
      i === terms.length - 1 ? result : labels.filter(needed),
      labels.filter((label) => !needed(label)),
    ];
    const walk = (term: Term): Walk => ({
      starts: placesIn(term, kept, lengths),
      steps: placesIn(term, summed, lengths),
    });
    return {
      tensor: a.tensor.dot(
        walk(a),
        b.tensor,
        walk(b),
        kept.map((label) => lengths.get(label)!),
      ),
      labels: kept,
    };
  }).tensor;
}

/** A label that a term repeats walks its diagonal. */
function placesIn(
  { tensor, labels }: Term,
  walked: readonly string[],
  lengths: ReadonlyMap<string, number>,
): Uint32Array {
  const strides = stridesOf(tensor.shape);
  const strideOf = (label: string): number =>
    labels.reduce(
      (sum, other, axis) => sum + (other === label && tensor.shape[axis] > 1 ? strides[axis] : 0),
      0,
    );
  return placesOf(walked.map((label) => sequence(lengths.get(label)!, 0, strideOf(label))));
}
