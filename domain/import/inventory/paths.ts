import { under } from '../mapping/target';
import type { Operand } from '../profile/comparison-types';
import type { ReferenceKind } from '../rules/reference';
import { LINK_FIELDS, targetOf } from './targets';

const COMMON = ['id', 'hrid', ...under('metadata', 'createdDate updatedDate createdByUserId updatedByUserId')];

/** The fields that can be matched on, beside those that can be mapped. */
const DERIVED: Record<string, string[] | undefined> = {
  INSTANCE: [
    ...['source', 'title', 'indexTitle', 'editions', 'physicalDescriptions', 'languages', 'deleted'],
    ...['publicationFrequency', 'publicationRange', 'statusUpdatedDate'],
    ...under('identifiers', 'value'),
    ...under('alternativeTitles', 'alternativeTitle authorityId'),
    ...under('series', 'value authorityId'),
    ...under('subjects', 'value authorityId'),
    ...under('contributors', 'name contributorTypeText primary authorityId'),
    ...under('publication', 'publisher place dateOfPublication role'),
    ...under('classifications', 'classificationNumber'),
    ...under('notes', 'note staffOnly'),
    ...under('dates', 'date1 date2'),
    ...under('precedingTitles', 'title'),
    ...under('succeedingTitles', 'title'),
    ...LINK_FIELDS,
  ],
  HOLDINGS: ['instanceId'],
  ITEM: [
    ...['holdingsRecordId', 'status.date', 'purchaseOrderLineIdentifier'],
    ...under('effectiveCallNumberComponents', 'callNumber prefix suffix'),
  ],
};

const DERIVED_REFERENCES: Record<string, Record<string, ReferenceKind> | undefined> = {
  INSTANCE: {
    instanceTypeId: 'instanceTypes',
    instanceFormatIds: 'instanceFormats',
    modeOfIssuanceId: 'issuanceModes',
    'identifiers.identifierTypeId': 'identifierTypes',
    'alternativeTitles.alternativeTitleTypeId': 'alternativeTitleTypes',
    'contributors.contributorTypeId': 'contributorTypes',
    'contributors.contributorNameTypeId': 'contributorNameTypes',
    'classifications.classificationTypeId': 'classificationTypes',
    'notes.instanceNoteTypeId': 'instanceNoteTypes',
    'electronicAccess.relationshipId': 'electronicAccessRelationships',
  },
  HOLDINGS: { sourceId: 'holdingsSources', effectiveLocationId: 'locations' },
  ITEM: { effectiveLocationId: 'locations' },
};

const bare = (path: string): string => path.replaceAll('[]', '');

/** The field that an operand reads, without its root and its `[]`. */
export function fieldOf(operand: Operand): string {
  return operand.from === 'path' ? bare(operand.path.slice(operand.path.indexOf('.') + 1)) : '';
}

/** The fields that a match can read, each with the kind of reference data that it holds, if any. */
export function matchableFields(recordType: string): Map<string, ReferenceKind | undefined> {
  const { references, fields, dates = [], booleans = [], choices = {} } = targetOf(recordType);
  const plain = [...COMMON, ...(DERIVED[recordType] ?? []), ...fields, ...dates, ...booleans, ...Object.keys(choices)];
  const referring = Object.entries({ ...references, ...DERIVED_REFERENCES[recordType] });
  return new Map<string, ReferenceKind | undefined>([
    ...plain.map((path) => [bare(path), undefined] as const),
    ...referring.map(([path, kind]) => [bare(path), kind] as const),
  ]);
}
