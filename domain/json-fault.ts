import { messageOf } from './errors';

const UNEXPECTED = /is not valid JSON$/;

/** Why `JSON.parse` refuses a text, with the line and without the piece of the text that V8 quotes. */
export function jsonFault(text: string): { line: number; reason: string } {
  const complaint = (length: number): string => {
    try {
      JSON.parse(text.slice(0, length));
      return '';
    } catch (error) {
      return messageOf(error);
    }
  };
  const whole = complaint(text.length);
  let at = Number(/at position (\d+)/.exec(whole)?.[1] ?? text.trimEnd().length);
  // V8 gives no position for an unexpected token, so this looks for the shortest beginning that has it.
  if (UNEXPECTED.test(whole)) {
    at = 0;
    for (let faulty = text.length; faulty - at > 1;) {
      const middle = (at + faulty) >> 1;
      if (UNEXPECTED.test(complaint(middle))) faulty = middle;
      else at = middle;
    }
  }
  const reason = whole.replace(/(?: in JSON)? at position.*|, (?:\.{3})?".* is not valid JSON$/s, '');
  return { line: text.slice(0, at).split('\n').length, reason: reason.replace(/\s+/g, ' ') };
}
