import { expect } from "chai";
import { oneLine, outputLines, safeJson } from "../../tasks/terminal/format";
import { TerminalReporter } from "../../tasks/terminal/reporter";

/** What a reporter writes during ten seconds of synchronous work, by a clock that the test moves. */
function progressOn(isTTY: boolean): string[] {
  const written: string[] = [];
  let now = 0;
  const reporter = new TerminalReporter(
    { isTTY, columns: 40, write: (text) => written.push(text) },
    () => now,
  );
  for (; now < 10_000; now++) reporter.progress("Making the key", now / 10_000);
  reporter.note("Done.");
  return written;
}

describe("terminal output", () => {
  it("shows progress as occasional lines in a log", () => {
    const lines = [20, 40, 60, 80].map((percent) => `Making the key: ${percent}%\n`);
    expect(progressOn(false)).to.deep.equal([...lines, "Done.\n"]);
  });

  it("shows progress as a bar on a terminal, and erases it before a note", () => {
    const written = progressOn(true);
    expect(written).to.have.length(101);
    expect(written[49]).to.equal(`\r\x1b[K${"█".repeat(12)}${"░".repeat(12)} 50% Making the`);
    expect(written.slice(-2)).to.deep.equal(["\r\x1b[K", "Done.\n"]);
  });

  it("passes on no control character from a user's file", () => {
    const name = "y\x1b[2J\u009b\u202e\nvalid  yes";
    const outputs = { [name]: [1] };
    for (const line of [...outputLines(outputs), oneLine(name), ...safeJson(outputs).split("\n")]) {
      expect(line).not.to.match(/[\p{Cc}\p{Cf}]/u);
    }
    expect(JSON.parse(safeJson(outputs))).to.deep.equal(outputs);
  });
});
