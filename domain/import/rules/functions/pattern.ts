import type { Call } from './call';

const MAX_PATTERN_LENGTH = 200;
const MAX_REPEATS = 3;
const MAX_CHOICES = 10;
const MAX_TESTED_LENGTH = 64;

/** Reads a library's regular expression, which must match a whole value. One that could run for long is refused. */
export function readPattern(call: Call, parameter: string): (value: string) => boolean {
  const source = call.text(parameter);
  if (source.length > MAX_PATTERN_LENGTH || isCostly(source)) {
    const limits = `${MAX_PATTERN_LENGTH} characters, ${MAX_REPEATS} repeats and ${MAX_CHOICES} choices`;
    throw call.badParameter(parameter, `a pattern of at most ${limits}, with no repeated group`);
  }
  try {
    // Compiled alone first, so that a stray bracket cannot pair with ours.
    const pattern = new RegExp(`^(?:${new RegExp(source, 'u').source})$`, 'u');
    return (value) => pattern.test(value.slice(0, MAX_TESTED_LENGTH));
  } catch {
    throw call.badParameter(parameter, 'a regular expression as JavaScript writes them');
  }
}

function isCostly(source: string): boolean {
  const operators = source
    .replace(/\\./g, 'x')
    .replace(/\[[^\]]*\]/g, 'x')
    .replaceAll('(?', '(');
  const count = (signs: RegExp): number => operators.match(signs)?.length ?? 0;
  return /\)[*+{]/.test(operators) || count(/[*+{]/g) > MAX_REPEATS || count(/[?|]/g) > MAX_CHOICES;
}
