import { TidemarkError } from '../../../domain/errors';
import { MAX_CHARACTERS, MAX_NESTING, MAX_VALUES } from './limits';

export interface Place {
  source: string;
  line?: number;
}

/** The text may name keys and variables, but never a value or a piece of source: either could be a secret. */
export function problemAt({ source, line }: Place, text: string): TidemarkError {
  return new TidemarkError('BAD_CONFIG', `${source}${line === undefined ? '' : `, line ${line}`}: ${text}`);
}

export function checkNesting(depth: number, place: Place): void {
  if (depth <= MAX_NESTING) return;
  throw problemAt(
    place,
    `settings nest deeper than ${MAX_NESTING} levels. Flatten them, and check that none refers to its own parent.`,
  );
}

export function tooLarge(place: Place): TidemarkError {
  return problemAt(
    place,
    `the config expands beyond the limit of ${MAX_VALUES} values or ${MAX_CHARACTERS} characters. ` +
      'Shorten it, or use fewer includes, substitutions and aliases.',
  );
}

export function notSettings(place: Place): TidemarkError {
  return problemAt(place, 'the top level is not a set of keys and values. Give each value a key.');
}
