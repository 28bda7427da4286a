export const SECOND_MS = 1000;
export const MINUTE_MS = 60 * SECOND_MS;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;

/** A UTC calendar day, such as `2023-05-17`. */
export type Day = string;

export function isoInstant(ms: number): string {
  return new Date(ms).toISOString();
}

export function dayOf(ms: number): Day {
  return isoInstant(ms).slice(0, 10);
}

export function startOfDayMs(day: Day): number {
  return Date.parse(`${day}T00:00:00Z`);
}

export function endOfDayMs(day: Day): number {
  return startOfDayMs(day) + DAY_MS;
}

/** The round trip catches `2023-02-30`, which `Date.parse` would roll into March. */
export function isDay(text: string): boolean {
  const ms = startOfDayMs(text);
  return /^\d{4}-\d\d-\d\d$/.test(text) && !Number.isNaN(ms) && dayOf(ms) === text;
}

/** Reads a day, or a day with a time. A time without a zone is UTC. */
export function parseInstantMs(text: string): number | undefined {
  const [, day = '', time = '00:00', zone = 'Z'] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d{1,3})?)?)(Z|[+-]\d\d:\d\d)?)?$/.exec(text) ?? [];
  const ms = isDay(day) ? Date.parse(`${day}T${time}${zone}`) : NaN;
  return Number.isNaN(ms) ? undefined : ms;
}
