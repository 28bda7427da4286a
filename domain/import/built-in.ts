import { inventoryProcessor } from './inventory/index';
import { invoicesProcessor } from './invoices/index';
import { ordersProcessor } from './orders/index';
import type { AnyProcessor } from './run/plan';

/** Belongs to no profile. It journals the records that could not be read, and what other processors tell it. */
export const logsProcessor: AnyProcessor = {
  type: 'LOGS',
  records: [],
  actions: {},
  requests: { LOG: (work, note) => work.note({ actionType: 'LOG', note: String(note) }) },
};

export const BUILT_IN_PROCESSORS: AnyProcessor[] = [
  inventoryProcessor,
  ordersProcessor,
  invoicesProcessor,
  logsProcessor,
];
