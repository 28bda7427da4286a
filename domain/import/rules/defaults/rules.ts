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
import { HEADING_RULES } from './headings';
import { NOTES } from './notes';
import { NUMBER_RULES } from './numbers';

/** Their first indicator says whether they are private. */
const PRIVATE_NOTES = ['541', '542', '561', '583', '590'];

function positions(target: string, from: number, to: number): Json {
  return each(target, '', calling('char_select, remove_substring, trim', { from, to, substring: '|' }));
}

function alternativeTitle(name: string, codes: string): Json {
  return entity(
    joined('alternativeTitles.alternativeTitle', codes, calling(TIDY)),
    joined('alternativeTitles.alternativeTitleTypeId', '', calling('set_alternative_title_type_id', { name })),
  );
}

function note(tag: string, name: string, codes: string): Json {
  return entity(
    joined('notes.note', codes, calling('trim')),
    joined('notes.instanceNoteTypeId', '', calling('set_note_type_id', { name })),
    joined(
      'notes.staffOnly',
      '',
      PRIVATE_NOTES.includes(tag) ? calling('set_note_staff_only_via_indicator') : constant('false'),
    ),
  );
}

function linkedTitle(list: string): Json {
  const number = (code: string, part: string, name: string): Json[] => [
    each(`${list}.${part}Value`, code, calling('trim'), { ignoreSubsequentSubfields: true }),
    joined(`${list}.${part}Id`, code, calling('set_identifier_type_id_by_name', { name })),
  ];
  return entity(
    joined(`${list}.title`, 'ast', calling(TIDY)),
    ...number('z', 'isbn', 'ISBN'),
    ...number('x', 'issn', 'ISSN'),
  );
}

const IMPRINT = [
  each('publication.place', 'a', delimited(['a', ' ; ']), calling(TIDY)),
  each('publication.publisher', 'b', delimited(['b', ' ; ']), calling(TIDY)),
  each('publication.dateOfPublication', 'c', delimited(['c', ', ']), calling(`${TIDY}, trim_period`)),
];

const TERM_AND_CODE = delimited(['ab', '~']);

const DESCRIPTION_RULES: Record<string, Json[]> = {
  LDR: [
    each('modeOfIssuanceId', '', calling('set_issuance_mode_id')),
    ...['deleted', 'staffSuppress', 'discoverySuppress'].map((target) => each(target, '', calling('set_deleted'))),
  ],
  '001': [each('hrid', '', calling('trim'))],
  '008': [
    each('dates.dateTypeId', '', calling('set_date_type_id')),
    positions('dates.date1', 7, 11),
    positions('dates.date2', 11, 15),
    positions('languages', 35, 38),
  ],
  // With a second indicator of 7 the codes are not MARC's, and may be of any length.
  '041': [
    when('*', '7', entityPerSubfield(each('languages', 'ad', calling('trim')))),
    entityPerSubfield(
      each('languages', 'ad', calling('trim_punctuation'), { subFieldSplit: { type: 'split_every', value: '3' } }),
    ),
  ],
  130: [alternativeTitle('Uniform title', 'adfklmnoprst')],
  210: [alternativeTitle('Abbreviated title', 'ab')],
  222: [alternativeTitle('Key title', 'ab')],
  240: [alternativeTitle('Uniform title', 'adfklmnoprs')],
  242: [alternativeTitle('Translated title', 'abnp')],
  245: [
    joined('title', 'abcfghknps', calling('trim'), { ignoreSubsequentFields: true }),
    joined('indexTitle', 'abknp', calling(`remove_prefix_by_indicator, ${TIDY}, capitalize`), {
      ignoreSubsequentFields: true,
    }),
  ],
  246: [alternativeTitle('Variant title', 'abfgnp')],
  247: [alternativeTitle('Former title', 'abfgnp')],
  250: [joined('editions', 'ab', calling(TIDY))],
  260: IMPRINT,
  264: [...IMPRINT, joined('publication.role', 'abc', calling('set_publisher_role'))],
  300: [joined('physicalDescriptions', '3abcefg', calling('trim'))],
  310: [joined('publicationFrequency', 'ab', calling(TIDY))],
  321: [joined('publicationFrequency', 'ab', calling(TIDY))],
  336: [
    joined('instanceTypeId', 'ab', TERM_AND_CODE, calling('set_instance_type_id'), {
      ignoreSubsequentFields: true,
      ignoreSubsequentSubfields: true,
    }),
  ],
  338: [entityPerSubfield(each('instanceFormatIds', 'ab', calling('set_instance_format_id')))],
  362: [joined('publicationRange', 'az', calling('trim'))],
  730: [alternativeTitle('Uniform title', 'adfklmnoprst')],
  740: [alternativeTitle('Other title', 'anp')],
  780: [linkedTitle('precedingTitles')],
  785: [linkedTitle('succeedingTitles')],
  856: [
    entity(
      each('electronicAccess.uri', 'u', calling('trim')),
      joined('electronicAccess.linkText', 'y', calling('trim')),
      joined('electronicAccess.materialsSpecification', '3', calling(TIDY)),
      joined('electronicAccess.publicNote', 'z', calling(TIDY)),
      joined('electronicAccess.relationshipId', '', calling('set_electronic_access_relations_id')),
    ),
  ],
  // An Instance has one title and one primary contributor, so their other scripts go beside them.
  880: [
    {
      fieldReplacementBy3Digits: true,
      fieldReplacementRule: Object.entries({ 100: '700', 110: '710', 111: '711', 245: '246' }).map(
        ([sourceDigits, targetField]) => ({ sourceDigits, targetField }),
      ),
    },
  ],
};

/** In the format of FOLIO's MARC bibliographic mapping rules. */
export const DEFAULT_RULES: Record<string, Json[]> = {
  ...NUMBER_RULES,
  ...HEADING_RULES,
  ...DESCRIPTION_RULES,
  ...Object.fromEntries(NOTES.map(([tag, name, codes]) => [tag, [note(tag, name, codes)]])),
};
