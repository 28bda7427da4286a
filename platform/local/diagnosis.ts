import { stripVTControlCharacters } from 'node:util';

const MAX_LINES = 6;
const MAX_LINE_LENGTH = 400;
const COMPLAINT = /"s":"[EF]"|\b(ERROR|FATAL|[Ee]rror:|panic:)|Exception\b/;
const STACK_FRAME = /^\s+(at |\.\.\. \d+ more)/;

/** The few lines of a program's output that best say why it failed, indented for quoting in a message. */
export function causeIn(output: string): string {
  const lines = stripVTControlCharacters(output)
    .split('\n')
    .filter((line) => line.trim() !== '' && !STACK_FRAME.test(line));
  // MongoDB's informational lines often mention errors that are harmless.
  const complaints = lines.filter((line) => COMPLAINT.test(line) && !/"s":"[IW]"/.test(line));
  const chosen = complaints.length > 0 ? complaints.slice(0, MAX_LINES) : lines.slice(-MAX_LINES);
  return chosen.map((line) => `    ${readable(line).slice(0, MAX_LINE_LENGTH)}`).join('\n');
}

/** MongoDB logs JSON, in which the cause comes after several hundred characters of bookkeeping. */
function readable(line: string): string {
  if (!line.startsWith('{"t":')) return line.trim();
  const texts = [...line.matchAll(/"(?:msg|message|error|errmsg|reason)":"((?:[^"\\]|\\.)*)"/g)];
  return texts.map(([, text = '']) => text.replaceAll('\\n', ' ').trim()).join(': ');
}

export function isPortConflict(output: string): boolean {
  return /address already in use|port is already allocated|can't set \w+ port/i.test(output);
}

/** The library that the Linux or macOS loader could not find, if that is what the output says. */
export function missingLibraryIn(output: string): string | undefined {
  return /(?:error while loading shared libraries|Library not loaded): ([^\s:]+)/.exec(output)?.[1];
}
