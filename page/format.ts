/** As in "0.84 s", "12 s" and "3 min 5 s". */
export function duration(ms: number): string {
  const seconds = Math.max(ms, 0) / 1000;
  if (seconds < 10) return `${seconds.toFixed(2)} s`;
  const whole = Math.round(seconds);
  return whole < 60 ? `${whole} s` : `${Math.floor(whole / 60)} min ${whole % 60} s`;
}

const UNITS = { d: 86_400_000, h: 3_600_000, min: 60_000, s: 1000 };

export function age(ms: number): string {
  const unit = Object.entries(UNITS).find(([, size]) => ms >= size);
  return unit ? `${Math.floor(ms / unit[1])} ${unit[0]} ago` : "just now";
}

/** As the command line shortens a version. */
export function short(hash: string): string {
  return hash.slice(0, 10);
}
