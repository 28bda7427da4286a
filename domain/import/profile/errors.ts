import { errorDictionary, type Problem } from '../problems';

const cause = 'InvalidProfileException';

export const profileErrors = errorDictionary({
  notSnapshot: {
    code: 'PROFILE-001',
    message:
      'This is {found}, and a job profile snapshot is wanted: a JSON object whose contentType is JOB_PROFILE, with its matches, actions and mappings in childSnapshotWrappers. FOLIO gives one at /data-import-profiles/profileSnapshots.',
    cause,
  },
  malformed: {
    code: 'PROFILE-002',
    message: 'In "{node}", {key} must be {wanted}, but is {found}. Correct it.',
    cause,
  },
  unsupported: {
    code: 'PROFILE-003',
    message: '"{node}" uses {what}, which Tidemark does not support. Take it out of the profile.',
    cause: 'UnsupportedProfileException',
  },
  tooLarge: { code: 'PROFILE-004', message: '"{node}" has more than {limit}. Split or simplify it.', cause },
  misplaced: {
    code: 'PROFILE-005',
    message:
      '"{node}" cannot stand under "{parent}". Put matches and actions under a job or a match, and one mapping under each action.',
    cause,
  },
  noAction: {
    code: 'PROFILE-006',
    message: 'The job "{node}" has no action, so it would do nothing. Link an action profile.',
    cause,
  },
  updateWithoutMatch: {
    code: 'PROFILE-007',
    message: 'The update "{node}" is not under a match, so it has nothing to update. Put it under a match profile.',
    cause,
  },
  onlyModify: {
    code: 'PROFILE-008',
    message: '"{node}" modifies the record, but no action of the job saves it. Add an action that creates or updates.',
    cause,
  },
  modifyAfterMatch: {
    code: 'PROFILE-009',
    message: 'The modification "{node}" comes first under "{parent}". Put it before the match, or after an action.',
    cause,
  },
  createMarc: {
    code: 'PROFILE-010',
    message: '"{node}" creates a MARC bibliographic record. Create an instance instead, which stores its MARC too.',
    cause,
  },
  otherRecordType: {
    code: 'PROFILE-011',
    message: '"{node}" is about {wanted}, but {part} is about {found}. Make them agree.',
    cause,
  },
  otherMarcOption: {
    code: 'PROFILE-012',
    message: 'The action "{node}" is {action}, but its mapping is for {option}. Link a mapping made for {action}.',
    cause,
  },
  noSubfields: {
    code: 'PROFILE-013',
    message:
      'In "{node}", {path} has the action {action} but no subfields. Add what it should map, or clear the action.',
    cause,
  },
  noMapping: { code: 'PROFILE-014', message: 'The action "{node}" has no mapping. Link a mapping profile.', cause },
  noDetails: {
    code: 'PROFILE-015',
    message: 'The match "{node}" has no matchDetails, so it does not say what to compare. Fill in its criteria.',
    cause,
  },
  duplicate: {
    code: 'PROFILE-016',
    message: '"{node}" has the {what} of a different profile of its kind. Give each its own {what}.',
    cause,
  },
  unsuitable: {
    code: 'PROFILE-017',
    message: '"{node}" takes {incoming} records, which do not suit {what}. Move it to a job profile that they suit.',
    cause,
  },
  noBranch: {
    code: 'PROFILE-018',
    message: '"{node}" has reactTo, but stands beside the match and would always run. Move it under the match.',
    cause,
  },
  badProtections: {
    code: 'PROFILE-019',
    message:
      'This is not a list of field protections. Give the JSON of FOLIO\'s /field-protection-settings/marc, or an array such as [{"field": "856", "indicator1": "*", "indicator2": "*", "subfield": "*", "data": "*"}].',
    cause,
  },
});

/** Refuses a feature by name. `what` follows the word "uses". */
export function unsupported(nodeName: string, what: string): Problem {
  return profileErrors.unsupported({ node: nodeName, what }).problem;
}
