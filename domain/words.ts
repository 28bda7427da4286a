/** `1234567` as `1,234,567`, without `Intl`, whose output depends on the machine. */
export function figure(number: number): string {
  return String(number).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function counted(number: number, noun: string): string {
  return `${figure(number)} ${noun}${number === 1 ? '' : 's'}`;
}

/** Keeps users' text from being read as Markdown or HTML. */
export function escapeMarkdown(text: string): string {
  return text.replace(/[\\`*_[\]<>|&!#~]/g, '\\$&').replace(/[\r\n]+/g, ' ');
}
