import { distance } from 'fastest-levenshtein';

const fold = (word: string): string => word.toLowerCase().replace(/[-_ ]/g, '');

export function closest(word: string, known: readonly string[]): string | undefined {
  return known.toSorted((a, b) => distance(fold(word), fold(a)) - distance(fold(word), fold(b)))[0];
}

/** Whether `word` differs from `known` by no more than a slip of the keyboard. */
export function isMisspelling(word: string, known: string): boolean {
  const [a, b] = [fold(word), fold(known)];
  const swapped = [...a].sort().join('') === [...b].sort().join('');
  return word !== known && distance(a, b) <= (swapped || b.length > 5 ? 2 : 1);
}
