import {
  calling,
  constant,
  delimited,
  each,
  entity,
  entityPerSubfield,
  joined,
  TIDY,
  when,
  type Json,
} from './builders';

const NAMES = {
  personal: { type: 'Personal name', codes: 'abcdjq', role: 'e' },
  corporate: { type: 'Corporate name', codes: 'abcdgn', role: 'e' },
  meeting: { type: 'Meeting name', codes: 'acdegnq', role: 'j' },
};

function contributor({ type, codes, role }: typeof NAMES.personal, primary: boolean): Json {
  const lookUp = calling('set_contributor_type_id_by_code_or_name', {
    contributorCodeSubfield: '4',
    contributorNameSubfield: role,
  });
  const asText = each('contributors.contributorTypeText', role, calling('trim_punctuation'), delimited([role, ', ']));
  return entity(
    joined('contributors.name', codes, calling('trim_punctuation')),
    joined('contributors.contributorNameTypeId', '', calling('set_contributor_name_type_id', { name: type })),
    joined('contributors.contributorTypeId', `4${role}`, lookUp, { alternativeMapping: asText }),
    joined('contributors.primary', '', constant(String(primary))),
  );
}

/** By the second indicator. A 7 leaves it to $2. */
const THESAURI = [
  'Library of Congress Subject Headings',
  "Library of Congress Children's and Young Adults' Subject Headings",
  'Medical Subject Headings',
  'National Agricultural Library subject authority file',
  'Source not specified',
  'Canadian Subject Headings',
  'Répertoire de vedettes-matière',
];

const SOURCE_IN_SUBFIELD = joined('subjects.sourceId', '2', calling('set_subject_source_id_by_code'));

function heading(name: string, codes: string, source: Json, subdivisions = 'vxyz'): Json {
  const delimiters = delimited([codes, ' '], [subdivisions, '--'], ['', '--']);
  return entity(
    joined('subjects.value', codes + subdivisions, delimiters, calling('trim_punctuation')),
    joined('subjects.typeId', '', calling('set_subject_type_id', { name })),
    source,
  );
}

function subject(type: string, codes: string): Json[] {
  const byIndicator = THESAURI.map((name, indicator) =>
    when(
      '*',
      String(indicator),
      heading(type, codes, joined('subjects.sourceId', '', calling('set_subject_source_id', { name }))),
    ),
  );
  return [...byIndicator, heading(type, codes, SOURCE_IN_SUBFIELD)];
}

/** For the fields whose second indicator names no thesaurus. */
const indexTerm = (type: string, codes: string): Json[] => [heading(type, '', SOURCE_IN_SUBFIELD, codes)];

const WORK = 'fklmnoprst';

const series = (codes: string): Json[] => [
  entity(joined('series.value', `${codes}v`, calling(`${TIDY}, trim_punctuation`))),
];

/** Contributors, subjects and series. */
export const HEADING_RULES: Record<string, Json[]> = {
  100: [contributor(NAMES.personal, true)],
  110: [contributor(NAMES.corporate, true)],
  111: [contributor(NAMES.meeting, true)],
  700: [contributor(NAMES.personal, false)],
  710: [contributor(NAMES.corporate, false)],
  711: [contributor(NAMES.meeting, false)],
  720: [when('2', '*', contributor(NAMES.corporate, false)), contributor(NAMES.personal, false)],
  600: subject('Personal name', NAMES.personal.codes + WORK),
  610: subject('Corporate name', NAMES.corporate.codes + WORK),
  611: subject('Meeting name', NAMES.meeting.codes + WORK),
  630: subject('Uniform title', `ad${WORK}`),
  647: subject('Named event', 'acdg'),
  648: subject('Chronological term', 'a'),
  650: subject('Topical term', 'abcdg'),
  651: subject('Geographic name', 'ag'),
  655: subject('Genre/form', 'ab'),
  653: [
    entityPerSubfield(
      each('subjects.value', 'a', calling('trim_punctuation')),
      each('subjects.typeId', 'a', calling('set_subject_type_id', { name: 'Uncontrolled' })),
    ),
  ],
  654: indexTerm('Faceted topical terms', 'abvyz'),
  656: indexTerm('Occupation', 'akvxyz'),
  657: indexTerm('Function', 'avxyz'),
  658: indexTerm('Curriculum objective', 'abcd'),
  662: indexTerm('Hierarchical place name', 'abcdfgh'),
  688: indexTerm('Type of entity unspecified', 'ag'),
  440: series('anp'),
  // A traced statement has its heading in an 8XX.
  490: [when('1', '*', entity()), ...series('a')],
  800: series(NAMES.personal.codes + WORK),
  810: series(NAMES.corporate.codes + WORK),
  811: series(NAMES.meeting.codes + WORK),
  830: series(`ad${WORK}`),
};
