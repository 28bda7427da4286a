import { MongoBulkWriteError } from 'mongodb';

export const DUPLICATE_KEY = 11000;

/** Lets an unordered bulk insert pass when its only failures are documents that are there already. */
export function ignoreDuplicates(error: unknown): void {
  const failures = error instanceof MongoBulkWriteError ? [error.writeErrors].flat() : [];
  const durable = error instanceof MongoBulkWriteError && !error.result.getWriteConcernError();
  if (!durable || failures.length === 0 || failures.some(({ code }) => code !== DUPLICATE_KEY)) throw error;
}
