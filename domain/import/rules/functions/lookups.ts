import { groupBy } from '../../../lists';
import { folded, type ReferenceKind } from '../reference';
import type { ReferenceEntry } from '../reference-kinds';
import type { Call, RuleFunction, Transform } from './call';
import { readPattern } from './pattern';

/** By leader/07. */
const ISSUANCE_MODES = {
  a: 'single unit',
  c: 'single unit',
  d: 'single unit',
  m: 'single unit',
  b: 'serial',
  s: 'serial',
  i: 'integrating resource',
};

/** By the second indicator of an 856. */
const RELATIONSHIPS = {
  0: 'Resource',
  1: 'Version of resource',
  2: 'Related resource',
  3: 'Component part(s) of resource',
  4: 'Version of component part(s) of resource',
  8: 'No display constant generated',
};

const named =
  (kind: ReferenceKind): RuleFunction =>
  (call) =>
    call.idOf(kind, call.text('name'));

/** The functions that look in the reference data. */
export const LOOKUP_FUNCTIONS: Record<string, RuleFunction> = {
  set_identifier_type_id_by_name: named('identifierTypes'),
  set_classification_type_id: named('classificationTypes'),
  set_contributor_name_type_id: named('contributorNameTypes'),
  set_alternative_title_type_id: named('alternativeTitleTypes'),
  set_note_type_id: named('instanceNoteTypes'),
  set_subject_type_id: named('subjectTypes'),
  set_subject_source_id: named('subjectSources'),
  set_identifier_type_id_by_value: identifierType,
  set_contributor_type_id_by_code_or_name: contributorType,
  set_instance_type_id: instanceType,
  set_instance_format_id: instanceFormat,
  set_subject_source_id_by_code: (call) => idByCode(call, 'subjectSources'),
  set_contributor_type_id: (call) => idByCode(call, 'contributorTypes'),
  set_contributor_type_text: (call) => {
    const find = finder(call, 'contributorTypes', ({ code }) => code);
    return (value) => find(value)?.name ?? value;
  },
  set_date_type_id: (call) => {
    const find = finder(call, 'instanceDateTypes', ({ code }) => code);
    return (value) => (find(value.charAt(6)) ?? find('|'))?.id ?? '';
  },
  set_issuance_mode_id: (call) => {
    const idOf = idByCharacter(call, 'issuanceModes', ISSUANCE_MODES, 'unspecified');
    return (_, { leader }) => idOf(leader.charAt(7));
  },
  set_electronic_access_relations_id: (call) => {
    const idOf = idByCharacter(call, 'electronicAccessRelationships', RELATIONSHIPS, 'No information provided');
    return (_, { field }) => idOf(field.ind2);
  },
};

/** Case and final punctuation do not count. */
const termOf = (text: string): string => folded(text).replace(/[.,;]$/, '');

function finder(
  call: Call,
  kind: ReferenceKind,
  keyOf: (entry: ReferenceEntry) => string | undefined,
): (text: string) => ReferenceEntry | undefined {
  const entries = groupBy(call.reference.entries(kind), (entry) => termOf(keyOf(entry) ?? ''));
  entries.delete('');
  return (text) => (entries.get(text) ?? entries.get(termOf(text)))?.[0];
}

function idByCode(call: Call, kind: ReferenceKind): Transform {
  const find = finder(call, kind, ({ code }) => code);
  return (value) => find(value)?.id ?? '';
}

function idByCharacter(
  call: Call,
  kind: ReferenceKind,
  names: Record<string, string>,
  otherwise: string,
): (character: string) => string {
  const ids = new Map(Object.entries(names).map(([character, name]) => [character, call.idOf(kind, name)]));
  const fallback = call.idOf(kind, otherwise);
  return (character) => ids.get(character) ?? fallback;
}

function identifierType(call: Call): Transform {
  const [other, matching, ...surplus] = call.texts('names').map((name) => call.idOf('identifierTypes', name));
  if (!other || !matching || surplus.length > 0) throw call.badParameter('names', 'a list of two names');
  const matches = readPattern(call, 'oclc_regex');
  return (value) => (matches(value) ? matching : other);
}

function contributorType(call: Call): Transform {
  const searches = [
    { code: call.text('contributorCodeSubfield'), find: finder(call, 'contributorTypes', ({ code }) => code) },
    { code: call.text('contributorNameSubfield'), find: finder(call, 'contributorTypes', ({ name }) => name) },
  ];
  return (_, { field }) => {
    for (const { code, find } of searches) {
      for (const subfield of field.subfields) {
        const found = subfield.code === code && find(subfield.value);
        if (found) return found.id;
      }
    }
    return '';
  };
}

/** The rules join a term and its code with a tilde. The last that is known counts. */
function idByTermOrCode(
  call: Call,
  kind: ReferenceKind,
  termIn: (name: string) => string,
): (value: string) => string | undefined {
  const byCode = finder(call, kind, ({ code }) => code);
  const byTerm = finder(call, kind, ({ name }) => termIn(name));
  return (value) => {
    for (const part of value.split('~').reverse()) {
      const found = byCode(part) ?? byTerm(part);
      if (found) return found.id;
    }
    return undefined;
  };
}

function instanceType(call: Call): Transform {
  const unspecified = call.idOf('instanceTypes', call.text('unspecifiedInstanceTypeCode', 'zzz'));
  const idOf = idByTermOrCode(call, 'instanceTypes', (name) => name);
  return (value) => idOf(value) ?? unspecified;
}

/** A format is named "medium -- carrier", and every medium has a carrier called "other". */
function instanceFormat(call: Call): Transform {
  const idOf = idByTermOrCode(call, 'instanceFormats', (name) => name.replace(/^.* -- (?!other$)/, ''));
  return (value) => idOf(value) ?? '';
}
