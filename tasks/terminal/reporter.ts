import type { Reporter } from "../../src/support/reporter";
import { oneLine } from "./format";

const BAR_INTERVAL_MS = 100;
const LINE_INTERVAL_MS = 2000;
const BAR_WIDTH = 24;
const ERASE_LINE = "\r\x1b[K";

interface Stream {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

/**
 * Shows progress as a bar on a terminal, and as occasional lines elsewhere. It throttles by reading the
 * clock and not with a timer, which could not fire during synchronous work.
 */
export class TerminalReporter implements Reporter {
  readonly #stream: Stream;
  readonly #now: () => number;
  #lastShown: number;
  #barIsShowing = false;

  constructor(stream: Stream, now: () => number = () => performance.now()) {
    this.#stream = stream;
    this.#now = now;
    this.#lastShown = now();
  }

  note(message: string): void {
    this.clear();
    this.#stream.write(`${oneLine(message)}\n`);
  }

  progress(step: string, fraction: number): void {
    const { isTTY, columns } = this.#stream;
    if (fraction >= 1) return this.clear();
    if (this.#now() - this.#lastShown < (isTTY ? BAR_INTERVAL_MS : LINE_INTERVAL_MS)) return;
    this.#lastShown = this.#now();

    const done = fraction > 0 ? fraction : 0;
    const percent = `${Math.floor(done * 100)}%`;
    if (!isTTY) return this.note(`${step}: ${percent}`);
    const bar = "█".repeat(Math.round(done * BAR_WIDTH)).padEnd(BAR_WIDTH, "░");
    // A line that wraps cannot be erased.
    const line = `${bar} ${percent.padStart(3)} ${oneLine(step)}`.slice(0, (columns || 80) - 1);
    this.#stream.write(ERASE_LINE + line);
    this.#barIsShowing = true;
  }

  /** Erases the bar, if one is showing. */
  clear(): void {
    if (this.#barIsShowing) this.#stream.write(ERASE_LINE);
    this.#barIsShowing = false;
  }
}
