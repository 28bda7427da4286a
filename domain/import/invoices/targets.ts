import type { Target } from '../mapping/index';
import { DISTRIBUTION_TYPES, REFERENCE_NUMBER_TYPES } from '../orders/target';

export const LINES_PATH = 'invoice.invoiceLines[]';

const ADJUSTMENT_CHOICES = {
  'adjustments[].type': ['Amount', 'Percentage'],
  'adjustments[].prorate': ['Not prorated', 'By line', 'By amount', 'By quantity'],
  'adjustments[].relationToTotal': ['In addition to', 'Included in', 'Separate from'],
};

export const HEADER_TARGET = {
  root: 'invoice',
  required: ['vendorId', 'vendorInvoiceNo', 'invoiceDate', 'currency', 'paymentMethod', 'batchGroupId'],
  references: {
    vendorId: 'organizations',
    batchGroupId: 'batchGroups',
    billTo: 'addresses',
    'acqUnitIds[]': 'acquisitionsUnits',
    'adjustments[].fundDistributions[].fundId': 'funds',
    'adjustments[].fundDistributions[].expenseClassId': 'expenseClasses',
  },
  timestamps: ['invoiceDate', 'paymentDue'],
  numbers: ['lockTotal', 'exchangeRate', 'adjustments[].value', 'adjustments[].fundDistributions[].value'],
  booleans: ['chkSubscriptionOverlap', 'exportToAccounting', 'enclosureNeeded', 'adjustments[].exportToAccounting'],
  choices: {
    status: ['Open', 'Reviewed'],
    ...ADJUSTMENT_CHOICES,
    'adjustments[].fundDistributions[].distributionType': DISTRIBUTION_TYPES,
  },
  fields: [
    'vendorInvoiceNo',
    'currency',
    'paymentMethod',
    'paymentTerms',
    'note',
    'accountingCode',
    'accountNo',
    'adjustments[].description',
  ],
} satisfies Target;

export const LINE_TARGET = {
  root: LINES_PATH,
  required: ['description', 'quantity', 'subTotal'],
  lookups: ['POL_TITLE', 'POL_NUMBER', 'POL_EXPENSE_CLASS'],
  references: { 'fundDistributions[].fundId': 'funds', 'fundDistributions[].expenseClassId': 'expenseClasses' },
  timestamps: ['subscriptionStart', 'subscriptionEnd'],
  numbers: ['quantity', 'subTotal', 'adjustments[].value', 'fundDistributions[].value'],
  booleans: ['releaseEncumbrance', 'adjustments[].exportToAccounting'],
  choices: {
    ...ADJUSTMENT_CHOICES,
    'adjustments[].prorate': ['Not prorated'],
    'fundDistributions[].distributionType': DISTRIBUTION_TYPES,
    'referenceNumbers[].refNumberType': REFERENCE_NUMBER_TYPES,
  },
  fields: [
    'description',
    'poLineId',
    'comment',
    'subscriptionInfo',
    'accountNumber',
    'accountingCode',
    'referenceNumbers[].refNumber',
    'adjustments[].description',
  ],
} satisfies Target;
