import { BsonType, entries, field, isUsableId, jsonToBson, type RawValue } from '../bson';
import { TidemarkError } from '../errors';
import { dateAndHour, type Window } from './window';

export interface ReadyForArchive {
  /** Each id as canonical Extended JSON, in which a string is an ordinary JSON string. */
  candidates: string[];
  window: Window;
  sequence: number;
  last: boolean;
}

export function encodeNotification({ candidates, window, sequence, last }: ReadyForArchive): string {
  const position = JSON.stringify({ ...dateAndHour(window), notificationSequence: sequence });
  return `{"candidates":[${candidates.join(',')}],"window":${position},"lastNotificationInWindow":${last}}`;
}

export function candidatesOf(notification: Buffer): RawValue[] {
  const candidates = field(jsonToBson(notification), 'candidates');
  if (candidates?.type !== BsonType.array) {
    throw new TidemarkError('BAD_INPUT', 'A ReadyForArchive notification needs a list named "candidates".');
  }
  return entries(candidates.bytes)
    .map(([, id]) => id)
    .filter(isUsableId);
}
