// Finding one's way in a model, whose graphs nest.

import type { FunctionProto, GraphProto, NodeProto } from "onnx-buf";

export function domainOf(name: string): string {
  return name === "ai.onnx" ? "" : name;
}

export function nameOf(node: NodeProto): string {
  return node.name || (node.output.find(Boolean) ?? "");
}

export function functionKey(domain: string, name: string, overload: string): string {
  return JSON.stringify([domain, name, overload]);
}

export function functionOf(
  node: NodeProto,
  functions: ReadonlyMap<string, FunctionProto>,
): FunctionProto | undefined {
  return functions.get(functionKey(node.domain, node.opType, node.overload));
}

export function subgraphsOf(node: NodeProto): GraphProto[] {
  return node.attribute.flatMap(({ g }) => g ?? []);
}

/** The nodes that the outputs depend on, each after those that feed it. */
export function neededNodes(nodes: readonly NodeProto[], outputs: readonly string[]): NodeProto[] {
  const makers = new Map(nodes.flatMap((node) => node.output.map((name) => [name, node] as const)));
  makers.delete("");
  const [entered, ordered] = [new Set<NodeProto>(), [] as NodeProto[]];
  const stack: (string | NodeProto)[] = outputs.toReversed();
  for (let item = stack.pop(); item !== undefined; item = stack.pop()) {
    if (typeof item !== "string") {
      ordered.push(item);
      continue;
    }
    const maker = makers.get(item);
    if (maker === undefined || entered.has(maker)) continue;
    entered.add(maker);
    stack.push(maker);
    for (const name of namesReadBy(maker).reverse()) stack.push(name);
  }
  return ordered;
}

export function outputNames({ output }: GraphProto): string[] {
  return output.map(({ name }) => name);
}

/** A subgraph may read any value around it. */
function namesReadBy(node: NodeProto): string[] {
  return [
    ...node.input,
    ...subgraphsOf(node).flatMap((graph) => [...graph.node.flatMap(namesReadBy), ...outputNames(graph)]),
  ];
}
