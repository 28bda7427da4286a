const DATE = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:?\d\d)?)?$/;

function dayAt(time: number): string | undefined {
  const day = new Date(time).toJSON() as string | null;
  return day !== null && /^\d{4}-/.test(day) ? day.slice(0, 10) : undefined;
}

/** The day in UTC, as yyyy-MM-dd, of an ISO date or time, or of epoch milliseconds. */
export function dayOf(value: unknown): string | undefined {
  if (typeof value === 'number') return dayAt(value);
  const [, day, time = '00:00', zone = 'Z'] = (typeof value === 'string' && DATE.exec(value)) || [];
  // Date.parse takes 30 February for a day in March.
  if (day === undefined || dayAt(Date.parse(day)) !== day) return undefined;
  return dayAt(Date.parse(`${day}T${time}${zone}`));
}
