import { merged } from '../objects';
import type { Entity, EntityKind, Store } from '../processor';
import { type Change, idMark, keyMark, type Reads } from './changes';
import { jobErrors } from './errors';
import type { Loader, Scan } from './loader';

const MAX_CHANGES = 5000;

/** The numbers that a record has drawn, by sequence. A second run uses them again, which saves gaps. */
export type Drawn = Map<string, Array<Promise<number>>>;

/** Holds one record's changes back, and remembers what it read. */
export class RecordStore implements Store {
  readonly reads: Reads = { marks: new Set(), scans: [] };
  private readonly staged = new Map<string, Change>();
  private readonly seen = new Map<string, Entity>();
  private readonly found = new Map<string, Entity[]>();
  private readonly draws = new Map<string, number>();

  constructor(
    private readonly loader: Loader,
    private readonly author: { userId: string; now: Date },
    private readonly drawn: Drawn = new Map(),
  ) {}

  get changes(): Change[] {
    return [...this.staged.values()];
  }

  /** Takes over what the record changed in another processor. */
  adopt(changes: Change[]): void {
    for (const change of changes) this.staged.set(idMark(change.kind, change.entity.id), change);
  }

  async get<T extends Entity>(kind: EntityKind<T>, id: string): Promise<T | undefined> {
    const mark = idMark(kind.name, id);
    this.reads.marks.add(mark);
    if (!this.staged.has(mark) && !this.seen.has(mark)) {
      const entity = await this.loader.get(kind, id);
      if (entity) this.see(kind, entity);
    }
    return (this.staged.get(mark)?.entity ?? this.seen.get(mark)) as T | undefined;
  }

  async find<T extends Entity>(kind: EntityKind<T>, key: string): Promise<T[]> {
    const mark = keyMark(kind.name, key);
    this.reads.marks.add(mark);
    const found = this.found.get(mark) ?? (await this.loader.find(kind, key));
    this.found.set(mark, found);
    return this.withOwn(kind, [...found], ({ keys }) => keys.includes(key));
  }

  async scan<T extends Entity, V>(
    kind: EntityKind<T>,
    values: (entity: T) => V,
    accept: (values: V) => boolean,
  ): Promise<T[]> {
    const test = (entity: Entity): boolean => accept(values(entity as T));
    this.reads.scans.push({ kind: kind.name, test });
    return this.withOwn(kind, await this.loader.scan(kind, { values, accept } as Scan), ({ entity }) => test(entity));
  }

  save<T extends Entity>(kind: EntityKind<T>, entity: T): void {
    if (!/^[A-Za-z]{1,40}$/.test(kind.name))
      throw new TypeError(`A kind's name is 1 to 40 letters, not "${kind.name}".`);
    if (typeof entity.id !== 'string' || entity.id === '') throw new TypeError('An entity needs an id, as text.');
    const mark = idMark(kind.name, entity.id);
    const earlier = this.staged.get(mark);
    const before = earlier?.entity ?? this.seen.get(mark);
    const replaces = earlier ? earlier.replaces : before ? Number(before._version ?? 0) : null;
    const [date, userId] = [this.author.now.toISOString(), this.author.userId];
    const created = (before?.metadata as object | undefined) ?? { createdDate: date, createdByUserId: userId };
    const metadata = merged(created, { updatedDate: date, updatedByUserId: userId });
    this.reads.marks.add(mark);
    this.staged.set(mark, {
      kind: kind.name,
      entity: merged(entity, { _version: (replaces ?? 0) + 1, metadata }),
      keys: [...new Set(kind.keys?.(entity))],
      textFields: kind.textFields,
      marcFields: kind.marcFields,
      replaces,
    });
    if (this.staged.size > MAX_CHANGES) throw jobErrors.tooLarge({ limit: `${MAX_CHANGES} entities` });
  }

  nextNumber(sequence: string): Promise<number> {
    const nth = this.draws.get(sequence) ?? 0;
    const numbers = this.drawn.get(sequence) ?? [];
    this.draws.set(sequence, nth + 1);
    this.drawn.set(sequence, numbers);
    return (numbers[nth] ??= this.loader.nextNumber(sequence));
  }

  /** The first reading stands: a change made from it must not replace a later version. */
  private see(kind: EntityKind, entity: Entity): void {
    const mark = idMark(kind.name, entity.id);
    this.reads.marks.add(mark);
    if (!this.seen.has(mark)) this.seen.set(mark, entity);
  }

  private withOwn<T extends Entity>(kind: EntityKind<T>, found: Entity[], fits: (change: Change) => boolean): T[] {
    for (const entity of found) this.see(kind, entity);
    if (this.staged.size === 0) return found as T[];
    const own = this.changes.filter((change) => change.kind === kind.name && fits(change));
    const untouched = found.filter(({ id }) => !this.staged.has(idMark(kind.name, id)));
    return [...untouched, ...own.map(({ entity }) => entity)] as T[];
  }
}
