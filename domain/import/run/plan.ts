import type { Library, LibraryWork } from '../library';
import type { Processor } from '../processor';
import { nodesOf, type Profile, type ProfileNode } from '../profile/types';

export type AnyProcessor = Processor<LibraryWork>;

/** The record types of each domain, by the type of its processor. */
export type Domains = Array<Pick<Processor, 'type' | 'records'>>;

export function domainOf(domains: Domains, recordType: string): string | undefined {
  return domains.find(({ records }) => records.includes(recordType))?.type;
}

/** The kinds of incoming record that a profile reads. */
export function takenTypes(profile: Profile): string[] {
  const types = nodesOf(profile.steps).map((node) => (node.kind === 'match' ? node : node.mapping).incomingRecordType);
  return [...new Set(types)].filter((type) => type !== 'STATIC_VALUE');
}

/** What all records of a job share. */
export class Plan {
  readonly nodes: Map<string, ProfileNode>;
  readonly takes: string[];

  constructor(
    readonly profile: Profile,
    readonly library: Library,
    readonly domains: Domains,
    readonly now: Date,
  ) {
    this.nodes = new Map(nodesOf(profile.steps).map((node) => [node.path, node]));
    this.takes = takenTypes(profile);
  }
}

/** The processor that a job's records are sent to. Others depend on the inventory, so it leads only when it is alone. */
export function leadingDomain(profile: Profile, domains: Domains): string {
  const used = nodesOf(profile.steps).map(({ recordType }) => domainOf(domains, recordType));
  return used.find((type) => type !== 'INVENTORY') ?? 'INVENTORY';
}
