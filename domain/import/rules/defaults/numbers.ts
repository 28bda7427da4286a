import { calling, each, entity, entityPerSubfield, joined, TIDY, when, type Json } from './builders';

const identifierType = (name: string): Json => calling('set_identifier_type_id_by_name', { name });

function identifier(codes: string, name: string, value = calling(TIDY)): Json {
  return entityPerSubfield(
    each('identifiers.value', codes, value),
    each('identifiers.identifierTypeId', codes, identifierType(name)),
  );
}

/** Keeps "$q (paperback)" with the number that it follows. */
const QUALIFIED = calling(`trim, concat_subfields_by_name, ${TIDY}`, {
  subfieldsToConcat: ['q'],
  subfieldsToStopConcat: ['a', 'z'],
});

function standardNumber(ind1: string, name: string): Json[] {
  return [identifier('a', name, QUALIFIED), identifier('z', `Invalid ${name}`, QUALIFIED)].map((entry) =>
    when(ind1, '*', entry),
  );
}

function classification(
  name: string,
  number = calling('trim, concat_subfields_by_name, trim', { subfieldsToConcat: ['b'] }),
): Json[] {
  return [
    entityPerSubfield(
      each('classifications.classificationNumber', 'a', number),
      each('classifications.classificationTypeId', 'a', calling('set_classification_type_id', { name })),
    ),
  ];
}

const SYSTEM_NUMBER_TYPE = calling('trim, set_identifier_type_id_by_value', {
  names: ['System control number', 'OCLC'],
  oclc_regex: '\\(OCoLC\\).*|(ocm|ocn|on)\\d+',
});

/** Identifiers and class numbers. */
export const NUMBER_RULES: Record<string, Json[]> = {
  '010': [identifier('a', 'LCCN'), identifier('z', 'Canceled LCCN')],
  '019': [identifier('a', 'Cancelled system control number')],
  '020': [identifier('a', 'ISBN', QUALIFIED), identifier('z', 'Invalid ISBN', QUALIFIED)],
  '022': [identifier('a', 'ISSN'), identifier('l', 'Linking ISSN'), identifier('myz', 'Invalid ISSN')],
  '024': [
    ...standardNumber('1', 'UPC'),
    ...standardNumber('2', 'ISMN'),
    identifier('a', 'Other standard identifier', QUALIFIED),
  ],
  '027': [identifier('a', 'Standard technical report number')],
  '028': [
    entity(
      joined('identifiers.value', 'abq', calling(TIDY)),
      joined('identifiers.identifierTypeId', 'abq', identifierType('Publisher or distributor number')),
    ),
  ],
  '030': [identifier('a', 'CODEN')],
  '035': [
    entityPerSubfield(
      each('identifiers.value', 'a', calling('trim')),
      each('identifiers.identifierTypeId', 'a', SYSTEM_NUMBER_TYPE),
    ),
    identifier('z', 'Cancelled system control number', calling('trim')),
  ],
  '074': [identifier('a', 'GPO item number'), identifier('z', 'Cancelled GPO item number')],
  '088': [identifier('a', 'Report number')],
  '050': classification('LC'),
  '060': classification('NLM'),
  '070': classification('NAL'),
  '080': classification('UDC'),
  // A slash marks where a Dewey number may be shortened.
  '082': classification('Dewey', calling('remove_substring, trim', { substring: '/' })),
  '086': classification('GDC'),
  '090': classification('LC'),
  '092': classification('Dewey'),
  '096': classification('NLM'),
};
