// Prometheus's text format. No label comes from a request, so none needs escaping, and their number is fixed.

import type { Totals } from "../jobs/jobs";

export const METRICS_TYPE = "text/plain; version=0.0.4; charset=utf-8";

export class Metrics {
  readonly #counts = { calls: new Map<string, number>(), refusals: new Map<string, number>() };

  count(what: "calls" | "refusals", label: string): void {
    this.#counts[what].set(label, (this.#counts[what].get(label) ?? 0) + 1);
  }

  text({ unfinished, done, failed, workMs }: Totals): string {
    const { calls, refusals } = this.#counts;
    const { rss, heapUsed } = process.memoryUsage();
    return [
      family("lemma_calls_total", "Calls of JSON-RPC and of the state routes.", "method", calls),
      family("lemma_refusals_total", "Requests that were refused.", "reason", refusals),
      family("lemma_jobs_unfinished", "Jobs that are queued or running.", "lane", Object.entries(unfinished)),
      family("lemma_jobs_ended_total", "Jobs that have ended.", "state", Object.entries({ done, failed })),
      single("lemma_work_seconds_total", "Time that jobs were charged.", workMs / 1000),
      single("process_resident_memory_bytes", "Of the server, without its workers' processes.", rss),
      single("nodejs_heap_size_used_bytes", "Of the server.", heapUsed),
    ].join("");
  }
}

function family(name: string, help: string, label: string, values: Iterable<[string, number]>): string {
  return (
    headOf(name, help) +
    Array.from(values, ([each, value]) => `${name}{${label}="${each}"} ${value}\n`).join("")
  );
}

function single(name: string, help: string, value: number): string {
  return `${headOf(name, help)}${name} ${value}\n`;
}

function headOf(name: string, help: string): string {
  return `# HELP ${name} ${help}\n# TYPE ${name} ${name.endsWith("_total") ? "counter" : "gauge"}\n`;
}
