/** Not `AbortSignal.any`: under Node 20, a time-out that only it refers to is garbage collected, and never fires. */
export async function withTimeLimit<Result>(
  ms: number,
  outer: AbortSignal | undefined,
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const limit = new AbortController();
  const pass = (): void => limit.abort(outer?.reason);
  const timer = setTimeout(() => limit.abort(new DOMException("it took too long", "TimeoutError")), ms);
  if (outer?.aborted) pass();
  outer?.addEventListener("abort", pass);
  try {
    return await work(limit.signal);
  } finally {
    clearTimeout(timer);
    outer?.removeEventListener("abort", pass);
  }
}
