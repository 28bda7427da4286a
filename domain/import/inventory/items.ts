import type { LibraryWork } from '../library';
import type { ImportError } from '../problems';
import type { Store } from '../processor';
import type { ActionNode } from '../profile/types';
import type { DataField } from '../records';
import { inventoryErrors } from './errors';
import { nextHrid } from './hrids';
import { KEY, valueKey } from './index-keys';
import { HOLDINGS_KIND, type Holdings, type Item, ITEM_KIND } from './kinds';
import { mapped, mappingOf } from './mappings';
import { created, progressOf, targetsOf } from './progress';
import { DEPTH, load } from './relations';
import { stepOf } from './steps';

interface ItemDraft {
  holdingsRecordId: string;
  status: { name: string };
}

/** Circulation sets these, and only circulation may end them. */
const CIRCULATION_STATUSES = new Set([
  'Aged to lost',
  'Awaiting delivery',
  'Awaiting pickup',
  'Checked out',
  'Claimed returned',
  'Declared lost',
  'Paged',
]);

export async function createItems(work: LibraryWork, node: ActionNode): Promise<void> {
  const drafts = copiesOf(work, node).map(({ id, field }) =>
    mapped(work, node, { holdingsRecordId: id, status: { name: '' } }, field),
  );
  await addItems(work, drafts);
}

/**
 * The items to create, each as its holdings and the repeat that describes it. Holdings that were made or matched by
 * repeats get an item for each of those. Others get one for each repeat of the barcode's field, or else just one.
 */
function copiesOf(work: LibraryWork, node: ActionNode): Array<{ id: string; field?: DataField }> {
  const ids = targetsOf(work, node, DEPTH.holdings);
  const barcodes = mappingOf(node).repeats(work.record, 'barcode');
  const sources = progressOf(work).sources.filter(({ id }) => ids.includes(id));
  const barcodesApart = barcodes.length > 1 && sources.length === 1 && sources[0]?.field.tag !== barcodes[0]?.tag;
  const placed = barcodesApart ? [] : sources;
  const others = ids.filter((id) => !placed.some((source) => source.id === id));
  return [
    ...placed,
    ...others.flatMap((id) => (barcodes.length > 1 ? barcodes.map((field) => ({ id, field })) : { id })),
  ];
}

export async function addItems(work: LibraryWork, drafts: ItemDraft[]): Promise<string[]> {
  const date = work.now.toISOString();
  const items = await Promise.all(
    drafts.map(async (draft) => {
      const hrid = await nextHrid(work.store, 'items');
      return { ...draft, id: work.newId(), hrid, status: { name: draft.status.name, date } };
    }),
  );
  await checkBarcodes(work.store, items);
  for (const item of items) await saveItem(work, 'CREATE', item);
  const ids = items.map(({ id }) => id);
  created(work, DEPTH.item, ids);
  return ids;
}

export async function updateItems(work: LibraryWork, node: ActionNode): Promise<void> {
  const { sources } = progressOf(work);
  const changes = (await load(work.store, ITEM_KIND, targetsOf(work, node, DEPTH.item))).map((before) => ({
    before,
    after: mapped(work, node, before, sources.find(({ id }) => id === before.id)?.field),
  }));
  const relabelled = changes.filter(({ before, after }) => before.barcode !== after.barcode).map(({ after }) => after);
  await checkBarcodes(work.store, relabelled);
  for (const { before, after } of changes) {
    const [was, name] = [before.status.name, after.status.name];
    const held = was !== name && CIRCULATION_STATUSES.has(was);
    const status = held || was === name ? before.status : { name, date: work.now.toISOString() };
    const note = held ? `The status stays "${was}", since the item is in circulation.` : undefined;
    await saveItem(work, 'UPDATE', { ...after, status }, note);
  }
}

async function saveItem(work: LibraryWork, action: 'CREATE' | 'UPDATE', item: Item, note?: string): Promise<void> {
  const holdings = await work.store.get(HOLDINGS_KIND, item.holdingsRecordId);
  work.store.save(ITEM_KIND, withEffectiveValues(withStoredNoteTypes(item), holdings));
  work.note({ ...stepOf(action, 'ITEM', item), instanceId: holdings?.instanceId, ...(note && { note }) });
}

/** Barcodes are unique whatever their case. */
async function checkBarcodes(store: Store, items: Item[]): Promise<void> {
  const taken = new Set<string>();
  const check = async ({ id, barcode }: Item): Promise<ImportError | undefined> => {
    if (barcode === undefined) return undefined;
    const folded = barcode.toLowerCase();
    if (taken.has(folded)) return inventoryErrors.barcodeTaken({ barcode, owner: 'another item of this record' });
    taken.add(folded);
    const near = await store.find(ITEM_KIND, valueKey(KEY.barcode, barcode));
    const owner = near.find((other) => other.id !== id && other.barcode?.toLowerCase() === folded);
    return owner && inventoryErrors.barcodeTaken({ barcode, owner: `the item ${owner.hrid}` });
  };
  const clash = (await Promise.all(items.map(check))).find((error) => error !== undefined);
  if (clash) throw clash;
}

/** Mapping profiles say "Check in note" for the type that is stored as "Check in". */
function withStoredNoteTypes(item: Item): Item {
  const notes = item.circulationNotes as Array<{ noteType?: string }> | undefined;
  if (!notes) return item;
  const stored = notes.map((one) => (one.noteType ? { ...one, noteType: one.noteType.replace(/ note$/, '') } : one));
  return { ...item, circulationNotes: stored };
}

/** An item's own location and call number, or else those of its holdings. */
export function withEffectiveValues(item: Item, holdings: Holdings | undefined): Item {
  const named = Object.entries({
    callNumber: item.itemLevelCallNumber ?? holdings?.callNumber,
    prefix: item.itemLevelCallNumberPrefix ?? holdings?.callNumberPrefix,
    suffix: item.itemLevelCallNumberSuffix ?? holdings?.callNumberSuffix,
    typeId: item.itemLevelCallNumberTypeId ?? holdings?.callNumberTypeId,
  });
  return {
    ...item,
    effectiveLocationId: item.temporaryLocationId ?? item.permanentLocationId ?? holdings?.effectiveLocationId,
    effectiveCallNumberComponents: Object.fromEntries(named.filter(([, value]) => value !== undefined)),
  };
}
