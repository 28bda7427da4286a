import { ImportError, type Problem } from '../problems';
import { Part } from '../profile/part';
import type { MarcField } from '../records';
import type { MarcEdits } from './edit-types';
import { type FieldPattern, isControlTag, SUBFIELD_CODE } from './fields';

/** A subfield of `*` is the whole field. */
export interface Target extends FieldPattern {
  subfield: string;
  /** Character positions in the leader or a control field. The end is not included. */
  range?: { start: number; end: number };
}

export type Edit = { target: Target } & (
  | { kind: 'update' | 'delete' }
  | { kind: 'add'; field: MarcField }
  | { kind: 'insert'; position: (typeof POSITIONS)[number]; text: string }
  | { kind: 'replace'; find: string; text: string }
  /** In `to`, a `*` keeps what the source has when a field is created. */
  | { kind: 'move'; create: boolean; to: Target }
);

const MAX_ENTRIES = 1000;
const POSITIONS = ['BEFORE_STRING', 'AFTER_STRING', 'NEW_SUBFIELD'] as const;
const FIELD = /^(\d{3}|LDR)(?:\/(\d{1,3})(?:-(\d{1,3}))?)?$/;
const CODE_OR_ANY = /^[a-z\d*]$/i;
const LEADER_LENGTH = 24;

const known = new WeakMap<MarcEdits, Edit[]>();

/** For edits that have passed validation. */
export function editsOf(edits: MarcEdits): Edit[] {
  let read = known.get(edits);
  if (read) return read;
  const problems: Problem[] = [];
  read = readEdits(edits, 'the MARC mapping', problems);
  if (problems[0]) throw new ImportError(problems[0]);
  known.set(edits, read);
  return read;
}

/** Gives an edit for each subfield of each detail, and adds what is wrong to `problems`. */
export function readEdits({ option, details }: MarcEdits, nodeName: string, problems: Problem[]): Edit[] {
  const mapping = new Part({ marcMappingDetails: details }, nodeName, problems);
  return mapping.parts('marcMappingDetails', MAX_ENTRIES).flatMap((detail): Edit[] => {
    if (option === 'UPDATE' && detail.has('action')) {
      detail.refuse(`the MARC action ${detail.text('action')} in an update, which only lists fields`);
    }
    const action = option === 'UPDATE' ? option : detail.oneOf('action', ['ADD', 'DELETE', 'EDIT', 'MOVE']);
    const field = detail.part('field');
    const target = readTarget(field, ' ');
    if (!action || !target) return [];
    if (action !== 'EDIT' && (target.tag === 'LDR' || target.range)) {
      field.refuse(`${action} on ${field.text('field')}`);
      return [];
    }
    const listed = field.parts('subfields', MAX_ENTRIES);
    const rules = listed.length > 0 ? listed : [new Part({}, nodeName, problems, `${target.tag}'s `)];
    if (action === 'ADD') return [{ kind: 'add', target, field: readNewField(field, target, rules) }];
    return rules.flatMap((rule) => readRule(action, rule, target));
  });
}

function hasSubfields({ tag }: Target): boolean {
  return tag !== 'LDR' && !isControlTag(tag);
}

function readTarget(field: Part, emptyIndicator: string): Target | undefined {
  const name = field.text('field').trim();
  const [, tag, first, last = first] = FIELD.exec(name) ?? [];
  if (!tag) {
    if (/^[\dx*]{1,3}$/i.test(name) && /\D/.test(name)) field.refuse(`the wildcard tag ${name} in a MARC edit`);
    else field.expected('field', 'a tag such as 856, or positions such as 008/35-37 or LDR/05');
    return undefined;
  }
  const [ind1, ind2] = [field.indicator('indicator1', emptyIndicator), field.indicator('indicator2', emptyIndicator)];
  const target = { tag, ind1, ind2, subfield: '*' };
  if (first === undefined) return target;
  const range = { start: Number(first), end: Number(last) + 1 };
  if (hasSubfields(target)) field.refuse(`character positions in the data field ${tag}`);
  else if (range.end <= range.start) field.expected('field', 'a range from the lower position to the higher');
  else return { ...target, range };
  return undefined;
}

function readText(rule: Part, key: string, { mayBeEmpty = false } = {}): string {
  const data = rule.part('data');
  if (mayBeEmpty && !data.has(key)) return '';
  return data.required(key, 'text without control characters', /^\P{Cc}+$/u);
}

