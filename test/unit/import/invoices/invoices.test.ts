import { DEFAULT_INVOICE_PROFILE } from '../../../../domain/import/invoices/default';
import { Reference } from '../../../../domain/import/rules/reference';
import { importInMemory, problemsOf } from '../../../support/import-run';
import { action, edifactJob, job, marc } from '../../../support/profiles';
import { edifact } from '../mapping/mapper';
import { fieldsOf, orderAction } from '../orders/order-action';

const HEAD = ['UNH+1+INVOIC:D:96A:UN', 'BGM+380+77', 'DTM+137:20260131:102', 'CUX+2:USD:4'];
const message = (...segments) => edifact(...HEAD, ...segments);
const line = (amount, quantity = 1, ...more) => ['LIN+1', `QTY+47:${quantity}`, `MOA+203:${amount}`, ...more];

function profile(header = {}, ofLine = {}) {
  const values = {
    vendorId: '"GOBI"',
    batchGroupId: '"FOLIO"',
    paymentMethod: '"EFT"',
    vendorInvoiceNo: 'BGM+380+[1]',
    invoiceDate: 'DTM+137[2]',
    currency: 'CUX+2[2]',
    'invoiceLines[]': [{ description: '"Book"', quantity: 'QTY+47[2]', subTotal: 'MOA+203[2]', ...ofLine }],
    ...header,
  };
  return edifactJob(action('CREATE', 'INVOICE', fieldsOf('invoice', values)));
}

const invoiceOf = async (snapshot, record) => (await importInMemory(snapshot, [record])).all('invoices')[0];

test('an invoice has a line for each LIN group, and each part reads only its own segments', async () => {
  const record = message(...line(0.1, 1, 'FTX+X+one'), ...line(0.2, 2), 'UNS+S', 'FTX+X+summary');
  const invoice = await invoiceOf(profile({ note: 'FTX+X+[1]' }, { comment: 'FTX+X+[1]' }), record);
  expect(invoice).toMatchObject({
    folioInvoiceNo: '10000',
    status: 'Open',
    source: 'EDI',
    note: 'summary',
    total: 0.3,
  });
  const common = { invoiceId: invoice.id, invoiceLineStatus: 'Open', releaseEncumbrance: true };
  expect(invoice.invoiceLines).toMatchObject([
    { ...common, invoiceLineNumber: '1', quantity: 1, total: 0.1 },
    { ...common, invoiceLineNumber: '2', quantity: 2, total: 0.2 },
  ]);
  expect(invoice.invoiceLines.map(({ comment }) => comment)).toEqual(['one', undefined]);
});

describe('adjustments', () => {
  const LINES = message(...line(10, 1), ...line(20, 1), ...line(70, 2));

  test.each([
    [{}, 110, [10, 20, 70]],
    [{ relationToTotal: '"Included in"' }, 100, [10, 20, 70]],
    [{ relationToTotal: '"Separate from"', prorate: '"By line"' }, 100, [10, 20, 70]],
    [{ type: '"Percentage"', value: '"7.5"' }, 107.5, [10, 20, 70]],
    [{ prorate: '"By line"' }, 110, [13.34, 23.33, 73.33]],
    [{ prorate: '"By amount"' }, 110, [11, 22, 77]],
    [{ prorate: '"By quantity"' }, 110, [12.5, 22.5, 75]],
  ])('of 10 with %j make a total of %d', async (values, total, lineTotals) => {
    const invoice = await invoiceOf(profile({ 'adjustments[]': [{ value: '"10"', ...values }] }), LINES);
    expect(invoice).toMatchObject({ subTotal: 100, adjustmentsTotal: total - 100, total });
    expect(invoice.invoiceLines.map((one) => one.total)).toEqual(lineTotals);
  });

  test('of a line count towards the line and the invoice', async () => {
    const snapshot = profile({}, { 'adjustments[]': [{ type: '"Percentage"', value: 'PCD+1[2]' }] });
    const invoice = await invoiceOf(snapshot, message(...line(19.99, 1, 'PCD+1:19'), ...line(5)));
    expect(invoice).toMatchObject({ total: 28.79, invoiceLines: [{ total: 23.79 }, { total: 5, adjustments: [] }] });
  });

  test('add a charge and take off an allowance', async () => {
    const record = message('ALC+A++++:::Rebate', 'MOA+8:3', 'ALC+C++++:::Post', 'MOA+8:1.25', ...line(10));
    expect(await invoiceOf(DEFAULT_INVOICE_PROFILE, record)).toMatchObject({
      total: 8.25,
      adjustments: [
        { description: 'Rebate', value: -3 },
        { description: 'Post', value: 1.25 },
      ],
    });
  });

  test("that miss the vendor's total are reported in the journal", async () => {
    const run = await importInMemory(DEFAULT_INVOICE_PROFILE, [message(...line(10), 'UNS+S', 'MOA+86:12')]);
    expect(run.outcomes[0].steps[0].note).toBe("The vendor's total is 12, but the lines and adjustments come to 10.");
  });
});

