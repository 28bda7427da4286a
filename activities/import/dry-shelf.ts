import type { Db } from 'mongodb';
import type { Entity, EntityKind } from '../../domain/import/processor';
import type { Change } from '../../domain/import/run/changes';
import { inChunks } from '../../domain/lists';
import { MongoShelf } from './shelf';

/** Writes to collections of the job's own, and reads them as if they lay over the tenant's. */
export class DryShelf extends MongoShelf {
  constructor(
    db: Db,
    jobId: string,
    private readonly real: MongoShelf,
  ) {
    super(db, `dry-run.${jobId}`);
  }

  override async byIds(kind: EntityKind, ids: string[]): Promise<Entity[]> {
    const both = await Promise.all([this.real.byIds(kind, ids), super.byIds(kind, ids)]);
    return [...new Map(both.flat().map((entity) => [entity.id, entity])).values()];
  }

  override async byKeys(kind: EntityKind, keys: string[], limit: number): ReturnType<MongoShelf['byKeys']> {
    const [real, own] = await Promise.all([this.real.byKeys(kind, keys, limit), super.byKeys(kind, keys, limit)]);
    if (real.length === limit) return real;
    const covered = await this.covered(
      kind,
      real.map(({ entity }) => entity),
    );
    return [...real.filter(({ entity }) => !covered.has(entity.id)), ...own];
  }

  override async *all(kind: EntityKind): AsyncGenerator<Entity> {
    for await (const real of inChunks(this.real.all(kind), 500)) {
      const covered = await this.covered(kind, real);
      yield* real.filter(({ id }) => !covered.has(id));
    }
    yield* super.all(kind);
  }

  override async reserve(sequence: string, count: number): Promise<number> {
    return (await this.real.lastNumber(sequence)) + (await super.reserve(sequence, count));
  }

  async drop(): Promise<void> {
    for (const kind of await this.kinds()) await this.collection(kind).drop();
    await this.sequences.deleteMany({ _id: { $gt: `${this.space}/`, $lt: `${this.space}0` } });
  }

  protected override targetOf({ entity }: Change): ReturnType<MongoShelf['targetOf']> {
    return { q: { _id: entity.id }, upsert: true };
  }

  private async covered(kind: EntityKind, real: Entity[]): Promise<Set<string>> {
    return new Set(
      (
        await super.byIds(
          kind,
          real.map(({ id }) => id),
        )
      ).map(({ id }) => id),
    );
  }
}
