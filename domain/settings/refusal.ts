import { type ErrorCode, TidemarkError } from '../errors';

const CODES = {
  invalid: 'BAD_INPUT',
  tooLarge: 'BAD_INPUT',
  unknown: 'BAD_INPUT',
  forbidden: 'BAD_INPUT',
  conflict: 'BAD_INPUT',
  absent: 'NOT_FOUND',
  backlog: 'WORK_FAILED',
} satisfies Record<string, ErrorCode>;

export type Reason = keyof typeof CODES;

/** A request that was turned down, and changed nothing. Its reason gives the HTTP status. */
export class Refusal extends TidemarkError {
  constructor(
    readonly reason: Reason,
    message: string,
  ) {
    super(CODES[reason], message);
  }
}

export const MAX_NAME_LENGTH = 200;
const NAME = new RegExp(`^[^\\p{Cc}\\p{Cs}]{1,${MAX_NAME_LENGTH}}$`, 'u');

/** Keys, users and entities are any text that can be seen and typed. */
export function requireName(what: string, text: string): string {
  if (text === text.trim() && NAME.test(text)) return text;
  throw new Refusal(
    'invalid',
    `${what} must be 1 to ${MAX_NAME_LENGTH} characters, without control characters or blanks at its ends.`,
  );
}
