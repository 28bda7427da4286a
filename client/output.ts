import { codeOf, isCallerCode, messageOf } from '../domain/errors';
import { withoutCredentials } from '../domain/secrets';
import { figure } from '../domain/words';

/** What a command has to say: `json` for programs, `text` for people. */
export interface Result {
  json: unknown;
  text: string;
  /** JSON that is printed as it is in either mode, since parsing it would reorder its keys. */
  verbatim?: Buffer;
  /** The command has written its output itself, because it can be too long to hold. */
  streamed?: boolean;
  /** The work ran, but failed in part or found differences. */
  failed?: boolean;
  /** The result is a verdict against the caller's input. */
  refused?: boolean;
}

export type Cell = string | number | null | undefined;

export function printResult(result: Result, json: boolean): void {
  if (result.streamed) return;
  process.stdout.write(result.verbatim ?? (json ? JSON.stringify(result.json, null, 2) : printable(result.text)));
  process.stdout.write('\n');
}

/** Returns the exit code. */
export function printFailure(error: unknown, { json = false, saidAlready = false }): number {
  const [code, message] = [codeOf(error), explained(error)];
  if (!saidAlready) process.stderr.write(`error: ${printable(message)}\n`);
  if (json)
    printResult({ json: { error: { code: typeof code === 'string' ? code : 'FAILED', message } }, text: '' }, json);
  return isCallerCode(code) ? 2 : 1;
}

/** An error's message for a user. MongoDB and Kafka both say "not authorized", and MongoDB quotes the whole command. */
export function explained(error: unknown): string {
  const message = withoutCredentials(messageOf(error));
  if (!/^not authorized/i.test(message)) return message;
  return `${message.replace(/(\{ \w+: [^,]*),.*/s, '$1 }')}. Grant the privileges in docs/security.md.`;
}

/** Ids and reasons are users' text, which must not drive the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

/** Aligned columns. A row whose first cell is undefined is left out. */
export function table(rows: Cell[][], indent = ''): string {
  const text = (cell: Cell): string => (typeof cell === 'number' ? figure(cell) : (cell ?? '-').replaceAll('\n', ' '));
  const lines = rows.filter(([first]) => first !== undefined).map((row) => row.map(text));
  const widths: number[] = [];
  for (const row of lines) row.forEach((cell, i) => (widths[i] = Math.max(cell.length, widths[i] ?? 0)));
  const align = (row: string[]): string => row.map((cell, i) => cell.padEnd(widths[i] ?? 0)).join('  ');
  return lines.map((row) => indent + align(row).trimEnd()).join('\n');
}

export function lines(...parts: Array<string | false | null | undefined>): string {
  return parts.filter((part) => typeof part === 'string').join('\n');
}

export function minuteOf(time: Date | string | undefined | null): string | null {
  return time ? `${new Date(time).toISOString().slice(0, 16).replace('T', ' ')} UTC` : null;
}
