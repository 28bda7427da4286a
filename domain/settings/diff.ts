import { isDeepStrictEqual } from 'node:util';

export interface Difference {
  /** A JSON Pointer. */
  path: string;
  from?: unknown;
  to?: unknown;
}

/** Paths repeat their parents' names, so a list of them could grow far larger than both payloads. */
const MAX_PATH_CHARACTERS = 100_000;

/** The fields that differ. Lists are compared whole, and so are payloads that differ in too many places to list. */
export function differences(from: unknown, to: unknown): Difference[] {
  const found: Difference[] = [];
  let characters = 0;
  for (const difference of walk('', from, to)) {
    if ((characters += difference.path.length) > MAX_PATH_CHARACTERS) return [{ path: '', from, to }];
    found.push(difference);
  }
  return found;
}

function* walk(path: string, from: unknown, to: unknown): Generator<Difference> {
  const [before, after] = [fieldsOf(from), fieldsOf(to)];
  if (before && after) {
    for (const name of new Set([...before.keys(), ...after.keys()])) {
      yield* walk(`${path}/${name.replaceAll('~', '~0').replaceAll('/', '~1')}`, before.get(name), after.get(name));
    }
  } else if (!isDeepStrictEqual(from, to)) yield { path, from, to };
}

function fieldsOf(value: unknown): Map<string, unknown> | undefined {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
    ? new Map(Object.entries(value))
    : undefined;
}
