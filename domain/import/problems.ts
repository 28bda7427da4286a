import { messageOf } from '../errors';

/** What DI2_ERROR, the journal and validation report. */
export interface Problem {
  /** Such as INVENTORY-001. */
  code: string;
  /** For a librarian: what is wrong, and what to do. */
  message: string;
  /** The kind of fault, such as MatchingException. */
  cause: string;
}

/** Fails one record, and leaves the rest of the job running. */
export class ImportError extends Error {
  override readonly name = 'ImportError';

  constructor(readonly problem: Problem) {
    super(`${problem.code}: ${problem.message}`);
  }
}

export type ErrorDictionary<Name extends string> = Record<Name, (values?: Record<string, unknown>) => ImportError>;

const MAX_VALUE_LENGTH = 300;

/** Makes a function of each entry. Its argument fills the `{placeholders}` of the message. */
export function errorDictionary<Name extends string>(entries: Record<Name, Problem>): ErrorDictionary<Name> {
  const makers = Object.entries<Problem>(entries).map(([name, { code, message, cause }]) => {
    const make = (values: Record<string, unknown> = {}): ImportError => {
      const filled = message.replace(/\{(\w+)\}/g, (whole, key: string) =>
        key in values ? shortened(String(values[key])) : whole,
      );
      return new ImportError({ code, message: filled, cause });
    };
    return [name, Object.assign(make, { code })];
  });
  return Object.fromEntries(makers) as ErrorDictionary<Name>;
}

function shortened(text: string): string {
  return text.length > MAX_VALUE_LENGTH ? `${text.slice(0, MAX_VALUE_LENGTH)}…` : text;
}

/** Takes what another process reported, which may be anything. */
export function standardProblem(reported: unknown): Problem {
  const { code, message, cause = 'Error' } = Object(reported) as Record<string, unknown>;
  const standard = typeof code === 'string' && typeof message === 'string' && typeof cause === 'string';
  if (standard)
    return { code: shortened(code), message: message.slice(0, 10 * MAX_VALUE_LENGTH), cause: shortened(cause) };
  return problemOf(typeof reported === 'object' && message === undefined ? JSON.stringify(reported) : reported);
}

/** An error that is in no dictionary gets the standard wrapper. */
export function problemOf(error: unknown): Problem {
  if (error instanceof ImportError) return error.problem;
  const cause = typeof error === 'object' && error !== null && 'name' in error ? String(error.name) : 'Error';
  return { code: 'INTERNAL-001', message: `Internal Server Error: ${shortened(messageOf(error))}`, cause };
}