function readNewField(field: Part, target: Target, rules: Part[]): MarcField {
  const { tag, ind1, ind2 } = target;
  for (const rule of rules) rule.optional('subaction', ['ADD_SUBFIELD']);
  if (isControlTag(tag)) {
    if (rules.length > 1) field.refuse(`subfields in the control field ${tag}`);
    return { tag, value: rules.map((rule) => readText(rule, 'text')).join('') };
  }
  if (ind1 === '*' || ind2 === '*') field.refuse(`the indicator * in a new ${tag}`);
  const subfields = rules.map((rule) => ({
    code: rule.required('subfield', 'one letter or digit', SUBFIELD_CODE),
    value: readText(rule, 'text'),
  }));
  return { tag, ind1, ind2, subfields };
}

function readRule(action: 'UPDATE' | 'DELETE' | 'EDIT' | 'MOVE', rule: Part, field: Target): Edit[] {
  const subfield = hasSubfields(field) ? rule.required('subfield', 'one letter or digit, or *', CODE_OR_ANY) : '*';
  const target = { ...field, subfield };
  if (action === 'EDIT') return readChange(rule, target);
  if (action === 'MOVE') return readMove(rule, target);
  if (rule.has('subaction')) rule.refuse(`the subaction ${rule.text('subaction')} with ${action}`);
  if (!['', '*'].includes(rule.part('data').text('text'))) rule.refuse(`${action} of ${field.tag} by its text`);
  return [{ kind: action === 'UPDATE' ? 'update' : 'delete', target }];
}

function readChange(rule: Part, target: Target): Edit[] {
  const { tag, range } = target;
  const subaction = rule.oneOf('subaction', ['INSERT', 'REPLACE', 'REMOVE']);
  if (!subaction) return [];
  if (subaction === 'INSERT') {
    if (!hasSubfields(target)) rule.refuse(`INSERT on ${tag}`);
    const position = rule.oneOf('position', POSITIONS);
    if (position === 'NEW_SUBFIELD' && target.subfield === '*') rule.refuse(`a new subfield * in ${tag}`);
    return position ? [{ kind: 'insert', target, position, text: readText(rule, 'text') }] : [];
  }
  const find = readText(rule, subaction === 'REMOVE' ? 'text' : 'find').normalize('NFC');
  const text = subaction === 'REMOVE' ? '' : readText(rule, 'replaceWith', { mayBeEmpty: true });
  if (tag === 'LDR' && subaction === 'REMOVE') rule.refuse('REMOVE on LDR');
  else if (tag === 'LDR' && !isEditable(range)) rule.refuse('an edit of the leader outside positions 05-11 and 17-23');
  else if (range) {
    const width = range.end - range.start;
    const wanted = `as long as its positions in ${tag} (${width})`;
    if (find && find !== '*' && find.length !== width) rule.expected('data', wanted, find);
    if (subaction === 'REPLACE' && text.length !== width) rule.expected('data.replaceWith', wanted, text);
  }
  return [{ kind: 'replace', target, find, text }];
}

/** The other positions of the leader hold lengths. */
function isEditable(range: Target['range']): boolean {
  if (!range) return false;
  return (range.start >= 5 && range.end <= 12) || (range.start >= 17 && range.end <= LEADER_LENGTH);
}

function readMove(rule: Part, target: Target): Edit[] {
  const subaction = rule.oneOf('subaction', ['CREATE_NEW_FIELD', 'ADD_TO_EXISTING_FIELD']);
  const create = subaction === 'CREATE_NEW_FIELD';
  const field = rule.part('data').part('marcField');
  const to = readTarget(field, create ? '*' : ' ');
  if (!to) return [];
  if (!hasSubfields(target) || !hasSubfields(to)) rule.refuse(`MOVE from ${target.tag} to ${to.tag}`);
  const [first, ...more] = field.parts('subfields', MAX_ENTRIES);
  if (more.length > 0) rule.refuse(`MOVE to several subfields of ${to.tag}`);
  const named = first?.has('subfield') ? first.required('subfield', 'one letter or digit, or *', CODE_OR_ANY) : '*';
  // FOLIO moves a whole field to a new one with its codes unchanged.
  return [{ kind: 'move', target, create, to: { ...to, subfield: create && target.subfield === '*' ? '*' : named } }];
}
