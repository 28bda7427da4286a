import { DEFAULT_INVOICE_PROFILE } from '../../../../domain/import/invoices/default';
import { importInMemory, problemsOf } from '../../../support/import-run';
import { action, edifactJob } from '../../../support/profiles';
import { sharedTest } from '../../../support/shared';
import { sampleMapping, sampleRecords } from '../orders/samples';

const GOBI = '565750us20210125.edi';
const HEIN = 'CornHein1604419006.edi';
const FILLED = { vendorId: '"GOBI"', batchGroupId: '"Amherst (AC)"', paymentMethod: '"EFT"' };

function folioProfile(name, filled = FILLED) {
  const { mappingFields } = sampleMapping(name).mappingDetails;
  const fields = mappingFields.map((one) => ({ ...one, value: filled[one.name] ?? one.value }));
  return edifactJob(action('CREATE', 'INVOICE', fields));
}

const invoicesOf = async (profile, file) =>
  (await importInMemory(profile, await sampleRecords('edifact', file))).all('invoices');

sharedTest.each(['invoice-gobi.json', 'invoice-hein.json'])('%s is refused for the fields it leaves blank', (name) => {
  expect(problemsOf(folioProfile(name, {})).map(({ message }) => /leaves (\S+) empty/.exec(message)[1])).toEqual([
    'invoice.vendorId',
    'invoice.paymentMethod',
    'invoice.batchGroupId',
  ]);
});

sharedTest("FOLIO's GOBI mapping reads 11 invoices of 15 lines", async () => {
  const invoices = await invoicesOf(folioProfile('invoice-gobi.json'), GOBI);
  expect(invoices.map(({ invoiceLines }) => invoiceLines.length)).toEqual([1, 1, 1, 3, 2, 1, 1, 2, 1, 1, 1]);
  expect(invoices.map(({ total }) => total)).toEqual([
    29.97, 215, 78.64, 213.97, 277.11, 149.93, 218.75, 324.5, 95, 585, 375,
  ]);
  expect(invoices[0]).toMatchObject({
    vendorInvoiceNo: '739848',
    invoiceDate: '2021-01-22T00:00:00.000+00:00',
    currency: 'USD',
    batchGroupId: 'cd592659-77aa-4eb3-ac34-c9a4657bb20f',
    exportToAccounting: true,
    invoiceLines: [{ description: 'HIP-HOP IN HOUSTON: THE ORIGIN & THE LEGACY.', quantity: 3, subTotal: 29.97 }],
  });
});

sharedTest("FOLIO's Hein mapping reads 2 invoices of 5 lines, and leaves the postage out", async () => {
  const invoices = await invoicesOf(folioProfile('invoice-hein.json'), HEIN);
  expect(invoices).toMatchObject([
    { vendorInvoiceNo: '267908', lockTotal: 483.35, total: 448.95, invoiceLines: { length: 2 } },
    { vendorInvoiceNo: '267909', lockTotal: 458.94, total: 423, invoiceLines: { length: 3 } },
  ]);
  expect(invoices[0].invoiceLines[0]).toMatchObject({
    description: 'PHILIP C. JESSUP INTERNATIONAL LAW MOOT COURT COMPETITION.',
    referenceNumbers: [{ refNumber: '00011050', refNumberType: 'Vendor order reference number' }],
  });
});

sharedTest.each([
  [GOBI, 11, { note: 'Sent by 1694510G', adjustments: [], total: 29.97 }],
  [HEIN, 2, { note: 'Sent by WSHEIN', adjustments: [{ description: 'POSTAGE AND HANDLING', value: 34.4 }] }],
])("the default profile reaches the vendor's total for every invoice of %s", async (file, count, first) => {
  const invoices = await invoicesOf(DEFAULT_INVOICE_PROFILE, file);
  expect(invoices).toHaveLength(count);
  expect(invoices[0]).toMatchObject(first);
  expect(invoices.map(({ total }) => total)).toEqual(invoices.map(({ lockTotal }) => lockTotal));
});
