// What each entry of the package exports, with every type of ours that those lead to.

import path from "node:path";
import ts from "typescript";
import { exports as entries } from "../../package.json";

/** By entry. It reads the built declarations, which are what a user's compiler sees. */
export function declarationsOf(root: string): Map<string, string[]> {
  const files = Object.entries(entries).flatMap(([name, entry]) =>
    typeof entry === "string" ? [] : [[name, path.join(root, entry.types)]],
  );
  const program = ts.createProgram(
    files.map(([, file]) => file),
    { target: ts.ScriptTarget.ES2023, module: ts.ModuleKind.CommonJS, types: [] },
  );
  const checker = program.getTypeChecker();
  const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });
  const resolved = (symbol: ts.Symbol): ts.Symbol =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const ownDeclarations = (symbol: ts.Symbol): ts.Node[] =>
    (symbol.declarations ?? [])
      .map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node))
      .filter(({ parent }) => parent && ts.isSourceFile(parent) && isOurs(parent));
  const isOurs = ({ fileName }: ts.SourceFile): boolean =>
    !path.relative(path.join(root, "dist"), fileName).startsWith("..");

  const listing = (file: string): string[] => {
    const source = program.getSourceFile(file);
    if (source === undefined) throw new Error(`${file} is missing. Run: npm run build`);
    const module = checker.getSymbolAtLocation(source);
    const exported = module ? checker.getExportsOfModule(module) : [];
    // The set grows as it is walked.
    const nodes = new Set<ts.Node>([
      ...source.statements.filter(ts.isModuleDeclaration),
      ...exported.map(resolved).flatMap(ownDeclarations),
    ]);
    const visit = (node: ts.Node): void => {
      const symbol = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
      for (const found of symbol ? ownDeclarations(resolved(symbol)) : []) nodes.add(found);
      node.forEachChild(visit);
    };
    nodes.forEach(visit);
    // Where a type is kept, and whether its own file exports it, is no part of the interface.
    const texts = [...nodes].map((node) =>
      printer
        .printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())
        .replace(/^(export )?(declare )?/, "")
        .replace(/import\("\.[^"]*"\)\./g, ""),
    );
    return [...exported.map(({ name }) => `export ${name}`).sort(), "", ...texts.sort()];
  };
  return new Map(files.map(([name, file]) => [name, listing(file)]));
}
