import type { LibraryWork } from '../library';
import { merged } from '../objects';
import type { Entity, JourneyStep } from '../processor';
import type { MatchNode } from '../profile/types';
import { type DataField, isDataField } from '../records';
import { inventoryErrors } from './errors';
import { marcOf } from './incoming';
import { advance, progressOf, returnToParent, type Scope, turnTo } from './progress';
import { DEPTH, depthOf, extended, hridOf, lineage } from './relations';
import { Search } from './search';
import { stepOf } from './steps';

const MAX_LISTED = 10;

export async function match(work: LibraryWork, node: MatchNode): Promise<boolean> {
  checkIdentifierType(work, node);
  const parent = node.within && progressOf(work).scopes[node.within.path];
  const hits = await Search.of(node).hits(work, parent?.family);
  if (hits.length === 0) {
    await withdraw(work, node, parent);
    work.note({ actionType: 'NON_MATCH', entityType: node.recordType, note: node.name });
    return false;
  }
  const scope = await scopeOf(work, node, hits, parent);
  advance(work, { scopes: merged(progressOf(work).scopes, { [node.path]: scope }) });
  await turnTo(work, node.path, scope);
  work.note(matchStep(node, hits, pairWithRepeats(work, node, hits)));
  return true;
}

/** No instance has an identifier of an unknown type, so every record would miss, and be created again. */
function checkIdentifierType({ library }: LibraryWork, { comparison: { existing } }: MatchNode): void {
  const id = existing.from === 'path' && existing.identifierTypeId;
  if (id && library.reference.nameOf('identifierTypes', id) === undefined)
    throw inventoryErrors.unknownReference({ kind: 'identifierTypes', name: id });
}

async function scopeOf(work: LibraryWork, node: MatchNode, hits: Entity[], parent?: Scope): Promise<Scope> {
  const depth = depthOf(node.recordType);
  const ambiguous = hits.length > 1 && !node.allowMultiple;
  if (ambiguous && node.onMatch[0]?.kind !== 'match')
    throw inventoryErrors.severalHits({ node: node.name, count: hits.length, hrids: listed(hits) });
  const ids = hits.map((hit) => (node.recordType === 'MARC_BIBLIOGRAPHIC' ? String(hit.instanceId) : hit.id));
  const family = await extended(work.store, await lineage(work.store, depth, ids), parent?.family ?? []);
  if (ambiguous) return { family, undecided: { match: node.name, depth } };
  return { family, undecided: node.allowMultiple ? undefined : parent?.undecided };
}

/** After a miss, earlier records of the kind that was sought are out of reach, unless the parent match found them. */
async function withdraw(work: LibraryWork, node: MatchNode, parent: Scope | undefined): Promise<void> {
  await returnToParent(work, node);
  const depth = depthOf(node.recordType);
  const { current, undecided } = progressOf(work);
  const kept = current.map((ids, at) => parent?.family[at] ?? (at === depth ? [] : ids));
  advance(work, {
    current: await extended(work.store, current.slice(0, depth), kept),
    undecided: parent?.undecided ?? undecided,
  });
}

/** Remembers which repeat stands for which holdings or item, for the actions. Says how many stand for none. */
function pairWithRepeats(work: LibraryWork, node: MatchNode, hits: Entity[]): string | undefined {
  const { incoming } = node.comparison;
  // The links of a record are not copies: one holdings record can have them all.
  if (depthOf(node.recordType) === DEPTH.instance || incoming.from !== 'marc' || incoming.tag === '856')
    return undefined;
  const repeats = marcOf(work).fields.filter(
    (field): field is DataField => field.tag === incoming.tag && isDataField(field),
  );
  if (repeats.length < 2) return undefined;
  const { sources, unmatched } = Search.of(node).pairs(work, repeats, hits);
  const earlier = progressOf(work).sources.filter(({ id }) => !hits.some((hit) => hit.id === id));
  advance(work, { sources: [...earlier, ...sources] });
  if (unmatched.length === 0) return undefined;
  return `${unmatched.length} of the ${repeats.length} fields ${incoming.tag} matched nothing`;
}

function matchStep({ name, recordType }: MatchNode, hits: Entity[], remark: string | undefined): JourneyStep {
  const only = hits.length === 1 ? hits[0] : undefined;
  const note = [name, !only && `${hits.length} hits (${listed(hits)})`, remark].filter(Boolean).join(': ');
  return only
    ? merged(stepOf('MATCH', recordType, only), { note })
    : { actionType: 'MATCH', entityType: recordType, note };
}

function listed(hits: Entity[]): string {
  return [...hits.slice(0, MAX_LISTED).map(hridOf), ...(hits.length > MAX_LISTED ? ['…'] : [])].join(', ');
}
