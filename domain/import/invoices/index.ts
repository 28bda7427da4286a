import type { LibraryWork } from '../library';
import { Currency } from '../orders/money';
import { type ActionNode, nodesOf } from '../profile/types';
import type { AnyProcessor } from '../run/plan';
import { invoiceErrors } from './errors';
import { type Invoice, INVOICE_KIND } from './invoice';
import { readLines } from './lines';
import { checkInvoiceMapping, invoiceMappings } from './mappings';
import { sectionsOf } from './sections';
import { HEADER_TARGET } from './targets';
import { adjustmentsOf, totalled } from './totals';

const FIRST_NUMBER = 10_000;
const BLANK = { status: 'Open', source: 'EDI', adjustments: [] };

export const invoicesProcessor: AnyProcessor = {
  type: 'INVOICES',
  records: ['INVOICE'],
  actions: { 'CREATE INVOICE': createInvoice },
  validate: ({ steps }) =>
    nodesOf(steps).flatMap((node) =>
      node.kind === 'action' && node.recordType === 'INVOICE' ? checkInvoiceMapping(node.mapping) : [],
    ),
};

async function createInvoice(work: LibraryWork, node: ActionNode): Promise<void> {
  const mappings = invoiceMappings(node.mapping);
  const sections = sectionsOf(work.record);
  const source = { record: sections.header, reference: work.library.reference, now: work.now };
  const header = mappings.header.apply<object>(BLANK, source) as Invoice;
  const field = [...HEADER_TARGET.required, 'status'].find((name) => header[name] === undefined);
  if (field) throw invoiceErrors.missing({ part: 'the invoice', field });
  const currency = Currency.of(header.currency);
  if (!currency) throw invoiceErrors.badCurrency({ currency: header.currency });

  const lines = await readLines(work, mappings, sections.lines);
  const id = work.newId();
  const folioInvoiceNo = String(FIRST_NUMBER - 1 + (await work.store.nextNumber('invoices')));
  const adjustments = adjustmentsOf(header.adjustments, () => work.newId());
  const invoiceLines = lines.map(({ line }) => ({ ...line, invoiceId: id }));
  const invoice = totalled(
    { ...header, id, folioInvoiceNo, currency: currency.code, adjustments, invoiceLines },
    currency,
  );
  work.store.save(INVOICE_KIND, invoice);

  work.note({
    actionType: 'CREATE',
    entityType: 'INVOICE',
    entityId: id,
    entityHrId: folioInvoiceNo,
    ...discrepancy(invoice),
  });
  lines.forEach(({ line, link }, i) => {
    const entityHrId = `${folioInvoiceNo}-${i + 1}`;
    work.note({ actionType: 'CREATE', entityType: 'INVOICE_LINE', entityId: line.id, entityHrId, ...link });
  });
}

function discrepancy({ lockTotal, total }: Invoice): { note?: string } {
  if (lockTotal === undefined || lockTotal === total) return {};
  return { note: `The vendor's total is ${lockTotal}, but the lines and adjustments come to ${total}.` };
}
