import fs from "node:fs/promises";
import { expect } from "chai";
import { closingLeakedFiles } from "../../src/groth16/leaked-files";

describe("files that snarkjs leaves open", () => {
  it("are closed even if it fails, while one opened meanwhile by other code stays open", async () => {
    const { open } = fs;
    let leaked: fs.FileHandle | undefined;
    const failing = closingLeakedFiles(async () => {
      leaked = await fs.open(__filename);
      await opening;
      throw new Error("failed");
    });
    const opening = fs.open(__filename);
    await expect(failing).to.be.rejectedWith("failed");
    const other = await opening;
    expect([leaked?.fd, other.fd >= 0]).to.deep.equal([-1, true]);
    expect(fs.open).to.equal(open);
    await other.close();
  });
});
