import { MongoBulkWriteError, MongoNetworkError, MongoServerError, MongoServerSelectionError } from 'mongodb';
import { codeOf } from '../../domain/errors';

export const UNAUTHORIZED = 13;
export const AUTHENTICATION_FAILED = 18;
export const DUPLICATE_KEY = 11000;

/** Lets an unordered bulk insert pass when its only failures are documents that are there already. */
export function ignoreDuplicates(error: unknown): void {
  const failures = error instanceof MongoBulkWriteError ? [error.writeErrors].flat() : [];
  const durable = error instanceof MongoBulkWriteError && !error.result.getWriteConcernError();
  if (!durable || failures.length === 0 || failures.some(({ code }) => code !== DUPLICATE_KEY)) throw error;
}

/** A host that is unreachable, shutting down or no longer primary, and a cursor that was lost with it. */
const PASSING_CODES = [6, 7, 43, 89, 91, 133, 175, 189, 237, 262, 9001, 10107, 11600, 11602, 13435, 13436];

export function isPassingCode(code: unknown): boolean {
  return PASSING_CODES.some((passing) => passing === code);
}

/** No right, a wrong password, an invalid name, and a database that exists in another letter case. */
const MISCONFIGURED = [UNAUTHORIZED, AUTHENTICATION_FAILED, 73, 13297];

/** Whether the same call will fail until someone changes a URL, a name or a privilege. */
export function isMisconfigured(error: unknown): boolean {
  return error instanceof MongoServerError && MISCONFIGURED.includes(Number(error.code));
}

/** The driver lets these through as they are when a socket closes under a write. */
const BROKEN_SOCKET: unknown[] = ['EPIPE', 'ECONNRESET'];

/** Whether the same call can succeed once the server is back. */
export function isOutage(error: unknown): boolean {
  if (error instanceof MongoNetworkError || error instanceof MongoServerSelectionError) return true;
  if (BROKEN_SOCKET.includes(codeOf(error))) return true;
  if (!(error instanceof MongoServerError)) return false;
  // A bulk write presents whatever stopped it as the server's answer.
  return isPassingCode(error.code) || isOutage(error.errorResponse);
}
