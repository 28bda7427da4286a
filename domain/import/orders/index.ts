import type { LibraryWork } from '../library';
import { checkMapping } from '../mapping/index';
import { contextKey, type Work } from '../processor';
import { type ActionNode, nodesOf } from '../profile/types';
import type { AnyProcessor } from '../run/plan';
import { newOrder } from './create';
import { FIND_LINES, findLines, type LineQuery } from './find-lines';
import { withInventory } from './inventory';
import { ORDER_KIND, ORDERS } from './order';
import { ORDER_TARGET } from './target';

const CREATED = contextKey<Array<{ id: string; nodePath: string }>>(ORDERS, 'created');

export const ordersProcessor: AnyProcessor = {
  type: ORDERS,
  records: ['ORDER', 'PO_LINE'],
  actions: { 'CREATE ORDER': createOrder },
  requests: { [FIND_LINES]: (work, queries) => findLines(work.store, queries as LineQuery[]) },
  finish: linkInventory,
  validate: ({ steps }) =>
    nodesOf(steps).flatMap((node) =>
      node.kind === 'action' && node.recordType === 'ORDER' ? checkMapping(node.mapping, ORDER_TARGET) : [],
    ),
};

async function createOrder(work: LibraryWork, node: ActionNode): Promise<void> {
  const order = await newOrder(work, node);
  const {
    id,
    poNumber,
    poLines: [line],
  } = order;
  work.store.save(ORDER_KIND, order);
  work.set(CREATED, [...(work.get(CREATED) ?? []), { id, nodePath: node.path }]);
  work.note({ actionType: 'CREATE', entityType: 'ORDER', entityId: id, entityHrId: poNumber, orderId: id });
  work.note({
    actionType: 'CREATE',
    entityType: 'PO_LINE',
    entityId: line.id,
    entityHrId: line.poLineNumber,
    orderId: id,
  });
}

async function linkInventory(work: Work): Promise<void> {
  for (const { id, nodePath } of work.get(CREATED) ?? []) {
    const order = await work.store.get(ORDER_KIND, id);
    if (order) work.store.save(ORDER_KIND, { ...order, poLines: [await withInventory(work, order, nodePath)] });
  }
}
