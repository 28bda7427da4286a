import type { LibraryWork } from '../library';
import { compileMapping } from '../mapping/index';
import type { Store } from '../processor';
import type { ActionNode } from '../profile/types';
import { copiesOf, costed } from './cost';
import { orderErrors } from './errors';
import { type Order, ORDER_KIND, orderKeys, type OrderLine } from './order';
import { ORDER_TARGET } from './target';

const FIRST_NUMBER = 10_000;

/** As the paths of a mapping profile see an order. */
interface Mapped {
  po: Partial<Order>;
  poLine: OrderLine;
}

const BLANK = {
  po: { workflowStatus: 'Pending', orderType: 'One-Time', approved: false },
  poLine: { source: 'MARC', receiptStatus: 'Pending', paymentStatus: 'Pending', locations: [], fundDistribution: [] },
};

export async function newOrder(work: LibraryWork, node: ActionNode): Promise<Order> {
  const source = { record: work.record, reference: work.library.reference, now: work.now };
  const mapped = compileMapping(node.mapping, ORDER_TARGET).apply<object>(BLANK, source) as Mapped;
  checkRequired(mapped);
  const po = { ...mapped.po };
  // One line to an order is within any limit.
  delete po.poLinesLimit;
  delete po.overridePoLinesLimit;
  const line = costed(mapped.poLine);
  const [id, poNumber] = [work.newId(), await numberFor(po, work.store)];
  const fundDistribution = line.fundDistribution.map((one) => ({ distributionType: 'percentage', ...one }));
  const order: Order = {
    ...(po as Order),
    id,
    poNumber,
    ...(po.orderType === 'Ongoing' && { ongoing: { isSubscription: false } }),
    totalEstimatedPrice: line.cost.poLineEstimatedPrice,
    totalItems: copiesOf(line.cost),
    poLines: [{ ...line, id: work.newId(), purchaseOrderId: id, poLineNumber: `${poNumber}-1`, fundDistribution }],
  };
  return order.workflowStatus === 'Open' ? opened(order, work.now) : order;
}

function checkRequired(mapped: Mapped): void {
  const at = (path: string): unknown =>
    path.split('.').reduce<unknown>((inner, key) => (inner as Record<string, unknown> | undefined)?.[key], mapped);
  const field = [...ORDER_TARGET.required, 'po.workflowStatus'].find((path) => at(path) === undefined);
  if (field) throw orderErrors.missing({ field });
  const { locations, fundDistribution } = mapped.poLine;
  if (locations.some(({ locationId }) => !locationId)) throw orderErrors.missing({ field: 'locations[].locationId' });
  for (const name of ['fundId', 'value'] as const) {
    if (fundDistribution.some((one) => one[name] === undefined)) {
      throw orderErrors.missing({ field: `fundDistribution[].${name}` });
    }
  }
}

async function numberFor(po: Partial<Order>, store: Store): Promise<string> {
  for (;;) {
    const middle = po.poNumber ?? FIRST_NUMBER - 1 + (await store.nextNumber('orders'));
    const number = `${po.poNumberPrefix ?? ''}${middle}${po.poNumberSuffix ?? ''}`;
    if (!/^[a-z0-9]{1,22}$/i.test(number)) throw orderErrors.badNumber({ number });
    if ((await store.find(ORDER_KIND, orderKeys.number(number))).length === 0) return number;
    if (po.poNumber !== undefined) throw orderErrors.numberTaken({ number });
  }
}

function opened(order: Order, now: Date): Order {
  const line = { ...order.poLines[0] };
  if (line.receiptStatus === 'Pending') line.receiptStatus = 'Awaiting Receipt';
  if (line.paymentStatus === 'Pending') line.paymentStatus = 'Awaiting Payment';
  return { ...order, dateOrdered: now.toISOString(), poLines: [line] };
}
