import type { FundDistribution } from '../orders/order';
import type { Entity, EntityKind } from '../processor';

export interface Adjustment {
  id?: string;
  /** On a line: the invoice's adjustment of which this is a share. */
  adjustmentId?: string;
  description: string;
  value: number;
  type: string;
  prorate: string;
  relationToTotal: string;
  exportToAccounting: boolean;
  totalAmount?: number;
}

export interface InvoiceLine extends Entity {
  quantity: number;
  subTotal: number;
  adjustments: Adjustment[];
  adjustmentsTotal: number;
  total: number;
  poLineId?: string;
  referenceNumbers?: Array<{ refNumber?: string }>;
  fundDistributions?: FundDistribution[];
}

export interface Invoice extends Entity {
  vendorInvoiceNo: string;
  currency: string;
  lockTotal?: number;
  total: number;
  adjustments: Adjustment[];
  invoiceLines: InvoiceLine[];
}

export const INVOICE_KIND: EntityKind<Invoice> = { name: 'invoices' };
