import { type Command, InvalidArgumentError } from 'commander';
import { isDay, parseInstantMs } from '../domain/time';
import { printResult, type Result } from './output';
import type { GlobalOptions, Session } from './session';

/** A command's code. `args` are its positional arguments. */
export type Handler<Options = never> = (session: Session, args: string[], options: Options) => Promise<Result>;

/** Makes a commander action that loads a handler, gives it a session and prints its result. */
export function action(load: () => Promise<Handler>, { service = false } = {}): (...all: unknown[]) => Promise<void> {
  return async (...all) => {
    const command = all.at(-1) as Command;
    const options = command.optsWithGlobals<GlobalOptions>();
    const { withSession } = await import('./session.js');
    const run = async (session: Session): Promise<Result> => (await load())(session, command.args, options as never);
    const result = await withSession(options, service, run);
    printResult(result, options.json === true);
    if (result.failed || result.refused) process.exitCode = result.refused ? 2 : 1;
  };
}

export function dayArgument(text: string): string {
  if (isDay(text) && text >= '1970') return text;
  throw new InvalidArgumentError('Give a UTC date from 1970 on, such as 2023-12-01.');
}

export function instantArgument(text: string): number {
  const ms = parseInstantMs(text);
  if (ms !== undefined) return ms;
  throw new InvalidArgumentError('Give a date or time, such as 2023-12-01 or 2023-12-01T07:30:00Z.');
}

export function countArgument(text: string): number {
  if (/^[1-9]\d{0,6}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number from 1 to 9999999.');
}

export const DETACH = ['--detach', 'start the workflow and print its id, without waiting'] as const;
export const SOURCE = [
  '--source <database>',
  'read the bundles that came from this database (default: the configured one)',
] as const;