test('a line is linked by its order line number, or else by a reference number that only one order has', async () => {
  const ordering = orderAction({
    'poLine.vendorDetail.referenceNumbers[]': [{ refNumber: '980$a' }],
    'poLine.fundDistribution[]': [{ fundId: '"LAW"', value: '"100"' }],
  });
  const books = [
    ['Tides', 'r1'],
    ['Reefs', 'r2'],
    ['Dunes', 'twice'],
    ['Capes', 'twice'],
  ];
  const earlier = await importInMemory(
    job(ordering),
    books.map(([title, ref]) => marc(`245 $a${title}`, `980 $a${ref}`)),
  );
  const [tides, reefs] = earlier.all('orders').map(({ poLines }) => poLines[0]);
  const record = message(
    ...line(1, 1, `RFF+LI:${tides.poLineNumber}`, 'RFF+SLI:r2'),
    ...line(1, 1, 'RFF+LI:9-9', 'RFF+SLI:r2'),
    ...line(1, 1, 'RFF+SLI:twice', 'IMD+L+050+:::DUNES'),
    ...line(1, 1, 'RFF+LI:9-9', 'IMD+L+050+:::BAYS'),
  );
  const run = await importInMemory(DEFAULT_INVOICE_PROFILE, [record], earlier);
  const funds = [{ fundId: new Reference().idOf('funds', 'LAW'), distributionType: 'percentage', value: 100 }];
  expect(
    run.all('invoices')[0].invoiceLines.map((one) => [one.description, one.poLineId, one.fundDistributions]),
  ).toEqual([
    ['Tides', tides.id, funds],
    ['Reefs', reefs.id, funds],
    ['DUNES', undefined, undefined],
    ['BAYS', undefined, undefined],
  ]);
  expect(run.outcomes[0].steps.slice(1).map(({ note }) => note)).toEqual([
    `Linked to the order line ${tides.poLineNumber}.`,
    `Linked to the order line ${reefs.poLineNumber}.`,
    'Not linked: 2 order lines have the number twice.',
    'Not linked: no order line has the number 9-9.',
  ]);
});

test.each([
  ['no date', edifact(...HEAD.slice(0, 2), HEAD[3]), /^INVOICES-001 .*the invoice no invoiceDate/],
  ['a line without an amount', message(...line(1), ...line('')), /^INVOICES-001 .*line 2 no subTotal/],
  ['another type', edifact('UNH+1+QUOTES', ...HEAD.slice(1)), /^INVOICES-002 .*QUOTES/],
  ['a bad currency', edifact(...HEAD.slice(0, 3), 'CUX+2:$'), /^INVOICES-003/],
  ['half a copy', message(...line(1, 0.5)), /^INVOICES-004 Line 1/],
  ['too many lines', message(...Array(5001).fill('LIN+1')), /^INVOICES-005/],
  ['too many shares', message(...Array(21).fill('MOA+8:1'), ...line(1)), /^INVOICES-006/],
  ['a bad amount', message(...line('free')), /^MAPPING-011 "free"/],
])('a message with %s fails alone', async (_, record, expected) => {
  const snapshot = profile({ 'adjustments[]': [{ value: 'MOA+8[2]', prorate: '"By line"' }] });
  const run = await importInMemory(snapshot, [record, message(...line(1))]);
  const { code, message: text } = run.outcomes[0].problem;
  expect(`${code} ${text}`).toMatch(expected);
  expect(run.all('invoices')).toHaveLength(1);
});

test.each([
  [{}, { subTotal: '' }, /leaves invoice.invoiceLines\[\].subTotal empty/],
  [{ total: '"5"' }, {}, /fills invoice.total, which is not supported/],
  [{ status: '"Paid"' }, {}, /"Paid".*one of "Open", "Reviewed"/],
  [{ note: '{POL_title}' }, {}, /no linked order line/],
])('validation refuses %j with lines of %j', (header, ofLine, expected) => {
  expect(problemsOf(profile(header, ofLine))).toMatchObject([{ message: expect.stringMatching(expected) }]);
});
