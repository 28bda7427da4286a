import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from './time';

const UNITS: ReadonlyArray<[name: RegExp, ms: number]> = [
  [/^(ms|millis?|milliseconds?)$/, 1],
  [/^(s|secs?|seconds?)$/, SECOND_MS],
  [/^(m|mins?|minutes?)$/, MINUTE_MS],
  [/^(h|hours?)$/, HOUR_MS],
  [/^(d|days?)$/, DAY_MS],
];

/** Reads `10s`, `500 millis`, `1M` (a minute) or `PT2H`. Only zero needs no unit. */
export function parseDuration(text: string): { ms: number; unitMs: number } | undefined {
  const plain = text
    .trim()
    .toLowerCase()
    .replace(/^pt(?=.*[hms]$)|^p(?=.*d$)/, '');
  if (plain === '0') return { ms: 0, unitMs: 1 };
  const [, amount, unit = ''] = /^(\d{1,12}(?:\.\d+)?) *([a-z]+)$/.exec(plain) ?? [];
  const unitMs = UNITS.find(([name]) => name.test(unit))?.[1];
  // Rounding up keeps a tiny time from becoming zero, which means no limit. 1.1 has no exact double, hence the precision.
  return unitMs === undefined
    ? undefined
    : { ms: Math.ceil(Number((Number(amount) * unitMs).toPrecision(15))), unitMs };
}

/** The largest unit that fits exactly, as a config file would have it. */
export function formatDuration(ms: number): string {
  const units = { d: DAY_MS, h: HOUR_MS, m: MINUTE_MS, s: SECOND_MS };
  const [unit, size] = Object.entries(units).find(([, size]) => ms >= size && ms % size === 0) ?? ['ms', 1];
  return ms === 0 ? '0s' : `${ms / size}${unit}`;
}

/** As `java.time.Duration` prints it: `PT32M1.01S`. */
export function isoDuration(ms: number): string {
  const parts = { H: Math.floor(ms / HOUR_MS), M: Math.floor(ms / MINUTE_MS) % 60, S: (ms % MINUTE_MS) / SECOND_MS };
  const text = Object.entries(parts).map(([unit, amount]) => (amount > 0 ? `${amount}${unit}` : ''));
  return `PT${text.join('') || '0S'}`;
}
