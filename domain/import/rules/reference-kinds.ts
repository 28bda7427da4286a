/** Vocabularies that libraries have in common. A library's entries are added to the built-in ones. */
export const STANDARD_KINDS = [
  'identifierTypes',
  'instanceTypes',
  'instanceFormats',
  'instanceNoteTypes',
  'instanceDateTypes',
  'issuanceModes',
  'classificationTypes',
  'contributorTypes',
  'contributorNameTypes',
  'alternativeTitleTypes',
  'subjectSources',
  'subjectTypes',
  'electronicAccessRelationships',
  'holdingsSources',
  'holdingsTypes',
  'callNumberTypes',
] as const;

/** What each library decides for itself. The built-in entries are examples, which a library's own replace. */
export const LOCAL_KINDS = [
  'instanceStatuses',
  'natureOfContentTerms',
  'statisticalCodes',
  'locations',
  'materialTypes',
  'loanTypes',
  'holdingsNoteTypes',
  'itemNoteTypes',
  'itemDamagedStatuses',
  'illPolicies',
  'organizations',
  'batchGroups',
  'funds',
  'expenseClasses',
  'acquisitionMethods',
  'acquisitionsUnits',
  'addresses',
] as const;

export type StandardKind = (typeof STANDARD_KINDS)[number];
export type LocalKind = (typeof LOCAL_KINDS)[number];
export type ReferenceKind = StandardKind | LocalKind;

export interface ReferenceEntry {
  id: string;
  name: string;
  code?: string;
}

export type ReferenceData = Partial<Record<ReferenceKind, ReferenceEntry[]>>;
