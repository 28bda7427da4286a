import { closest } from 'fastest-levenshtein';
import { checkMapping } from '../mapping/index';
import { checkEdits } from '../marc/edits';
import type { Problem } from '../problems';
import { unsupported } from '../profile/errors';
import { type ActionNode, type MatchNode, nodesOf, type Profile, type ProfileNode } from '../profile/types';
import { inventoryErrors } from './errors';
import { REQUIRED, withStoredPaths } from './mappings';
import { fieldOf, matchableFields } from './paths';
import { type Depth, depthOf, NOUNS, RECORD_TYPES } from './relations';
import { targetOf } from './targets';

const MARC = 'MARC_BIBLIOGRAPHIC';

export function validate({ steps }: Profile): Problem[] {
  const own = nodesOf(steps).filter(({ recordType }) => RECORD_TYPES.includes(recordType));
  const problems = own.flatMap((node) => (node.kind === 'match' ? checkMatch(node) : checkAction(node)));
  checkReach(steps, 0, problems);
  return problems;
}

function checkMatch(node: MatchNode): Problem[] {
  const { name, incomingRecordType, comparison } = node;
  if (![MARC, 'STATIC_VALUE'].includes(incomingRecordType))
    return [unsupported(name, `matching ${incomingRecordType} records with the inventory`)];
  const orphan = comparison.incoming.from !== 'marc' && !node.within;
  return [...(orphan ? [inventoryErrors.staticWithoutParent({ node: name }).problem] : []), ...checkPath(node)];
}

function checkPath({ name: node, recordType, comparison: { existing } }: MatchNode): Problem[] {
  if (existing.from !== 'path') return [];
  const { path } = existing;
  const roots = [targetOf(recordType).root].flat();
  const fields = matchableFields(recordType);
  if (fields.has(fieldOf(existing)) && roots.some((root) => path.startsWith(`${root}.`))) return [];
  const nearest = `${roots[0]}.${closest(fieldOf(existing).slice(0, 100), [...fields.keys()])}`;
  return [inventoryErrors.unknownPath({ node, path, recordType, nearest }).problem];
}

function checkAction({ name, action, recordType, mapping }: ActionNode): Problem[] {
  if (mapping.incomingRecordType !== MARC)
    return [unsupported(name, `mapping ${mapping.incomingRecordType} records to the inventory`)];
  if (mapping.marc) return checkEdits(mapping.marc, name);
  const required = action === 'CREATE' ? Object.keys(REQUIRED[recordType] ?? {}) : [];
  return checkMapping(withStoredPaths(mapping), { ...targetOf(recordType), required });
}

/**
 * `reach` counts the depths at which a record may have something by now: 1 for an instance, 3 for an item too.
 * Returns that after the steps. Only what no way through the profile can supply is a problem.
 */
function checkReach(steps: ProfileNode[], reach: number, problems: Problem[]): number {
  for (const node of steps) {
    const { name, recordType } = node;
    const own = RECORD_TYPES.includes(recordType);
    const depth = depthOf(recordType);
    if (node.kind === 'match') {
      const onMatch = checkReach(node.onMatch, own ? Math.max(reach, depth + 1) : reach, problems);
      const cleared = own && !(node.within && reachOf(node.within) > depth);
      reach = Math.max(onMatch, checkReach(node.onNonMatch, cleared ? Math.min(reach, depth) : reach, problems));
    } else if (own && node.action === 'CREATE') {
      const needed = NOUNS[(depth - 1) as Depth];
      if (reach < depth) problems.push(inventoryErrors.noParent({ node: name, needed }).problem);
      reach = depth + 1;
    } else if (own && node.action === 'UPDATE' && reach <= depth) {
      problems.push(inventoryErrors.nothingToUpdate({ node: name, needed: NOUNS[depth], recordType }).problem);
    }
  }
  return reach;
}

function reachOf({ recordType, within }: MatchNode): number {
  return Math.max(depthOf(recordType) + 1, within ? reachOf(within) : 0);
}
