/** No field may hold a token or anything of a job's input. */
export type Log = (event: string, fields?: Record<string, string | number | undefined>) => void;

export const logToStandardError: Log = (event, fields) =>
  void process.stderr.write(`${JSON.stringify({ time: new Date().toISOString(), event, ...fields })}\n`);
