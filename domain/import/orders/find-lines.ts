import type { Store } from '../processor';
import { type FundDistribution, type Order, ORDER_KIND, orderKeys } from './order';

export const FIND_LINES = 'FIND_LINES';

/** How an invoice line names its order line. */
export interface LineQuery {
  poLineNumber?: string;
  refNumbers: string[];
}

export interface FoundLine {
  id: string;
  orderId: string;
  poLineNumber: string;
  title: string;
  fundDistribution: FundDistribution[];
}

/** `line` is there when exactly one fits. */
export interface LineAnswer {
  hits: number;
  line?: FoundLine;
}

export function findLines(store: Store, queries: LineQuery[]): Promise<LineAnswer[]> {
  return Promise.all(queries.map(async (query) => answerOf(await ordersFor(store, query))));
}

async function ordersFor(store: Store, { poLineNumber, refNumbers }: LineQuery): Promise<Order[]> {
  const numbered = poLineNumber ? await store.find(ORDER_KIND, orderKeys.line(poLineNumber)) : [];
  if (numbered.length > 0) return numbered;
  const found = await Promise.all(refNumbers.map((number) => store.find(ORDER_KIND, orderKeys.reference(number))));
  return [...new Map(found.flat().map((order) => [order.id, order])).values()];
}

function answerOf(orders: Order[]): LineAnswer {
  const [order] = orders;
  if (!order || orders.length > 1) return { hits: orders.length };
  const { id, poLineNumber, titleOrPackage: title, fundDistribution } = order.poLines[0];
  return { hits: 1, line: { id, orderId: order.id, poLineNumber, title, fundDistribution } };
}
