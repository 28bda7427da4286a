import pino from 'pino';
import { withoutCredentials } from '../domain/secrets';

export type Log = pino.Logger;
export type LogLevel = 'debug' | 'info' | 'warn' | 'error';

/** JSON lines on stderr, which leaves stdout to a command's result. */
export function createLog(level: LogLevel): Log {
  return pino(
    { level, timestamp: pino.stdTimeFunctions.isoTime, formatters: { level: (label) => ({ level: label }) } },
    { write: (line) => void process.stderr.write(withoutCredentials(line)) },
  );
}
