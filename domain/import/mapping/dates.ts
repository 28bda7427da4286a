const FORMATS = [
  /^(?<year>\d{4})-(?<month>\d\d?)-(?<day>\d\d?)(?:T\d\d:\d\d[\d:.+Z-]*)?$/,
  /^(?<month>\d\d?)\/(?<day>\d\d?)\/(?<year>\d{4})$/,
  /^(?<day>\d\d?)([-.])(?<month>\d\d?)\2(?<year>\d{4})$/,
  /^(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)(?:\d{4}|\d{6})?$/,
];

export const DATE_EXAMPLES = '2026-03-31, 03/31/2026, 31-03-2026, 31.03.2026 or 20260331';

/** As yyyy-MM-dd, if the text names a day of the calendar. */
export function isoDate(text: string): string | undefined {
  for (const format of FORMATS) {
    const { year, month, day } = format.exec(text)?.groups ?? {};
    if (!year || !month || !day) continue;
    const iso = `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`;
    return new Date(iso).getUTCDate() === Number(day) ? iso : undefined;
  }
  return undefined;
}
