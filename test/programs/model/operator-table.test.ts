import fs from "node:fs";
import { expect } from "chai";
import { OPERATORS_PAGE, withOperatorTables } from "../../../scripts/operator-table";

describe("docs/operators.md", () => {
  it("lists the operators that the code has", async () => {
    const page = fs.readFileSync(OPERATORS_PAGE, "utf8");
    expect(await withOperatorTables(page.replace("Softmax", "")), "Run: npm run operators").to.equal(page);
  });
});
