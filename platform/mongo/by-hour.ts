import type { Collection, Document } from 'mongodb';
import { HOUR_MS } from '../../domain/time';

export interface HourCount {
  /** The start of the hour. */
  hour: Date;
  count: number;
}

/** Adds up `amount` by the hour of a date field, oldest first. It does without `$dateTrunc`, which needs MongoDB 5. */
export function countByHour(
  collection: Pick<Collection, 'aggregate'>,
  filter: Document,
  dateField: string,
  sinceMs: number,
  amount: string | number = 1,
): Promise<HourCount[]> {
  const [date, since] = [`$${dateField}`, new Date(sinceMs)];
  const intoHourMs = { $mod: [{ $subtract: [date, since] }, HOUR_MS] };
  const pipeline = [
    { $match: { ...filter, [dateField]: { $gte: since } } },
    { $group: { _id: { $subtract: [date, intoHourMs] }, count: { $sum: amount } } },
    { $sort: { _id: 1 } },
    { $project: { _id: 0, hour: '$_id', count: 1 } },
  ];
  return collection.aggregate<HourCount>(pipeline).toArray();
}
