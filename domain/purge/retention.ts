import { type Day, startOfDayMs } from '../time';

/** A calendar period. Weeks are held as days, as in `java.time.Period`. */
export interface Period {
  years: number;
  months: number;
  days: number;
}

const amount = (unit: string): string => `(?:(\\d{1,6}) *(?:${unit}) *)?`;
const PERIOD = new RegExp(`^p?${['y|years?', 'm|mo|months?', 'w|weeks?', 'd|days?'].map(amount).join('')}$`, 'i');
const MAX_YEARS = 1000;

/** Reads `2Y`, `1M` (a month), `1W`, `30 days` or `P1Y6M`. Zero, negative and absurdly long periods are not periods. */
export function parsePeriod(text: string): Period | undefined {
  const amounts = PERIOD.exec(text.trim())?.slice(1) ?? [];
  const [years = 0, months = 0, weeks = 0, days = 0] = amounts.map((digits) => Number(digits ?? 0));
  const period = { years, months, days: weeks * 7 + days };
  const inYears = years + months / 12 + period.days / 365;
  return inYears > 0 && inYears <= MAX_YEARS ? period : undefined;
}

export function formatPeriod({ years, months, days }: Period): string {
  return `P${years ? `${years}Y` : ''}${months ? `${months}M` : ''}${days ? `${days}D` : ''}`;
}

/** Moves by months, to the end of the month where the day does not exist, and then by days. */
export function shiftByPeriod(ms: number, period: Period, direction: 1 | -1): number {
  const date = new Date(ms);
  const day = date.getUTCDate();
  date.setUTCMonth(date.getUTCMonth() + direction * (period.years * 12 + period.months) + 1, 0);
  date.setUTCDate(Math.min(day, date.getUTCDate()) + direction * period.days);
  return date.getTime();
}

/** Units from before this moment are outside the retention period. */
export function lowerBoundMs(executionDate: Day, retention: Period): number {
  return shiftByPeriod(startOfDayMs(executionDate), retention, -1);
}
