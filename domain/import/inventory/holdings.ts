import type { LibraryWork } from '../library';
import type { ActionNode } from '../profile/types';
import { nextHrid } from './hrids';
import { withEffectiveValues } from './items';
import { HOLDINGS_KIND, type Holdings, ITEM_KIND } from './kinds';
import { defaultId, mapped, mappingOf } from './mappings';
import { advance, created, progressOf, type Source, targetsOf } from './progress';
import { childrenOf, DEPTH, load } from './relations';
import { stepOf } from './steps';

interface HoldingsDraft {
  id: string;
  instanceId: string;
  permanentLocationId: string;
}

const PASSED_TO_ITEMS = [
  'effectiveLocationId',
  'callNumber',
  'callNumberPrefix',
  'callNumberSuffix',
  'callNumberTypeId',
];

/** One holdings record for each distinct location among the repeats of the field that gives it. */
export async function createHoldings(work: LibraryWork, node: ActionNode): Promise<void> {
  const instanceIds = targetsOf(work, node, DEPTH.instance);
  const repeats = mappingOf(node).repeats(work.record, 'permanentLocationId');
  const copies = (repeats.length > 0 ? repeats : [undefined]).map((field) => ({
    field,
    values: mapped(work, node, { permanentLocationId: '' }, field),
  }));
  const drafts: HoldingsDraft[] = [];
  const sources: Source[] = [];
  for (const instanceId of instanceIds) {
    const byLocation = new Map<string, HoldingsDraft>();
    for (const { field, values } of copies) {
      const draft = byLocation.get(values.permanentLocationId) ?? { ...values, id: work.newId(), instanceId };
      byLocation.set(values.permanentLocationId, draft);
      if (field) sources.push({ id: draft.id, field });
    }
    drafts.push(...byLocation.values());
  }
  await addHoldings(work, drafts);
  advance(work, { sources: [...progressOf(work).sources, ...sources] });
}

export async function addHoldings(work: LibraryWork, drafts: HoldingsDraft[]): Promise<Holdings[]> {
  const sourceId = defaultId(work, 'holdingsSources', 'FOLIO');
  const added = await Promise.all(
    drafts.map(async (draft) => located({ ...draft, hrid: await nextHrid(work.store, 'holdings'), sourceId })),
  );
  for (const holdings of added) {
    work.store.save(HOLDINGS_KIND, holdings);
    work.note(stepOf('CREATE', 'HOLDINGS', holdings));
  }
  const ids = added.map(({ id }) => id);
  created(work, DEPTH.holdings, ids);
  return added;
}

export async function updateHoldings(work: LibraryWork, node: ActionNode): Promise<void> {
  const { store } = work;
  const { sources } = progressOf(work);
  for (const before of await load(store, HOLDINGS_KIND, targetsOf(work, node, DEPTH.holdings))) {
    const after = located(mapped(work, node, before, sources.find(({ id }) => id === before.id)?.field));
    store.save(HOLDINGS_KIND, after);
    work.note(stepOf('UPDATE', 'HOLDINGS', after));
    if (PASSED_TO_ITEMS.every((name) => before[name] === after[name])) continue;
    for (const item of await childrenOf(store, ITEM_KIND, [after.id]))
      store.save(ITEM_KIND, withEffectiveValues(item, after));
  }
}

function located(holdings: Holdings): Holdings {
  return { ...holdings, effectiveLocationId: holdings.temporaryLocationId ?? holdings.permanentLocationId };
}
