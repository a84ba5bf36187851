let diversions = 0;
let undo = (): void => {};

/** Sends whatever `work` prints, such as Hardhat's compile messages, to standard error instead. */
export async function divertingStdout<Result>(work: () => Promise<Result>): Promise<Result> {
  // Counted, because calls may overlap and end in any order.
  if (diversions++ === 0) {
    const write = process.stdout.write.bind(process.stdout);
    process.stdout.write = process.stderr.write.bind(process.stderr);
    undo = () => (process.stdout.write = write);
  }
  try {
    return await work();
  } finally {
    if (--diversions === 0) undo();
  }
}

/** Resolves once the text is out: Hardhat ends the process without waiting for a pipe to drain. */
export function print(stream: NodeJS.WriteStream, text: string): Promise<void> {
  return new Promise((resolve) => stream.write(`${text}\n`, () => resolve()));
}
