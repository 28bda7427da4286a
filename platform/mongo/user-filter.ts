import type { Document } from 'mongodb';
import { BsonType, entries, jsonToBson, type RawValue, toDriverValue } from '../../domain/bson';
import { TidemarkError } from '../../domain/errors';

const MAX_FILTER_BYTES = 256 * 1024;
const RUNS_CODE = ['$where', '$function', '$accumulator'];

/** Reads a query written in Extended JSON, keeping the exact type of each value. */
export function filterFromJson(text: string): Document {
  if (Buffer.byteLength(text) > MAX_FILTER_BYTES) {
    throw new TidemarkError('BAD_INPUT', `The filter is above ${MAX_FILTER_BYTES / 1024} KiB. Split it into several.`);
  }
  const fields = entries(jsonToBson(text));
  refuseCode(fields);
  return Object.fromEntries(fields.map(([name, value]) => [name, toDriverValue(value)]));
}

function refuseCode(fields: Array<[string, RawValue]>): void {
  for (const [name, { type, bytes }] of fields) {
    if (RUNS_CODE.includes(name)) {
      throw new TidemarkError('BAD_INPUT', `A filter cannot run code. Replace ${name} with query operators.`);
    }
    if (type === BsonType.document || type === BsonType.array) refuseCode(entries(bytes));
  }
}
