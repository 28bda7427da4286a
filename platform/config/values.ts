import { z } from 'zod';
import { parseDuration } from '../../domain/duration';
import { DAY_MS, isDay } from '../../domain/time';

/** A setting read from its text, since `--set` and environment variables deliver nothing else. */
export function fromText<T>(expected: string, read: (text: string) => T | undefined): z.ZodType<T> {
  return z.unknown().transform((input, context) => {
    const scalar = typeof input === 'string' || typeof input === 'number' || typeof input === 'boolean';
    const value = scalar ? read(String(input).trim()) : undefined;
    if (value !== undefined) return value;
    context.addIssue({ code: 'custom', message: `must be ${expected}` });
    return z.NEVER;
  });
}

const FLAGS = new Map([
  ...['true', 'yes', 'on'].map((word) => [word, true] as const),
  ...['false', 'no', 'off'].map((word) => [word, false] as const),
]);

export const flag = fromText('true or false', (text) => FLAGS.get(text.toLowerCase()));

export const day = fromText('a date from 1970 on, such as 2023-11-01', (text) =>
  isDay(text) && text >= '1970' ? text : undefined,
);

export function matching(expected: string, pattern: RegExp): z.ZodType<string> {
  return fromText(expected, (text) => (pattern.test(text) ? text : undefined));
}

export const word = matching('some text', /^.+$/);

/** A blank inside is nearly always a missing comma, and the type would then match nothing. */
export const journeyType = matching('a journey type without blanks; separate types with commas', /^[^\s,]+$/);

export const kafkaName = matching('up to 200 letters, digits, dots, dashes and underscores', /^\w[\w.-]{0,199}$/);

export function oneOf<const T extends string>(...choices: T[]): z.ZodType<T> {
  return fromText(choices.join(' or '), (text) => choices.find((one) => one.toLowerCase() === text.toLowerCase()));
}

export function integer(min: number, max: number): z.ZodType<number> {
  return fromText(`a whole number from ${min} to ${max}`, (text) =>
    /^\d+$/.test(text) && Number(text) >= min && Number(text) <= max ? Number(text) : undefined,
  );
}

export const fraction = fromText('a number from 0 to 1', (text) =>
  /^\d*\.?\d+$/.test(text) && Number(text) <= 1 ? Number(text) : undefined,
);

/** In milliseconds. */
export function duration(expected: string, minMs: number, maxMs: number): z.ZodType<number> {
  return fromText(expected, (text) => {
    const ms = parseDuration(text)?.ms;
    return ms !== undefined && ms >= minMs && ms <= maxMs ? ms : undefined;
  });
}

export const wait = duration('a time of up to a day, with its unit, such as 500ms, 10s or 1M (a minute)', 0, DAY_MS);

/** A list, or its items separated by commas. Null is the empty list. */
export function listOf<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  const toList = (input: unknown): unknown =>
    typeof input === 'string' ? input.split(',').filter((part) => part.trim() !== '') : (input ?? []);
  return z.preprocess(toList, z.array(item, { error: 'must be a list, such as [A, B]' }));
}
