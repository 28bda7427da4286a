import { closest, isMisspelling } from '../../domain/spelling';
import { KEYS, OWNED_PREFIXES } from './keys';

/** Our settings under a wrong or missing prefix. Ignoring one could delete too much. */
const MISPLACED = [
  /^((ods|ipf)\.)?purg(e|ing)\./,
  /(^|^ods\.([^.]+\.)?|\.purg(e|ing)\.)retention-period$/,
  /(^|\.)(terminal-unit-of-works-only|archived-dependent-journey-types)$/,
];

/** Whether a key that we do not know was probably meant for us, rather than for another application. */
export function isMeantForUs(key: string): boolean {
  const path = key.split('.');
  const isUnder = (prefix: string): boolean =>
    prefix.split('.').every((name, i) => path[i] === name || isMisspelling(path[i] ?? '', name));
  // Only the first word may be missing: shorter endings, such as kafka.consumer.topic, are common elsewhere.
  const resembles = (known: string): boolean =>
    isMisspelling(key, known) || (path.length > 1 && known.replace(/^\w+\./, '') === key);
  return MISPLACED.some((pattern) => pattern.test(key)) || OWNED_PREFIXES.some(isUnder) || KEYS.some(resembles);
}

export function unknownKeyProblem(key: string): string {
  const inside = KEYS.find((known) => known.startsWith(`${key}.`));
  if (inside !== undefined) return `${key} is a group of settings and takes no value. Did you mean ${inside}?`;
  const outside = KEYS.find((known) => key.startsWith(`${known}.`));
  if (outside !== undefined) return `${outside} takes a value, not a group of settings.`;
  const sameName = KEYS.filter((known) => known.endsWith(`.${key.split('.').at(-1)}`));
  const guess = closest(key, sameName.length === 1 ? sameName : KEYS);
  return `Unknown setting ${key}. Did you mean ${guess}?`;
}
