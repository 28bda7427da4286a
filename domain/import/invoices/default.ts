import { LINES_PATH } from './targets';

type Values = Record<string, string>;

/** A message names its sender by a code that no reference data lists, so its invoice waits for the real vendor. */
const UNASSIGNED_VENDOR = '00000000-0000-4000-8000-000000000000';

const NAME = 'Create invoices';

const fields = (parent: string, values: Values): object[] =>
  Object.entries(values).map(([name, value]) => ({ name, path: `${parent}.${name}`, enabled: 'true', value }));

const list = (path: string, ...groups: object[][]): object => ({
  name: path.slice(path.lastIndexOf('.') + 1, -2),
  path,
  enabled: 'true',
  value: '',
  repeatableFieldAction: 'EXTEND_EXISTING',
  subfields: groups.map((group, order) => ({ order, path, fields: group })),
});

const entries = (path: string, ...groups: Values[]): object =>
  list(path, ...groups.map((values) => fields(path, values)));

const adjustments = (parent: string, relationToTotal: string): object =>
  entries(
    `${parent}.adjustments[]`,
    { description: 'ALC+++++[4]; else "Charge or allowance"', value: 'MOA+8[2]', relationToTotal },
    { description: '"Tax"', value: 'MOA+124[2]', relationToTotal },
  );

const LINE = [
  ...fields(LINES_PATH, {
    description:
      '{POL_title}; else IMD+L+050+[4-5]; else IMD++JTI+[4-5]; else IMD++BTI+[4-5]; else IMD+++[4-5]; else "Line " LIN+[1]',
    poLineId: 'RFF+LI[2]; else RFF+ON[2]',
    comment: 'FTX+LIN+++[1-5]',
    quantity: 'QTY+47[2]; else "1"',
    subTotal: 'MOA+203[2]',
    'fundDistributions[]': '{POL_FUND_DISTRIBUTIONS}',
  }),
  entries(
    `${LINES_PATH}.referenceNumbers[]`,
    { refNumber: 'RFF+SLI[2]', refNumberType: '"Vendor order reference number"' },
    { refNumber: 'RFF+SNA[2]', refNumberType: '"Vendor subscription reference number"' },
    { refNumber: 'PIA++?SA[1]', refNumberType: '"Vendor title number"' },
  ),
  // MOA+203 is a line's amount after its own charges and allowances.
  adjustments(LINES_PATH, '"Included in"'),
];

const HEADER = [
  ...fields('invoice', {
    vendorId: `"${UNASSIGNED_VENDOR}"`,
    note: '"Supplier " NAD+SU+[1]; else "Sent by " UNB++[1]',
    vendorInvoiceNo: 'BGM+380+[1]',
    invoiceDate: 'DTM+137[2]',
    paymentDue: 'DTM+13[2]',
    currency: 'CUX+2[2]',
    lockTotal: 'MOA+86[2]; else MOA+9[2]',
    paymentMethod: '"Other"',
    batchGroupId: '"FOLIO"',
  }),
  adjustments('invoice', '"In addition to"'),
];

const wrapper = (contentType: string, number: number, content: object, ...childSnapshotWrappers: object[]): object => {
  const id = `7d1e0a52-3c64-4f0b-9a17-5be2c40d910${number}`;
  return { id, profileId: id, contentType, order: 0, content: { id, name: NAME, ...content }, childSnapshotWrappers };
};

const MAPPING = wrapper('MAPPING_PROFILE', 3, {
  incomingRecordType: 'EDIFACT_INVOICE',
  existingRecordType: 'INVOICE',
  mappingDetails: { name: 'invoice', recordType: 'INVOICE', mappingFields: [...HEADER, list(LINES_PATH, LINE)] },
});

/** For an EDIFACT file that comes without a profile. */
export const DEFAULT_INVOICE_PROFILE = wrapper(
  'JOB_PROFILE',
  1,
  { dataType: 'EDIFACT' },
  wrapper('ACTION_PROFILE', 2, { action: 'CREATE', folioRecord: 'INVOICE' }, MAPPING),
);
