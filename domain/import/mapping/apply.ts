import { type ListRule, type Rule, type ValueRule, valueRules } from './compile';
import { mappingErrors } from './errors';
import { entryScopes } from './repeats';
import { evaluate, REMOVE, type Scope } from './scope';
import type { Value } from './values';

type Fields = Record<string, unknown>;

const MAX_ENTRIES = 1000;

/** Changes only `entity` itself: what it holds is copied before it is changed. */
export function applyRules(entity: Fields, rules: Rule[], scope: Scope): void {
  for (const rule of rules) {
    const value = 'groups' in rule ? listOf(rule, valueAt(entity, rule.keys), scope) : valueOf(rule, scope);
    if (value !== undefined) write(entity, rule.keys, value);
  }
}

function valueOf(rule: ValueRule, scope: Scope): Value | typeof REMOVE | undefined {
  const text = evaluate(rule.expression, scope, rule.isText);
  if (text === '') return undefined;
  return text === REMOVE || rule.isText ? text : rule.converter.convert(text, scope.source.reference);
}

function listOf(rule: ListRule, current: unknown, scope: Scope): unknown[] | undefined {
  if (rule.action === 'DELETE_EXISTING') return [];
  const incoming = rule.groups.flatMap((group) => entriesOf(rule, group, scope));
  if (incoming.length === 0) return undefined;
  const existing: unknown[] = Array.isArray(current) ? current : [];
  if (rule.action === 'DELETE_INCOMING') {
    const unwanted = new Set(incoming.map(fingerprint));
    return existing.filter((entry) => !unwanted.has(fingerprint(entry)));
  }
  if (rule.action === 'EXCHANGE_EXISTING' || existing.length === 0) return incoming;
  const present = new Set(existing.map(fingerprint));
  return [...existing, ...incoming.filter((entry) => !present.has(fingerprint(entry)))];
}

/** A group that reads the record gives no entry of constants alone, such as a note type without a note. */
function entriesOf({ path }: ListRule, group: Rule[], scope: Scope): unknown[] {
  const own = group.filter((rule) => 'expression' in rule);
  const varying = valueRules(group).filter((rule) => rule.varies);
  const scopes = entryScopes(
    own.map(({ expression }) => expression),
    scope,
  );
  if (scopes.length > MAX_ENTRIES) throw mappingErrors.tooManyRepeats({ path, limit: MAX_ENTRIES });
  return scopes.flatMap((one): unknown[] => {
    const isBlank = (rule: ValueRule): boolean => evaluate(rule.expression, one, rule.isText) === '';
    if ((varying.length > 0 && varying.every(isBlank)) || own.some((rule) => rule.required && isBlank(rule))) return [];
    if (own[0]?.keys.length === 0) {
      const value = valueOf(own[0], one);
      return value === undefined || value === REMOVE ? [] : [value];
    }
    const entry: Fields = {};
    applyRules(entry, group, one);
    return Object.keys(entry).length > 0 ? [entry] : [];
  });
}

/** Equal for entries that differ only in the order of their fields, or in fields that say nothing. */
function fingerprint(entry: unknown): string {
  if (typeof entry !== 'object' || entry === null) return JSON.stringify(entry);
  const said = Object.entries(entry).filter(([, value]) => value !== null && value !== '' && value !== false);
  return JSON.stringify(said.map(([key, value]) => `${key}=${fingerprint(value)}`).sort());
}

function valueAt(entity: Fields, keys: string[]): unknown {
  return keys.reduce<unknown>((inner, key) => (inner as Fields | undefined)?.[key], entity);
}

function write(entity: Fields, keys: string[], value: unknown, depth = 0): void {
  const key = keys[depth] as string;
  if (depth < keys.length - 1) {
    const inner = { ...(entity[key] as Fields | undefined) };
    write(inner, keys, value, depth + 1);
    value = value === REMOVE && Object.keys(inner).length === 0 ? REMOVE : inner;
  }
  if (value === REMOVE) delete entity[key];
  else entity[key] = value;
}
