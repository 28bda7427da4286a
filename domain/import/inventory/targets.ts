import { type Target, under } from '../mapping/target';

const ITEM_STATUSES = [
  'Aged to lost',
  'Available',
  'Awaiting delivery',
  'Awaiting pickup',
  'Checked out',
  'Claimed returned',
  'Declared lost',
  'In process',
  'In process (non-requestable)',
  'In transit',
  'Intellectual item',
  'Long missing',
  'Lost and paid',
  'Missing',
  'On order',
  'Order closed',
  'Paged',
  'Restricted',
  'Unavailable',
  'Unknown',
  'Withdrawn',
];

export const LINK_FIELDS = under('electronicAccess[]', 'uri linkText materialsSpecification publicNote');

/** The rest of an instance comes from its MARC record, by the library's rules. */
const INSTANCE_TARGET: Target = {
  root: 'instance',
  references: {
    statusId: 'instanceStatuses',
    'statisticalCodeIds[]': 'statisticalCodes',
    'natureOfContentTermIds[]': 'natureOfContentTerms',
  },
  dates: ['catalogedDate'],
  booleans: ['discoverySuppress', 'staffSuppress', 'previouslyHeld'],
  fields: ['administrativeNotes[]'],
};

const HOLDINGS_TARGET: Target = {
  root: ['holdings', 'holdingsrecord', 'holdingsRecord'],
  references: {
    holdingsTypeId: 'holdingsTypes',
    'statisticalCodeIds[]': 'statisticalCodes',
    permanentLocationId: 'locations',
    temporaryLocationId: 'locations',
    callNumberTypeId: 'callNumberTypes',
    illPolicyId: 'illPolicies',
    'notes[].holdingsNoteTypeId': 'holdingsNoteTypes',
    'electronicAccess[].relationshipId': 'electronicAccessRelationships',
  },
  booleans: ['discoverySuppress', 'notes[].staffOnly', 'receivingHistory.entries[].publicDisplay'],
  fields: [
    ...['formerIds[]', 'administrativeNotes[]', 'notes[].note', 'shelvingOrder', 'shelvingTitle', 'copyNumber'],
    ...['callNumberPrefix', 'callNumber', 'callNumberSuffix', 'numberOfItems', 'digitizationPolicy'],
    ...['retentionPolicy', 'acquisitionMethod', 'acquisitionFormat', 'receiptStatus'],
    ...under('holdingsStatements[]', 'statement note staffNote'),
    ...under('holdingsStatementsForSupplements[]', 'statement note staffNote'),
    ...under('holdingsStatementsForIndexes[]', 'statement note staffNote'),
    ...under('receivingHistory.entries[]', 'enumeration chronology'),
    ...LINK_FIELDS,
  ],
};

const ITEM_TARGET: Target = {
  root: 'item',
  references: {
    'statisticalCodeIds[]': 'statisticalCodes',
    materialTypeId: 'materialTypes',
    itemLevelCallNumberTypeId: 'callNumberTypes',
    itemDamagedStatusId: 'itemDamagedStatuses',
    'notes[].itemNoteTypeId': 'itemNoteTypes',
    permanentLoanTypeId: 'loanTypes',
    temporaryLoanTypeId: 'loanTypes',
    permanentLocationId: 'locations',
    temporaryLocationId: 'locations',
    'electronicAccess[].relationshipId': 'electronicAccessRelationships',
  },
  dates: ['missingPiecesDate', 'itemDamagedStatusDate'],
  booleans: ['discoverySuppress', 'notes[].staffOnly', 'circulationNotes[].staffOnly'],
  choices: {
    'status.name': ITEM_STATUSES,
    'circulationNotes[].noteType': ['Check in', 'Check out', 'Check in note', 'Check out note'],
  },
  fields: [
    ...['barcode', 'accessionNumber', 'itemIdentifier', 'formerIds[]', 'administrativeNotes[]', 'copyNumber'],
    ...['itemLevelCallNumberPrefix', 'itemLevelCallNumber', 'itemLevelCallNumberSuffix', 'numberOfPieces'],
    ...['descriptionOfPieces', 'displaySummary', 'enumeration', 'chronology', 'volume', 'yearCaption[]'],
    ...['numberOfMissingPieces', 'missingPieces', 'notes[].note', 'circulationNotes[].note'],
    ...LINK_FIELDS,
  ],
};

export function targetOf(recordType: string): Target {
  return recordType === 'ITEM' ? ITEM_TARGET : recordType === 'HOLDINGS' ? HOLDINGS_TARGET : INSTANCE_TARGET;
}
