import type { LibraryWork } from '../library';
import { ImportError } from '../problems';
import type { Entity } from '../processor';
import { compileComparison } from '../profile/comparison';
import type { MatchNode } from '../profile/types';
import type { DataField, MarcRecord } from '../records';
import type { ReferenceKind } from '../rules/reference';
import { jobErrors } from '../run/errors';
import { marcOf } from './incoming';
import type { MarcEntity } from './kinds';
import { type Lookup, lookupOf } from './lookups';
import { fieldOf, matchableFields } from './paths';
import type { Source } from './progress';
import { type Family, inOrder, kindOf, membersOf } from './relations';

const TOO_MANY_HITS = jobErrors.tooManyHits().problem.code;

/** Finds the records that one match is about. */
export class Search {
  private static readonly byNode = new WeakMap<MatchNode, Search>();

  private readonly comparison: ReturnType<typeof compileComparison>;
  private readonly lookup: Lookup | undefined;
  private readonly referenceKind: ReferenceKind | undefined;

  private constructor(private readonly node: MatchNode) {
    this.comparison = compileComparison(node.comparison);
    this.lookup = lookupOf(node);
    this.referenceKind = matchableFields(node.recordType).get(fieldOf(node.comparison.existing));
  }

  static of(node: MatchNode): Search {
    const search = Search.byNode.get(node) ?? new Search(node);
    Search.byNode.set(node, search);
    return search;
  }

  /** In the order of their HRIDs. A sub-match looks only `among` the family that its parent found. */
  async hits(work: LibraryWork, among: Family | undefined): Promise<Entity[]> {
    const wanted = this.incoming(work, marcOf(work));
    if (wanted.length === 0) return [];
    const { recordType } = this.node;
    const accept = (values: string[]): boolean => this.comparison.accepts(wanted, values);
    const candidates = await (among ? membersOf(work.store, among, recordType) : this.indexed(work, wanted));
    const hits = candidates?.filter((entity) => accept(this.existing(entity)));
    return inOrder(hits ?? (await work.store.scan(kindOf(recordType), this.existing, accept)));
  }

  /** Which repeat of the incoming field found which hit, and the repeats that found none. */
  pairs(work: LibraryWork, repeats: DataField[], hits: Entity[]): { sources: Source[]; unmatched: DataField[] } {
    const { leader } = marcOf(work);
    const values = hits.map((hit) => ({ id: hit.id, existing: this.existing(hit) }));
    const sources: Source[] = [];
    const unmatched: DataField[] = [];
    for (const field of repeats) {
      const wanted = this.incoming(work, { leader, fields: [field] });
      const found = values.filter(({ existing }) => this.comparison.accepts(wanted, existing));
      sources.push(...found.map(({ id }) => ({ id, field })));
      if (found.length === 0) unmatched.push(field);
    }
    return { sources, unmatched };
  }

  /** One function for all records, so that their scans share its work. */
  private readonly existing = (entity: Entity): string[] =>
    this.comparison.existing(this.node.recordType === 'MARC_BIBLIOGRAPHIC' ? (entity as MarcEntity).record : entity);

  /** Reference data is stored by id, and a record or a profile may give its name or code. */
  private incoming({ library }: LibraryWork, marc: MarcRecord): string[] {
    const values = this.comparison.incoming({ recordType: 'MARC_BIBLIOGRAPHIC', marc });
    const kind = this.referenceKind;
    return kind ? values.map((value) => library.reference.idOf(kind, value) ?? value) : values;
  }

  private async indexed({ store }: LibraryWork, wanted: string[]): Promise<Entity[] | undefined> {
    const { lookup } = this;
    if (!lookup || !wanted.every((value) => lookup.serves(value))) return undefined;
    try {
      const found = await Promise.all(wanted.map((value) => lookup.find(store, value)));
      return [...new Map(found.flat().map((entity) => [entity.id, entity])).values()];
    } catch (error) {
      // A crowd under one key need not share the value itself.
      if (error instanceof ImportError && error.problem.code === TOO_MANY_HITS) return undefined;
      throw error;
    }
  }
}
