import type { LocalKind } from '../reference-kinds';

/** Enough to try a profile before a library brings its own. */
export const EXAMPLES: Record<LocalKind, string> = {
  instanceStatuses: `batch=Batch Loaded · cat=Cataloged · none=Not yet assigned · other=Other · temp=Temporary ·
    uncat=Uncataloged`,
  natureOfContentTerms: `audiobook · autobiography · bibliography · biography · conference proceedings · journal ·
    newspaper · textbook · thesis`,
  statisticalCodes: `books=Printed books · ebooks=Electronic books · serials=Printed serials ·
    eserials=Electronic serials`,
  locations: 'MAIN=Main · ANNEX=Annex · E=Online',
  materialTypes: `book · dvd · electronic resource · microform · sound recording · text · unspecified ·
    video recording`,
  loanTypes: 'Can circulate · Course reserves · Reading room · Selected',
  holdingsNoteTypes: 'Action note · Binding · Copy note · Electronic bookplate · Note · Provenance · Reproduction',
  itemNoteTypes: 'Action note · Binding · Copy note · Electronic bookplate · Note · Provenance · Reproduction',
  itemDamagedStatuses: 'Damaged · Not Damaged',
  illPolicies: `Will lend · Will not lend · Will reproduce · Will not reproduce · Limited lending policy ·
    Unknown lending policy`,
  organizations: 'GOBI=GOBI Library Solutions · HEIN=William S. Hein & Co.',
  batchGroups: 'FOLIO',
  funds: 'GEN=General · BOOKS=Books · SER=Serials · LAW=Law · HIST=History',
  expenseClasses: 'Elec=Electronic · Prn=Print',
  acquisitionMethods: `Approval Plan · Demand Driven Acquisitions (DDA) · Depository ·
    Evidence Based Acquisitions (EBA) · Exchange · Gift · Other · Purchase · Purchase At Vendor System · Technical`,
  acquisitionsUnits: 'main',
  addresses: 'Main',
};
