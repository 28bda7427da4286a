import { z } from 'zod';
import type { ImportError } from '../problems';
import { rulesErrors } from './errors';

const MAX_ENTRIES_OF_TAG = 200;
const MAX_LIST = 100;

const list = <T extends z.ZodType>(item: T): z.ZodArray<T> => z.array(item).max(MAX_LIST);
const description = z.string().nullish();
const flag = z.boolean().optional();
const codes = list(z.string().length(1));
const tag = z.string().length(3);
const indicator = z
  .string()
  .max(1)
  .default('*')
  .transform((value) => value || ' ');

const condition = z.strictObject({
  description,
  type: z.string().max(1000),
  parameter: z.record(z.string(), z.unknown()).default({}),
  value: z.string().optional(),
  LDR: flag,
});

const rule = z.strictObject({ description, conditions: list(condition).default([]), value: z.string().optional() });

const controlMapping = z.strictObject({
  description,
  target: z.string(),
  subfield: codes.default([]),
  rules: list(rule).default([]),
  applyRulesOnConcatenatedData: flag,
  createSingleObject: flag,
  keepTrailingBackslash: flag,
});

const alternativeMapping = controlMapping.extend({
  subFieldDelimiter: list(z.strictObject({ value: z.string(), subfields: codes })).default([]),
  ignoreSubsequentSubfields: flag,
});

const mapping = alternativeMapping.extend({
  requiredSubfield: codes.default([]),
  exclusiveSubfield: codes.default([]),
  subFieldSplit: z.strictObject({ type: z.string(), value: z.union([z.string(), z.number()]) }).optional(),
  alternativeMapping: alternativeMapping.optional(),
});

const entryOptions = {
  description,
  indicators: z.strictObject({ ind1: indicator, ind2: indicator }).optional(),
  entityPerRepeatedSubfield: flag,
  ignoreSubsequentFields: flag,
  keepTrailingBackslash: flag,
};

const plainEntry = mapping.extend(entryOptions);
const entityEntry = z.strictObject({ ...entryOptions, entity: list(mapping) });

const replacementEntry = z.strictObject({
  description,
  target: z.literal('').optional(),
  subfield: codes.min(1).default(['6']),
  fieldReplacementBy3Digits: z.boolean(),
  fieldReplacementRule: list(z.strictObject({ sourceDigits: tag, targetField: tag })).default([]),
});

export type Condition = z.infer<typeof condition>;
export type Rule = z.infer<typeof rule>;
export type ControlMapping = z.infer<typeof controlMapping>;
export type ValueMapping = z.infer<typeof alternativeMapping>;
export type Mapping = z.infer<typeof mapping>;
export type Entry = z.infer<typeof plainEntry> | z.infer<typeof entityEntry>;
export type Replacement = z.infer<typeof replacementEntry>;

export function readTags(rules: unknown): [tag: string, entries: unknown[]][] {
  const tags = typeof rules === 'object' && rules !== null && !Array.isArray(rules) ? Object.entries(rules) : [];
  if (!tags.some(([, entries]) => Array.isArray(entries))) throw rulesErrors.notRules();
  return tags.map(([name, entries]) => {
    const malformed = (what: string): ImportError => rulesErrors.malformed({ tag: name, what });
    if (!/^[0-9A-Za-z]{3}$/.test(name)) throw malformed('a tag has three characters, such as 035 or LDR');
    if (!Array.isArray(entries)) throw malformed('they are not a list');
    if (entries.length > MAX_ENTRIES_OF_TAG) throw malformed(`they have more than ${MAX_ENTRIES_OF_TAG} entries`);
    return [name, entries];
  });
}

export function readControlMappings(name: string, entries: unknown[]): ControlMapping[] {
  return entries.map((entry, index) => parse(controlMapping, entry, name, index));
}

export function readEntries(name: string, entries: unknown[]): (Entry | Replacement)[] {
  return entries.map((entry, index) => {
    const has = (key: string): boolean => Object.hasOwn(Object(entry) as object, key);
    if (has('fieldReplacementBy3Digits')) return parse(replacementEntry, entry, name, index);
    return has('entity') ? parse(entityEntry, entry, name, index) : parse(plainEntry, entry, name, index);
  });
}

function parse<T>(schema: z.ZodType<T>, entry: unknown, name: string, index: number): T {
  const result = schema.safeParse(entry);
  if (result.success) return result.data;
  const { issues } = result.error;
  const unknown = issues.find((issue) => issue.code === 'unrecognized_keys');
  if (unknown) throw rulesErrors.unknownKey({ tag: name, key: unknown.keys[0] });
  const place = [
    `entry ${index + 1}`,
    ...(issues[0]?.path ?? []).map((step) => (typeof step === 'number' ? step + 1 : String(step))),
  ];
  throw rulesErrors.malformed({ tag: name, what: `${place.join(' > ')} (${issues[0]?.message})` });
}
