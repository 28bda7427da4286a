import { errorDictionary } from '../problems';

const cause = 'InvoiceException';

export const invoiceErrors = errorDictionary({
  missing: {
    code: 'INVOICES-001',
    message:
      'The message gives {part} no {field}, which is required. Check that the mapping suits this vendor, or add an "; else" value to it.',
    cause,
  },
  notAnInvoice: {
    code: 'INVOICES-002',
    message: 'This record is {found}, not an EDIFACT INVOIC message. Take it out of the file.',
    cause,
  },
  badCurrency: {
    code: 'INVOICES-003',
    message: '"{currency}" is not a currency code. Map three letters of ISO 4217, such as USD.',
    cause,
  },
  badQuantity: {
    code: 'INVOICES-004',
    message: 'Line {line} has the quantity {quantity}. Correct it to a whole number of 0 or more.',
    cause,
  },
  tooManyLines: {
    code: 'INVOICES-005',
    message: 'The invoice has {count} lines, and the limit is {limit}. Ask the vendor to split it.',
    cause,
  },
  tooManyShares: {
    code: 'INVOICES-006',
    message: 'The invoice has {count} prorated adjustments, and the limit is {limit}. Map them as "Not prorated".',
    cause,
  },
});
