import type { NodeProto } from "onnx-buf";
import { quote } from "../../support/errors";
import { malformed, unsupported } from "./errors";
import type { OnnxModel } from "./onnx/read";
import { domainOf, functionOf, nameOf, neededNodes, outputNames, subgraphsOf } from "./onnx/walk";
import { DOMAINS, findOperator } from "./operators";

/** Refuses a model that no input could make work, and lists all its unsupported operators at once. */
export function checkOperators({ graph, opsets, functions }: OnnxModel): void {
  const users = new Map<string, string[]>();
  // A Set's loop also visits what is added along the way.
  const nodes = new Set<NodeProto>(neededNodes(graph.node, outputNames(graph)));
  const called = new Set<unknown>();
  for (const node of nodes) {
    const [domain, body] = [domainOf(node.domain), functionOf(node, functions)];
    for (const inner of subgraphsOf(node).flatMap((subgraph) =>
      neededNodes(subgraph.node, outputNames(subgraph)),
    ))
      nodes.add(inner);
    if (body) {
      if (!called.has(body)) for (const inner of neededNodes(body.node, body.output)) nodes.add(inner);
      called.add(body);
    } else if (findOperator(domain, node.opType)) {
      checkOpset(domain, opsets.get(domain));
    } else {
      const operator = domain ? `${domain}.${node.opType}` : node.opType;
      if (!users.has(operator)) users.set(operator, []);
      users.get(operator)!.push(nameOf(node));
    }
  }
  if (users.size === 0) return;
  const listed = [...users].map(([operator, names]) => {
    const rest = names.length > 5 ? ` and ${names.length - 5} more` : "";
    return `${quote(operator)} (in ${names.slice(0, 5).map(quote).join(", ")}${rest})`;
  });
  throw unsupported(
    `The model uses ${users.size === 1 ? "an operator" : "operators"} that Lemma does not support: ${listed.join("; ")}`,
    [...users.keys()].some((operator) => /^com\.microsoft\.(Q|DynamicQ)/.test(operator))
      ? "Quantise it with quant_format=QDQ, which uses standard operators."
      : "Export it with the operators in docs/operators.md.",
  );
}

function checkOpset(domain: string, version: number | undefined): void {
  const { first, last } = DOMAINS.get(domain)!;
  if (version === undefined) throw malformed(`The model names no opset for ${domain || "ai.onnx"}`);
  if (version >= first && version <= last) return;
  throw unsupported(
    `The model has opset ${version}${domain && ` of ${domain}`}, and Lemma reads ${first} to ${last}`,
    "Export it with one of those, or use onnx.version_converter.",
  );
}
