import { groupBy, sum } from '../../lists';
import type { LibraryWork } from '../library';
import { inventoryErrors } from './errors';
import { addHoldings } from './holdings';
import { createInstance } from './instances';
import { addItems } from './items';
import { ITEM_IDS } from './keys';
import { HOLDINGS_KIND, type Holdings, ITEM_KIND } from './kinds';
import { defaultId } from './mappings';
import { currentIds, progressOf } from './progress';
import { DEPTH, load } from './relations';
import { stepOf } from './steps';

interface OrderRequest {
  create: string;
  poLineId: string;
  materialTypeId?: string;
  locations: Array<{ locationId: string; quantity: number }>;
}

interface OrderReply {
  instanceId: string;
  holdings: Array<{ id: string; locationId: string }>;
  itemIds: string[];
}

/** By the depth down to which each creates. */
const EXTENTS = ['Instance', 'Instance, Holding', 'Instance, Holding, Item'];
const MAX_ORDERED = 1000;

export async function createForOrder(work: LibraryWork, payload: unknown): Promise<OrderReply> {
  const request = { locations: [], ...(payload as object) } as unknown as OrderRequest;
  const reason = faultOf(request);
  if (reason) throw inventoryErrors.badRequest({ request: 'CREATE_FOR_ORDER', reason });
  const depth = EXTENTS.indexOf(request.create);
  const instanceId = await instanceFor(work);
  const holdings = depth >= DEPTH.holdings ? await holdingsFor(work, instanceId, request) : [];
  return {
    instanceId,
    holdings: holdings.map(({ id, permanentLocationId }) => ({ id, locationId: permanentLocationId })),
    itemIds: depth === DEPTH.item ? await itemsFor(work, holdings, request) : [],
  };
}

function faultOf({ create, poLineId, materialTypeId, locations }: OrderRequest): string | undefined {
  const isId = (id: unknown): boolean => typeof id === 'string' && id !== '';
  const depth = EXTENTS.indexOf(create);
  if (depth < 0) return `"create" is none of "${EXTENTS.join('", "')}"`;
  if (!isId(poLineId)) return 'it names no order line';
  if (depth === DEPTH.instance) return undefined;
  if (!Array.isArray(locations) || locations.length === 0 || !locations.every((one) => isId(one?.locationId)))
    return 'holdings need a location';
  if (locations.length > MAX_ORDERED) return `it has more than ${MAX_ORDERED} locations`;
  if (depth === DEPTH.holdings) return undefined;
  if (!isId(materialTypeId)) return 'items need a material type';
  const quantities = locations.map(({ quantity }) => quantity);
  if (!quantities.every((one) => Number.isInteger(one) && one >= 0)) return 'a quantity is not a whole number';
  return sum(quantities) > MAX_ORDERED ? `it asks for more than ${MAX_ORDERED} items` : undefined;
}

async function instanceFor(work: LibraryWork): Promise<string> {
  const ids = currentIds(work, DEPTH.instance);
  if (ids.length > 1) throw inventoryErrors.severalInstances({ count: ids.length });
  return ids[0] ?? createInstance(work);
}

/** One for each location: that which the record has matched or created there, or else a new one. */
async function holdingsFor(work: LibraryWork, instanceId: string, { locations }: OrderRequest): Promise<Holdings[]> {
  const ids = new Set([...progressOf(work).createdHoldings, ...currentIds(work, DEPTH.holdings)]);
  const known = (await load(work.store, HOLDINGS_KIND, [...ids])).filter((one) => one.instanceId === instanceId);
  const places = groupBy(known, ({ permanentLocationId }) => permanentLocationId);
  const wanted = [...new Set(locations.map(({ locationId }) => locationId))];
  if (wanted.some((id) => (places.get(id) ?? []).length > 1)) {
    const reason = 'the record has several holdings at a location of the order';
    throw inventoryErrors.badRequest({ request: 'CREATE_FOR_ORDER', reason });
  }
  const lacking = wanted.filter((id) => !places.has(id));
  const drafts = lacking.map((permanentLocationId) => ({ id: work.newId(), instanceId, permanentLocationId }));
  if (drafts.length > 0) for (const one of await addHoldings(work, drafts)) places.set(one.permanentLocationId, [one]);
  return wanted.flatMap((id) => places.get(id) ?? []);
}

function itemsFor(work: LibraryWork, holdings: Holdings[], request: OrderRequest): Promise<string[]> {
  const values = {
    materialTypeId: request.materialTypeId,
    permanentLoanTypeId: defaultId(work, 'loanTypes', 'Can circulate'),
    status: { name: 'On order' },
    purchaseOrderLineIdentifier: request.poLineId,
  };
  const drafts = holdings.flatMap(({ id, permanentLocationId }) => {
    const here = request.locations.filter(({ locationId }) => locationId === permanentLocationId);
    return Array.from({ length: sum(here.map(({ quantity }) => quantity)) }, () => ({
      ...values,
      holdingsRecordId: id,
    }));
  });
  return addItems(work, drafts);
}

export async function linkItems(work: LibraryWork, payload: unknown): Promise<void> {
  const { poLineId } = Object(payload) as { poLineId?: unknown };
  if (typeof poLineId !== 'string' || poLineId === '')
    throw inventoryErrors.badRequest({ request: 'LINK_ITEMS', reason: 'it names no order line' });
  const { createdItems } = progressOf(work);
  for (const item of await load(work.store, ITEM_KIND, work.get(ITEM_IDS) ?? [])) {
    work.store.save(ITEM_KIND, { ...item, purchaseOrderLineIdentifier: poLineId });
    if (!createdItems.includes(item.id)) work.note(stepOf('UPDATE', 'ITEM', item));
  }
}
