import { errorDictionary } from '../problems';

const UNUSABLE = 'UnsupportedProfileException';

export const mappingErrors = errorDictionary({
  badExpression: {
    code: 'MAPPING-001',
    message:
      'The mapping "{mapping}" cannot read {part} in its value for {path}. Write a subfield (945$a), positions (008/7-10), a segment (MOA+203[2]) or "text in quotes", with "; else" between alternatives.',
    cause: UNUSABLE,
  },
  placeholder: {
    code: 'MAPPING-002',
    message: 'The mapping "{mapping}" still has the placeholder {part} for {path}. Put a value in its place.',
    cause: UNUSABLE,
  },
  unknownPath: {
    code: 'MAPPING-003',
    message: 'The mapping "{mapping}" fills {path}, which is not supported. Correct the path, or empty its value.',
    cause: UNUSABLE,
  },
  misplaced: {
    code: 'MAPPING-004',
    message: 'The mapping "{mapping}" cannot use {part} for {path}: {reason}. Change or empty that value.',
    cause: UNUSABLE,
  },
  tooLong: {
    code: 'MAPPING-005',
    message: 'The mapping "{mapping}" has more than {limit} characters in its value for {path}. Shorten it.',
    cause: UNUSABLE,
  },
  unmapped: {
    code: 'MAPPING-006',
    message: 'The mapping "{mapping}" leaves {path} empty, which is required. Give it a value.',
    cause: UNUSABLE,
  },
  unknownReference: {
    code: 'MAPPING-010',
    message:
      '"{value}", which "{mapping}" maps to {path}, is not among the {kind} (known: {known}). Correct it, or give your reference data with --reference.',
    cause: 'MappingException',
  },
  badValue: {
    code: 'MAPPING-011',
    message: '"{value}", which "{mapping}" maps to {path}, is not {wanted}. Correct the value, or the mapping.',
    cause: 'MappingException',
  },
  tooManyRepeats: {
    code: 'MAPPING-012',
    message: 'The record gives {path} more than {limit} entries. Split the record, or map less of it.',
    cause: 'MappingException',
  },
});
