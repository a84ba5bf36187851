// What the demos share: a line of output for each step.

export function formatCount(count: number | bigint): string {
  return count.toLocaleString("en-US");
}

export async function step<T>(
  name: string,
  work: () => Promise<T>,
  describe: (result: T) => string,
): Promise<T> {
  const start = performance.now();
  const result = await work();
  const seconds = ((performance.now() - start) / 1000).toFixed(2);
  console.log(`${name.padEnd(16)}${seconds.padStart(7)} s   ${describe(result)}`);
  return result;
}

export function runDemo(demo: () => Promise<void>): void {
  demo().catch((error: unknown) => {
    console.error(error instanceof Error ? error.message : error);
    process.exitCode = 1;
  });
}
