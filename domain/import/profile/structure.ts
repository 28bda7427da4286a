import type { Problem } from '../problems';
import { profileErrors, unsupported } from './errors';
import { type ActionNode, nodesOf, type Profile, type ProfileNode } from './types';

/** FOLIO's record types, by the incoming records that they can be made from. Any other type is left to its processor. */
const MADE_FROM = new Map([
  ['MARC_BIBLIOGRAPHIC', ['MARC_BIBLIOGRAPHIC', 'INSTANCE', 'HOLDINGS', 'ITEM', 'ORDER']],
  ['MARC_HOLDINGS', ['MARC_HOLDINGS', 'HOLDINGS']],
  ['MARC_AUTHORITY', ['MARC_AUTHORITY', 'MARC_AUTHORITY_EXTENDED', 'AUTHORITY']],
  ['EDIFACT_INVOICE', ['INVOICE']],
]);
const FOLIO_TYPES = new Set([...MADE_FROM.values()].flat());

export function needsMapping(action: string, recordType: string): boolean {
  return action !== 'DELETE' && FOLIO_TYPES.has(recordType);
}

/** The rules on how nodes go together. A profile that was not read completely may only seem to lack actions. */
export function checkStructure(profile: Profile, { complete }: { complete: boolean }): Problem[] {
  const nodes = nodesOf(profile.steps);
  const actions = nodes.filter((node) => node.kind === 'action');
  const errors = profile.steps
    .filter((node) => does(node, 'UPDATE'))
    .map(({ name }) => profileErrors.updateWithoutMatch({ node: name }));
  if (complete && actions.every((node) => does(node, 'MODIFY'))) {
    const [first] = actions;
    errors.push(
      first ? profileErrors.onlyModify({ node: first.name }) : profileErrors.noAction({ node: profile.name }),
    );
  }
  for (const match of nodes.filter((node) => node.kind === 'match')) {
    for (const [first] of [match.onMatch, match.onNonMatch]) {
      if (first && does(first, 'MODIFY')) {
        errors.push(profileErrors.modifyAfterMatch({ node: first.name, parent: match.name }));
      }
    }
  }
  return [...errors.map(({ problem }) => problem), ...actions.flatMap(checkAction), ...checkIncoming(profile, nodes)];
}

function does(node: ProfileNode, action: string): boolean {
  return node.kind === 'action' && node.action === action;
}

function checkAction({ name: node, action, recordType, mapping }: ActionNode): Problem[] {
  const errors = [];
  if (action === 'CREATE' && recordType === 'MARC_BIBLIOGRAPHIC') errors.push(profileErrors.createMarc({ node }));
  if (recordType && mapping.existingRecordType !== recordType) {
    const part = `its mapping "${mapping.name}"`;
    errors.push(profileErrors.otherRecordType({ node, wanted: recordType, part, found: mapping.existingRecordType }));
  }
  if (mapping.marc && mapping.marc.option !== action) {
    errors.push(profileErrors.otherMarcOption({ node, action, option: mapping.marc.option }));
  }
  return errors.map(({ problem }) => problem);
}

/** All nodes must take one kind of record, which suits the job's files and what the nodes make. */
function checkIncoming({ dataType }: Profile, nodes: ProfileNode[]): Problem[] {
  let first: { name: string; incoming: string } | undefined;
  return nodes.flatMap((node) => {
    const { name, incomingRecordType: incoming } = node.kind === 'match' ? node : node.mapping;
    const unsuitable = (what: string): Problem[] => [profileErrors.unsuitable({ node: name, incoming, what }).problem];
    const targets = MADE_FROM.get(incoming);
    if (!targets) return node.kind === 'action' && incoming ? [unsupported(name, `incoming ${incoming} records`)] : [];
    if ((dataType === 'EDIFACT') !== (incoming === 'EDIFACT_INVOICE')) return unsuitable(`a job for ${dataType} files`);
    if (node.kind === 'action' && FOLIO_TYPES.has(node.recordType) && !targets.includes(node.recordType)) {
      return unsuitable(`an action on ${node.recordType}`);
    }
    first ??= { name, incoming };
    return first.incoming === incoming ? [] : unsuitable(`a job in which "${first.name}" takes ${first.incoming}`);
  });
}
