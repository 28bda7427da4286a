import { type Currency, exact, toNumber, total } from '../orders/money';
import { invoiceErrors } from './errors';
import type { Adjustment, Invoice, InvoiceLine } from './invoice';

const MAX_PRORATED = 20;

const DEFAULTS = {
  description: 'Adjustment',
  type: 'Amount',
  prorate: 'Not prorated',
  relationToTotal: 'In addition to',
  exportToAccounting: false,
};

const WEIGHTS: Record<string, ((line: InvoiceLine) => number) | undefined> = {
  'By line': () => 1,
  'By amount': (line) => line.subTotal,
  'By quantity': (line) => line.quantity,
};

/** Vendors send the segments of an adjustment even when it has no amount. */
export function adjustmentsOf(mapped: Array<Partial<Adjustment>>, newId: () => string): Adjustment[] {
  return mapped.flatMap(({ value, ...rest }) =>
    value === undefined ? [] : { id: newId(), ...DEFAULTS, ...rest, value },
  );
}

/** Shares the prorated adjustments among the lines, and adds everything up. */
export function totalled(invoice: Invoice, currency: Currency): Invoice {
  const subTotal = total(invoice.invoiceLines.map((line) => exact(line.subTotal)));
  const adjustments = withAmounts(invoice.adjustments, subTotal, currency);
  const prorated = adjustments.filter(({ prorate }) => WEIGHTS[prorate]);
  if (prorated.length > MAX_PRORATED)
    throw invoiceErrors.tooManyShares({ count: prorated.length, limit: MAX_PRORATED });
  const shares = prorated.map((adjustment) => sharesOf(adjustment, invoice.invoiceLines, currency));
  let added = addedBy(adjustments);
  const invoiceLines = invoice.invoiceLines.map((line, i) => {
    const own = withAmounts(line.adjustments, exact(line.subTotal), currency);
    const all = [...own, ...shares.flatMap((ofOne) => ofOne[i] ?? [])];
    added += addedBy(own);
    return { ...line, adjustments: all, ...sums(exact(line.subTotal), addedBy(all)) };
  });
  return { ...invoice, adjustments, invoiceLines, ...sums(subTotal, added) };
}

function withAmounts(adjustments: Adjustment[], base: bigint, currency: Currency): Adjustment[] {
  return adjustments.map((one) => {
    const amount = one.type === 'Percentage' ? currency.percentOf(base, one.value) : currency.round(exact(one.value));
    return { ...one, totalAmount: toNumber(amount) };
  });
}

function sharesOf(adjustment: Adjustment, lines: InvoiceLine[], currency: Currency): Adjustment[] {
  const { id: adjustmentId, description, prorate, relationToTotal, exportToAccounting, totalAmount = 0 } = adjustment;
  const weights = lines.map((line) => exact(WEIGHTS[prorate]?.(line) ?? 0));
  const common = { adjustmentId, description, type: 'Amount', prorate, relationToTotal, exportToAccounting };
  return currency
    .share(exact(totalAmount), weights)
    .map((amount) => ({ ...common, value: toNumber(amount), totalAmount: toNumber(amount) }));
}

function addedBy(adjustments: Adjustment[]): bigint {
  const added = adjustments.filter(({ relationToTotal }) => relationToTotal === 'In addition to');
  return total(added.map(({ totalAmount = 0 }) => exact(totalAmount)));
}

function sums(subTotal: bigint, added: bigint): { subTotal: number; adjustmentsTotal: number; total: number } {
  return { subTotal: toNumber(subTotal), adjustmentsTotal: toNumber(added), total: toNumber(subTotal + added) };
}
