import type { Library, LibraryWork } from '../library';
import type { Processor } from '../processor';
import { nodesOf, type Profile, type ProfileNode } from '../profile/types';

export type AnyProcessor = Processor<LibraryWork>;

/** The record types of each domain, by the type of its processor. */
export type Domains = Array<Pick<Processor, 'type' | 'records'>>;

export function domainOf(domains: Domains, recordType: string): string | undefined {
  return domains.find(({ records }) => records.includes(recordType))?.type;
}

/** What all records of a job share. */
export class Plan {
  readonly nodes: Map<string, ProfileNode>;
  /** The kinds of incoming record that the profile reads. */
  readonly takes: string[];

  constructor(
    readonly profile: Profile,
    readonly library: Library,
    readonly domains: Domains,
    readonly now: Date,
  ) {
    const nodes = nodesOf(profile.steps);
    this.nodes = new Map(nodes.map((node) => [node.path, node]));
    const types = nodes.map((node) => (node.kind === 'match' ? node : node.mapping).incomingRecordType);
    this.takes = [...new Set(types)].filter((type) => type !== 'STATIC_VALUE');
  }
}

/** The processor that a job's records are sent to. Others depend on the inventory, so it leads only when it is alone. */
export function leadingDomain(profile: Profile, domains: Domains): string {
  const used = nodesOf(profile.steps).map(({ recordType }) => domainOf(domains, recordType));
  return used.find((type) => type !== 'INVENTORY') ?? 'INVENTORY';
}
