import { contextKey } from '../processor';

export const INVENTORY = 'INVENTORY';

/** What the record has matched or created so far. */
export const INSTANCE_IDS = contextKey<string[]>(INVENTORY, 'instanceIds');
export const HOLDINGS = contextKey<Array<{ id: string; locationId: string }>>(INVENTORY, 'holdings');
export const ITEM_IDS = contextKey<string[]>(INVENTORY, 'itemIds');
