// npm run operators: rewrites the tables in docs/operators.md from the code.

import fs from "node:fs";
import path from "node:path";
import { format, resolveConfig } from "prettier";
import { DOMAINS } from "../src/programs/model/operators";

export const OPERATORS_PAGE = path.join(__dirname, "..", "docs", "operators.md");
const GENERATED = /(<!-- From the code: npm run operators -->)[^]*(<!-- End -->)/;

export async function withOperatorTables(page: string): Promise<string> {
  const tables = [...DOMAINS].map(([domain, { first, last, groups }]) => {
    const rows = Object.entries(groups).map(
      ([title, group]) => `| ${title} | ${Object.keys(group).sort().join(", ")} |`,
    );
    return [
      `## ${domain || "ai.onnx"}, opsets ${first} to ${last}\n`,
      "| Kind | Operators |",
      "|-|-|",
      ...rows,
    ].join("\n");
  });
  const options = { ...(await resolveConfig(OPERATORS_PAGE)), filepath: OPERATORS_PAGE };
  return format(page.replace(GENERATED, `$1\n\n${tables.join("\n\n")}\n\n$2`), options);
}

if (require.main === module) {
  void withOperatorTables(fs.readFileSync(OPERATORS_PAGE, "utf8")).then((page) =>
    fs.writeFileSync(OPERATORS_PAGE, page),
  );
}
