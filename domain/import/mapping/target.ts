import type { ReferenceKind } from '../rules/reference';

/** What a mapping profile may fill in a kind of entity. Paths lack the root, and mark lists with `[]`. */
export interface Target {
  /** What the profile's paths begin with, such as `item`. */
  root: string | string[];
  references: Record<string, ReferenceKind>;
  /** Stored as 2026-03-04. */
  dates?: string[];
  /** Dates that are stored with a time. */
  timestamps?: string[];
  numbers?: string[];
  booleans?: string[];
  choices?: Record<string, string[]>;
  /** The paths of plain text. */
  fields: string[];
  /** Paths that a profile must fill. */
  required?: string[];
  /** The `{NAMES}` that the processor supplies, in capitals. */
  lookups?: string[];
}

export type ValueType =
  | { is: 'text' | 'date' | 'timestamp' | 'number' | 'boolean' }
  | { is: 'choice'; choices: string[] }
  | { is: 'reference'; kind: ReferenceKind };

export function typesOf(target: Target): Map<string, ValueType> {
  const types = new Map<string, ValueType>();
  const add = (paths: string[] | undefined, type: ValueType): void => paths?.forEach((path) => types.set(path, type));
  add(target.fields, { is: 'text' });
  add(target.dates, { is: 'date' });
  add(target.timestamps, { is: 'timestamp' });
  add(target.numbers, { is: 'number' });
  add(target.booleans, { is: 'boolean' });
  for (const [path, choices] of Object.entries(target.choices ?? {})) types.set(path, { is: 'choice', choices });
  for (const [path, kind] of Object.entries(target.references)) types.set(path, { is: 'reference', kind });
  return types;
}

/** Paths of the parts of a nested field, which are given with spaces between them. */
export function under(parent: string, parts: string): string[] {
  return parts.split(' ').map((part) => `${parent}.${part}`);
}

export function withoutRoot(path: string, target: Target): string | undefined {
  const root = [target.root].flat().find((one) => path.startsWith(`${one}.`));
  return root === undefined ? undefined : path.slice(root.length + 1);
}
