/** Codes for what the caller got wrong. The command line exits with 2 on these. */
const CALLER_CODES = ['BAD_USAGE', 'BAD_CONFIG', 'BAD_INPUT', 'NOT_FOUND'] as const;

export type ErrorCode =
  | (typeof CALLER_CODES)[number]
  | 'MISSING_PREREQUISITE'
  | 'SERVER_UNAVAILABLE'
  | 'DAMAGED_DATA'
  | 'NEWER_FORMAT'
  | 'WORK_FAILED';

/** A problem that trying again will not mend. Its message names the cause and the remedy, and never a secret. */
export class TidemarkError extends Error {
  override readonly name = 'TidemarkError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function isCallerCode(code: unknown): boolean {
  return CALLER_CODES.some((known) => known === code);
}

/** Reads `code` without `instanceof`, which fails on errors made in another realm. */
export function codeOf(error: unknown): unknown {
  return typeof error === 'object' && error !== null && 'code' in error ? error.code : undefined;
}

export function messageOf(error: unknown): string {
  return typeof error === 'object' && error !== null && 'message' in error ? String(error.message) : String(error);
}

/** Stops an older release from misreading, or writing over, what a newer one stored. */
export function requireFormat(what: string, found: number, newestKnown: number): void {
  if (found > newestKnown) throw new TidemarkError('NEWER_FORMAT', `${what} has format ${found}. Upgrade Tidemark.`);
}
