import { DAY_MS, MINUTE_MS } from '../time';

/** A daily stretch of UTC time, in milliseconds after midnight. One that ends before it starts spans midnight. */
export interface Hours {
  fromMs: number;
  toMs: number;
}

/** Reads `22:00-06:00` or `0-6`. */
export function parseHours(text: string): Hours | undefined {
  const match = /^(\d\d?)(?::([0-5]\d))? *[-–] *(\d\d?)(?::([0-5]\d))?$/.exec(text.trim());
  if (!match) return undefined;
  const timeMs = (at: number): number => (Number(match[at]) * 60 + Number(match[at + 1] ?? 0)) * MINUTE_MS;
  const hours = { fromMs: timeMs(1), toMs: timeMs(3) };
  return hours.fromMs < DAY_MS && hours.toMs <= DAY_MS && hours.fromMs !== hours.toMs ? hours : undefined;
}

/** The present or next stretch in which work is allowed. No hours at all means the whole day. */
export function nextOpening(allowed: readonly Hours[], nowMs: number): { opensMs: number; closesMs: number } {
  const midnight = Math.floor(nowMs / DAY_MS) * DAY_MS;
  const stretches = [midnight - DAY_MS, midnight, midnight + DAY_MS].flatMap((dayMs) =>
    allowed.map(({ fromMs, toMs }) => ({
      opensMs: Math.max(nowMs, dayMs + fromMs),
      closesMs: dayMs + toMs + (toMs < fromMs ? DAY_MS : 0),
    })),
  );
  const [next] = stretches.filter(({ closesMs }) => closesMs > nowMs).sort((a, b) => a.opensMs - b.opensMs);
  return next ?? { opensMs: nowMs, closesMs: midnight + DAY_MS };
}
