import { type Day, dayOf, HOUR_MS, isoInstant, startOfDayMs } from '../time';

/** A one-hour selection window, as the number of hours since 1970-01-01T00:00Z. */
export type Window = number;

export type InitialWindow = { kind: 'DATE'; day: Day } | { kind: 'LATEST' } | { kind: 'UNDEFINED' };

export function windowAt(ms: number): Window {
  return Math.floor(ms / HOUR_MS);
}

export function windowStartMs(window: Window): number {
  return window * HOUR_MS;
}

export function windowOf(date: Day, hour: number): Window {
  return windowAt(startOfDayMs(date)) + hour;
}

export function dateAndHour(window: Window): { date: Day; hour: number } {
  const ms = windowStartMs(window);
  return { date: dayOf(ms), hour: new Date(ms).getUTCHours() };
}

/** Such as `2023-12-18T07`. */
export function windowName(window: Window): string {
  return isoInstant(windowStartMs(window)).slice(0, 13);
}

/** The first window inside the grace period. Only the ones before it may be selected. */
export function graceWindow(nowMs: number, graceHours: number): Window {
  return windowAt(nowMs) - graceHours;
}

/** The moment at which a window leaves the grace period. */
export function selectableAtMs(window: Window, graceHours: number): number {
  return windowStartMs(window + graceHours + 1);
}

export function firstWindow(initial: InitialWindow, nowMs: number, graceHours: number): Window | undefined {
  switch (initial.kind) {
    case 'DATE':
      return windowOf(initial.day, 0);
    case 'LATEST':
      return graceWindow(nowMs, graceHours) - 1;
    case 'UNDEFINED':
      return undefined;
  }
}
