import { errorDictionary } from '../problems';

const ofProfile = 'InvalidProfileException';

export const inventoryErrors = errorDictionary({
  severalHits: {
    code: 'INVENTORY-001',
    message:
      '"{node}" found {count} records ({hrids}). Match on a more distinctive field, add a sub-match, or allow multiple matches.',
    cause: 'MatchingException',
  },
  notNarrowed: {
    code: 'INVENTORY-002',
    message:
      '"{node}" has {count} records to choose from, because no sub-match narrowed the hits of "{match}". Narrow them further, or allow multiple matches.',
    cause: 'MatchingException',
  },
  alreadyImported: {
    code: 'INVENTORY-003',
    message:
      'The record has a 999 ff $i or $s, so it already belongs to an instance. Update that instance, or remove the 999 ff to create another.',
    cause: 'DuplicateRecordException',
  },
  required: {
    code: 'INVENTORY-004',
    message:
      '"{node}" would leave the {entity} without {field}. Supply it in {where}, or give the mapping a default with "; else".',
    cause: 'RequiredFieldException',
  },
  barcodeTaken: {
    code: 'INVENTORY-005',
    message: 'The barcode {barcode} already belongs to {owner}. Correct it, or match and update that item.',
    cause: 'DuplicateRecordException',
  },
  nothingInReach: {
    code: 'INVENTORY-006',
    message:
      '"{node}" needs {needed}, and this record has matched or created none. Add a match or a CREATE for the records that take this way through the profile.',
    cause: 'MissingRecordException',
  },
  badRequest: {
    code: 'INVENTORY-007',
    message: 'The inventory cannot carry out {request}: {reason}. Correct the order, or its mapping profile.',
    cause: 'InvalidRequestException',
  },
  severalInstances: {
    code: 'INVENTORY-008',
    message: 'The record matched {count} instances, and an order line is for one. Match on a more distinctive field.',
    cause: 'MatchingException',
  },
  unknownReference: {
    code: 'INVENTORY-009',
    message:
      'The reference data has no "{name}" among its {kind}. Import with the reference data of your library, or add it there.',
    cause: 'ReferenceDataException',
  },
  noTitle: {
    code: 'INVENTORY-010',
    message: 'The instance would have no title. Give the record a 245 $a, or have the rules map one.',
    cause: 'RequiredFieldException',
  },
  unknownPath: {
    code: 'INVENTORY-020',
    message:
      '"{node}" matches on {path}, which {recordType} records do not have here. Choose another field, such as {nearest}.',
    cause: ofProfile,
  },
  staticWithoutParent: {
    code: 'INVENTORY-021',
    message:
      '"{node}" compares a static value, so every incoming record would find the same hits. Put it on the MATCH branch of another match.',
    cause: ofProfile,
  },
  noParent: {
    code: 'INVENTORY-022',
    message: '"{node}" needs {needed}, and no step before it gives any. Put a match or a CREATE before it.',
    cause: ofProfile,
  },
  nothingToUpdate: {
    code: 'INVENTORY-023',
    message: '"{node}" updates {needed}, which no match before it can find. Put it under a match on {recordType}.',
    cause: ofProfile,
  },
});
