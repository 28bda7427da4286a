import type { LibraryWork } from '../library';
import type { ActionNode } from '../profile/types';
import type { AnyProcessor } from '../run/plan';
import { createHoldings, updateHoldings } from './holdings';
import { createInstance, modifyMarc, updateInstances } from './instances';
import { createItems, updateItems } from './items';
import { INVENTORY } from './keys';
import { match } from './match';
import { publish, returnToParent } from './progress';
import { RECORD_TYPES } from './relations';
import { createForOrder, linkItems } from './requests';
import { validate } from './validate';

export { scanningMatches } from './lookups';

type Handler<A, R> = (work: LibraryWork, argument: A) => Promise<R>;

function publishing<A, R>(handler: Handler<A, R>): Handler<A, R> {
  return async (work, argument) => {
    const result = await handler(work, argument);
    await publish(work);
    return result;
  };
}

function action(handler: Handler<ActionNode, unknown>): Handler<ActionNode, void> {
  return publishing(async (work, node) => {
    await returnToParent(work, node);
    await handler(work, node);
  });
}

export const inventoryProcessor: AnyProcessor = {
  type: INVENTORY,
  records: RECORD_TYPES,
  actions: {
    'CREATE INSTANCE': action(createInstance),
    'UPDATE INSTANCE': action(updateInstances),
    'UPDATE MARC_BIBLIOGRAPHIC': action(updateInstances),
    'MODIFY MARC_BIBLIOGRAPHIC': action(modifyMarc),
    'CREATE HOLDINGS': action(createHoldings),
    'UPDATE HOLDINGS': action(updateHoldings),
    'CREATE ITEM': action(createItems),
    'UPDATE ITEM': action(updateItems),
  },
  match: publishing(match),
  requests: { CREATE_FOR_ORDER: publishing(createForOrder), LINK_ITEMS: linkItems },
  validate,
};
