import { contextKey, type Work } from '../processor';
import type { ActionNode, ProfileNode } from '../profile/types';
import type { DataField } from '../records';
import { inventoryErrors } from './errors';
import { HOLDINGS, INSTANCE_IDS, INVENTORY, ITEM_IDS } from './keys';
import { HOLDINGS_KIND } from './kinds';
import { DEPTH, type Depth, extended, type Family, load, NOUNS } from './relations';

/** A match that had several hits and left it to a sub-match to choose. */
interface Undecided {
  match: string;
  depth: Depth;
}

/** What a match found, which bounds its sub-matches. */
export interface Scope {
  family: Family;
  undecided?: Undecided;
}

/** A repeat of an incoming field, and the holdings or item that it made or matched. */
export interface Source {
  id: string;
  field: DataField;
}

/** How far a record has come in the inventory. */
interface Progress {
  /** What the next action applies to, at every depth. */
  current: Family;
  undecided?: Undecided;
  /** The path of the match that `current` last came from. */
  origin?: string;
  /** By the path of the match. */
  scopes: Record<string, Scope>;
  sources: Source[];
  createdHoldings: string[];
  createdItems: string[];
  /** The instances whose MARC this record has stored. */
  stored: string[];
}

const PROGRESS = contextKey<Progress>(INVENTORY, 'progress');

const START: Progress = {
  current: [[], [], []],
  undecided: undefined,
  origin: undefined,
  scopes: {},
  sources: [],
  createdHoldings: [],
  createdItems: [],
  stored: [],
};

export function progressOf(work: Work): Progress {
  return work.get(PROGRESS) ?? START;
}

export function advance(work: Work, change: Partial<Progress>): void {
  work.set(PROGRESS, { ...progressOf(work), ...change });
}

export function currentIds(work: Work, depth: Depth): string[] {
  return progressOf(work).current[depth] ?? [];
}

/** Makes new records the ones that later actions apply to. */
export function created(work: Work, depth: Depth, ids: string[]): void {
  const { current, createdHoldings, createdItems } = progressOf(work);
  advance(work, {
    current: current.map((others, at) => (at < depth ? others : at === depth ? ids : [])),
    undecided: undefined,
    createdHoldings: depth === DEPTH.holdings ? [...createdHoldings, ...ids] : createdHoldings,
    createdItems: depth === DEPTH.item ? [...createdItems, ...ids] : createdItems,
  });
}

/** Turns to the hits of a match. Earlier holdings and items stay in reach if they lie beneath them. */
export async function turnTo(work: Work, origin: string, { family, undecided }: Scope): Promise<void> {
  advance(work, { origin, undecided, current: await extended(work.store, family, progressOf(work).current) });
}

/** A step under "allow multiple" is about all the hits, whichever of them a sub-match before it has picked. */
export async function returnToParent(work: Work, { within }: ProfileNode): Promise<void> {
  const { origin, scopes } = progressOf(work);
  const scope = within?.allowMultiple && origin !== within.path && scopes[within.path];
  if (scope) await turnTo(work, within.path, scope);
}

/** The records that an action applies to. */
export function targetsOf(work: Work, { name: node }: ActionNode, depth: Depth): string[] {
  const ids = currentIds(work, depth);
  if (ids.length === 0) throw inventoryErrors.nothingInReach({ node, needed: NOUNS[depth] });
  const { undecided } = progressOf(work);
  if (ids.length > 1 && undecided && currentIds(work, undecided.depth).length > 1)
    throw inventoryErrors.notNarrowed({ node, count: ids.length, match: undecided.match });
  return ids;
}

/** Sets the keys that other processors read. */
export async function publish(work: Work): Promise<void> {
  const { createdHoldings, createdItems } = progressOf(work);
  const holdingsIds = [...new Set([...createdHoldings, ...currentIds(work, DEPTH.holdings)])];
  const holdings = holdingsIds.length > 0 ? await load(work.store, HOLDINGS_KIND, holdingsIds) : [];
  const located = holdings.map(({ id, permanentLocationId }) => ({ id, locationId: permanentLocationId }));
  work.set(INSTANCE_IDS, currentIds(work, DEPTH.instance));
  work.set(HOLDINGS, located);
  work.set(ITEM_IDS, [...new Set([...createdItems, ...currentIds(work, DEPTH.item)])]);
}
