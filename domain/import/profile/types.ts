import type { MarcEdits, Protection } from '../marc/edit-types';
import type { Comparison } from './comparison-types';

/** A job profile, read from FOLIO's ProfileSnapshotWrapper. */
export interface Profile {
  id: string;
  name: string;
  dataType: 'MARC' | 'EDIFACT';
  /** In the order of running. */
  steps: ProfileNode[];
}

export type ProfileNode = MatchNode | ActionNode;

interface NodeBase {
  /** The node's place in the tree, unique in its profile. */
  path: string;
  name: string;
  /** The kind of record that is matched or acted on, such as INSTANCE. It decides which processor runs the node. */
  recordType: string;
  /** The nearest match on whose MATCH branch this node stands. */
  within?: MatchNode;
  /** The node's `content`, as exported. */
  content: Record<string, unknown>;
}

export interface MatchNode extends NodeBase {
  kind: 'match';
  incomingRecordType: string;
  comparison: Comparison;
  allowMultiple: boolean;
  onMatch: ProfileNode[];
  onNonMatch: ProfileNode[];
}

export interface ActionNode extends NodeBase {
  kind: 'action';
  /** CREATE, UPDATE, MODIFY or DELETE. */
  action: string;
  remove9Subfields: boolean;
  mapping: MappingProfile;
}

export interface MappingProfile {
  name: string;
  incomingRecordType: string;
  existingRecordType: string;
  fields: MappingField[];
  /** Present when the mapping edits MARC. */
  marc?: MarcEdits;
  protections: Protection[];
}

/** As FOLIO exports it, with defaults filled in. Disabled fields are left out. */
export interface MappingField {
  name: string;
  path: string;
  value: string;
  /** A list entry without this field is left out. */
  required?: true;
  /** Names by id. */
  acceptedValues: Record<string, string>;
  booleanFieldAction?: 'ALL_TRUE' | 'ALL_FALSE' | 'AS_IS' | 'IGNORE';
  repeatableFieldAction?: 'EXTEND_EXISTING' | 'DELETE_EXISTING' | 'EXCHANGE_EXISTING' | 'DELETE_INCOMING';
  /** In their order. */
  subfields: Array<{ path: string; fields: MappingField[] }>;
}

/** Every node, parents first. */
export function nodesOf(steps: ProfileNode[]): ProfileNode[] {
  return steps.flatMap((node) =>
    node.kind === 'match' ? [node, ...nodesOf(node.onMatch), ...nodesOf(node.onNonMatch)] : [node],
  );
}
