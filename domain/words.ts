/** `1234567` as `1,234,567`, without `Intl`, whose output depends on the machine. */
export function figure(number: number): string {
  return String(number).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function counted(number: number, noun: string): string {
  return `${figure(number)} ${noun}${number === 1 ? '' : 's'}`;
}

/** One line of RFC 4180. An apostrophe keeps a spreadsheet from running users' text as a formula. */
export function csvLine(cells: Array<string | number | null | undefined>): string {
  const quoted = (text: string): string => `"${text.replace(/^(?=\s*[=+\-@]|[\t\r])/, "'").replaceAll('"', '""')}"`;
  return `${cells.map((cell) => (typeof cell === 'string' ? quoted(cell) : (cell ?? ''))).join(',')}\r\n`;
}

/** Keeps users' text from being read as Markdown or HTML. */
export function escapeMarkdown(text: string): string {
  return text.replace(/[\\`*_[\]<>|&!#~]/g, '\\$&').replace(/[\r\n]+/g, ' ');
}
