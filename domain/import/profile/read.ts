import { isObject } from '../objects';
import type { Problem } from '../problems';
import { profileErrors } from './errors';
import { inOrder, Part } from './part';
import { readComparison } from './read-comparison';
import { emptyMapping, readMapping } from './read-mapping';
import { checkStructure, needsMapping } from './structure';
import type { ActionNode, MatchNode, Profile, ProfileNode } from './types';
import { whatIs } from './what-is';

const MAX_NODES = 1000;
const MAX_DEPTH = 20;
const CONTENT_TYPES = ['JOB_PROFILE', 'MATCH_PROFILE', 'ACTION_PROFILE', 'MAPPING_PROFILE'] as const;
const WORD = /^[A-Z][A-Z\d_]*$/;

/** A ProfileSnapshotWrapper. */
interface Wrapper {
  type?: (typeof CONTENT_TYPES)[number];
  outside: Part;
  content: Part;
}

interface Place {
  path: string;
  depth: number;
  within?: MatchNode;
}

/** Checks the structure only, and gives a profile when nothing is wrong with it. Processors judge the rest. */
export function readProfile(json: unknown): { profile?: Profile; problems: Problem[] } {
  if (!isObject(json) || json.contentType !== 'JOB_PROFILE') {
    return { problems: [profileErrors.notSnapshot({ found: whatIs(json) }).problem] };
  }
  const problems: Problem[] = [];
  const profile = new SnapshotReader().job(new Part(json, 'the job', problems));
  problems.push(...checkStructure(profile, { complete: problems.length === 0 }));
  const distinct = [...new Map(problems.map((problem) => [problem.message, problem])).values()];
  return distinct.length > 0 ? { problems: distinct } : { profile, problems: [] };
}

class SnapshotReader {
  private nodes = 0;
  private name = '';
  private dataType: Profile['dataType'] = 'MARC';
  private readonly seen = new Map<string, string>();

  job(root: Part): Profile {
    const job = this.open(root, root.node);
    const { content, outside } = job;
    this.name = content.node;
    const dataType = content.text('dataType');
    if (dataType.toUpperCase() === 'DELIMITED') content.refuse('the data type Delimited');
    else if (isObject(outside.json.content)) this.dataType = content.oneOf('dataType', ['MARC', 'EDIFACT']) ?? 'MARC';
    const children = this.children(job);
    const firstMatch = children.findIndex(({ type }) => type === 'MATCH_PROFILE');
    for (const child of firstMatch < 0 ? [] : children.slice(firstMatch + 1)) {
      if (child.outside.has('reactTo')) child.outside.report('noBranch');
    }
    return {
      id: content.text('id') || outside.text('profileId') || outside.text('id'),
      name: this.name,
      dataType: this.dataType,
      steps: this.steps(job, children, { path: '', depth: 0 }),
    };
  }

  private open({ json, problems }: Part, fallbackName: string): Wrapper {
    const name = isObject(json.content) ? json.content.name : undefined;
    const node = typeof name === 'string' && name.trim() ? name : fallbackName;
    const outside = new Part(json, node, problems);
    const type = outside.oneOf('contentType', CONTENT_TYPES);
    if (!isObject(json.content)) {
      outside.expected('content', 'the linked profile');
      return { outside, content: new Part({}, node, problems) };
    }
    const content = new Part(json.content, node, problems);
    content.required('name');
    if (content.flag('deleted')) content.refuse('a profile that is marked as deleted');
    if (type) this.checkIdentity(type, content);
    return { type, outside, content };
  }

  /** One profile may be linked many times, but two of a kind share neither id nor name. */
  private checkIdentity(type: string, content: Part): void {
    const id = content.text('id');
    if (!id) return;
    for (const [what, own, other] of [
      ['id', id, content.node],
      ['name', content.node, id],
    ] as const) {
      const key = `${type} ${what} ${own}`;
      if (!this.seen.has(key)) this.seen.set(key, other);
      else if (this.seen.get(key) !== other) content.report('duplicate', { what });
    }
  }

  private children({ outside }: Wrapper): Wrapper[] {
    if (this.nodes > MAX_NODES) return [];
    const children = outside.parts('childSnapshotWrappers', MAX_NODES);
    this.nodes += children.length;
    if (this.nodes > MAX_NODES) {
      outside.report('tooLarge', { node: this.name, limit: `${MAX_NODES} matches, actions and mappings` });
      return [];
    }
    return inOrder(children).map((child) => this.open(child, `link ${children.indexOf(child) + 1} of ${outside.node}`));
  }

  private steps(parent: Wrapper, children: Wrapper[], place: Place): ProfileNode[] {
    return children.flatMap((child, i): ProfileNode[] => {
      const own = { ...place, path: `${place.path}${i}` };
      if (child.type === 'ACTION_PROFILE') return [this.action(child, own)];
      if (child.type === 'MATCH_PROFILE') return this.match(child, own);
      if (child.type) child.content.report('misplaced', { parent: parent.content.node });
      return [];
    });
  }

  private match(wrapper: Wrapper, { path, depth, within }: Place): MatchNode[] {
    const { content } = wrapper;
    if (depth >= MAX_DEPTH) {
      content.report('tooLarge', { node: this.name, limit: `${MAX_DEPTH} levels of matches` });
      return [];
    }
    const incomingRecordType = content.required('incomingRecordType', 'a record type such as MARC_BIBLIOGRAPHIC', WORD);
    const recordType = content.required('existingRecordType', 'a record type such as INSTANCE', WORD);
    const node: MatchNode = {
      kind: 'match',
      path,
      name: content.node,
      recordType,
      within,
      content: content.json,
      incomingRecordType,
      comparison: readComparison(content, incomingRecordType, recordType),
      allowMultiple: content.flag('allowMultiple', content.flag('allowMultipleMatches')),
      onMatch: [],
      onNonMatch: [],
    };
    const children = this.children(wrapper);
    const hits = children.filter(reactsToMatch);
    const misses = children.filter((child) => !hits.includes(child));
    node.onMatch = this.steps(wrapper, hits, { path: `${path}/match/`, depth: depth + 1, within: node });
    node.onNonMatch = this.steps(wrapper, misses, { path: `${path}/non-match/`, depth: depth + 1, within });
    return [node];
  }

  private action(wrapper: Wrapper, { path, within }: Place): ActionNode {
    const { content } = wrapper;
    const action = content.required('action', 'an action such as CREATE', WORD);
    const recordType = content.required('folioRecord', 'a record type such as INSTANCE', WORD);
    const children = this.children(wrapper);
    const mapping = children.find(({ type }) => type === 'MAPPING_PROFILE');
    const rejectAllBut = (all: Wrapper[], parent: string): void => {
      for (const child of all) if (child !== mapping && child.type) child.content.report('misplaced', { parent });
    };
    rejectAllBut(children, content.node);
    if (mapping) rejectAllBut(this.children(mapping), mapping.content.node);
    else if (needsMapping(action, recordType) && this.nodes <= MAX_NODES) content.report('noMapping');
    return {
      kind: 'action',
      path,
      name: content.node,
      recordType,
      within,
      content: content.json,
      action,
      remove9Subfields: content.flag('remove9Subfields'),
      mapping: mapping
        ? readMapping(mapping.content, action, recordType)
        : emptyMapping(content.node, recordType, this.dataType),
    };
  }
}

function reactsToMatch({ outside, content }: Wrapper): boolean {
  const holder = !outside.has('reactTo') && content.has('reactTo') ? content : outside;
  return !holder.required('reactTo', 'MATCH or NON_MATCH', /^(NON[_-])?MATCH$/).startsWith('NON');
}
