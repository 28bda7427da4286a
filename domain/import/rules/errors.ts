import { errorDictionary } from '../problems';

const BAD_REFERENCE = 'ReferenceDataException';
const BAD_RULES = 'MappingRulesException';

export const rulesErrors = errorDictionary({
  notReference: {
    code: 'RULES-001',
    message: '{file} holds no reference data. Give a list of entries, or an object such as {"locations": […]}.',
    cause: BAD_REFERENCE,
  },
  unnamedList: {
    code: 'RULES-002',
    message:
      '{file} is a bare list, and its name does not say of what. Name it after its kind, such as {nearest}.json.',
    cause: BAD_REFERENCE,
  },
  unknownKind: {
    code: 'RULES-003',
    message: '{file} has "{kind}", which is no kind of reference data in use. Remove it, or did you mean "{nearest}"?',
    cause: BAD_REFERENCE,
  },
  badEntry: {
    code: 'RULES-004',
    message: 'Entry {number} of {kind} in {file} has no {part}. Give each entry an id and a name, as text.',
    cause: BAD_REFERENCE,
  },
  partialExport: {
    code: 'RULES-005',
    message:
      '{file} holds {found} of {total} {kind}. Export them again with a higher limit, or remove "totalRecords" if the rest are not needed.',
    cause: BAD_REFERENCE,
  },
  notRules: {
    code: 'RULES-010',
    message: "The mapping rules are not an object of lists keyed by MARC tag. Give FOLIO's MARC bibliographic rules.",
    cause: BAD_RULES,
  },
  malformed: {
    code: 'RULES-011',
    message: 'The rules for {tag} are malformed: {what}. Correct them.',
    cause: BAD_RULES,
  },
  unknownKey: {
    code: 'RULES-012',
    message: 'The rules for {tag} use the key "{key}", which is not supported there. Correct or remove it.',
    cause: BAD_RULES,
  },
  unknownFunction: {
    code: 'RULES-013',
    message: 'The rules for {tag} use the function "{name}", which is not supported. Use another, or remove the rule.',
    cause: BAD_RULES,
  },
  unknownTarget: {
    code: 'RULES-014',
    message:
      'The rules for {tag} map to "{target}", which is no field of an Instance that rules can set. Remove the rule, or did you mean "{nearest}"?',
    cause: BAD_RULES,
  },
  unknownType: {
    code: 'RULES-015',
    message:
      'The rules for {tag} ask for "{name}", which is not among the {kind}. Add it to the reference data, or correct the name.',
    cause: BAD_RULES,
  },
});
