import { setImmediate as nextTurn } from 'node:timers/promises';
import { groupBy } from '../../lists';
import type { Entity, EntityKind } from '../processor';
import { jobErrors } from './errors';

/** One tenant's committed entities. */
export interface Shelf {
  byIds(kind: EntityKind, ids: string[]): Promise<Entity[]>;
  /** At most `limit` of those that have any of the keys, each with its keys. */
  byKeys(kind: EntityKind, keys: string[], limit: number): Promise<Array<{ entity: Entity; keys: string[] }>>;
  all(kind: EntityKind): AsyncIterable<Entity> | Iterable<Entity>;
  /** Takes `count` numbers from a sequence, and returns the first. */
  reserve(sequence: string, count: number): Promise<number>;
}

export interface Scan {
  values: (entity: Entity) => unknown;
  accept: (values: unknown) => boolean;
}

const MAX_HITS = 2000;

/** Gathers what many records ask for in one turn of the event loop into one query. */
export class Loader {
  private readonly gathering = new Map<string, { questions: unknown[]; answers: Promise<unknown[]> }>();

  /** `onOutage` hears of a failed query, which a handler could otherwise catch and take for its record's fault. */
  constructor(
    private readonly shelf: Shelf,
    private readonly onOutage: (error: unknown) => void,
  ) {}

  get(kind: EntityKind, id: string): Promise<Entity | undefined> {
    return this.gather(`get ${kind.name}`, id, async (ids) => {
      const found = new Map((await this.shelf.byIds(kind, ids)).map((entity) => [entity.id, entity]));
      return ids.map((one) => found.get(one));
    });
  }

  async find(kind: EntityKind, key: string): Promise<Entity[]> {
    const answer = async (keys: string[]): Promise<Entity[][]> => {
      const found = await this.findAll(kind, [...new Set(keys)]);
      return keys.map((one) => found.get(one) ?? []);
    };
    return bounded(kind, await this.gather(`find ${kind.name}`, key, answer));
  }

  async scan(kind: EntityKind, scan: Scan): Promise<Entity[]> {
    return bounded(kind, await this.gather(`scan ${kind.name}`, scan, (scans) => this.scanAll(kind, scans), true));
  }

  nextNumber(sequence: string): Promise<number> {
    return this.gather(`number ${sequence}`, null, async (askers) => {
      const first = await this.shelf.reserve(sequence, askers.length);
      return askers.map((_, i) => first + i);
    });
  }

  private async findAll(kind: EntityKind, keys: string[]): Promise<Map<string, Entity[]>> {
    const hits = await this.shelf.byKeys(kind, keys, MAX_HITS + 1);
    if (hits.length > MAX_HITS && keys.length > 1) {
      const half = keys.length >> 1;
      return new Map([
        ...(await this.findAll(kind, keys.slice(0, half))),
        ...(await this.findAll(kind, keys.slice(half))),
      ]);
    }
    const found = new Map(keys.map((key) => [key, [] as Entity[]]));
    for (const hit of hits) for (const key of hit.keys) found.get(key)?.push(hit.entity);
    return found;
  }

  private async scanAll(kind: EntityKind, scans: Scan[]): Promise<Entity[][]> {
    const open = scans.map((scan) => ({ ...scan, hits: [] as Entity[] }));
    const groups = [...groupBy(open, ({ values }) => values)];
    for await (const entity of this.shelf.all(kind)) {
      for (const [valuesOf, group] of groups) {
        const values = valuesOf(entity);
        for (const { accept, hits } of group) if (hits.length <= MAX_HITS && accept(values)) hits.push(entity);
      }
    }
    return open.map(({ hits }) => hits);
  }

  /** A `patient` query is costly, so it waits until a whole turn has brought no new question. */
  private async gather<Q, A>(
    name: string,
    question: Q,
    answer: (all: Q[]) => Promise<A[]>,
    patient = false,
  ): Promise<A> {
    let round = this.gathering.get(name);
    if (!round) {
      const questions: Q[] = [];
      const ask = async (): Promise<A[]> => {
        let before;
        do {
          before = questions.length;
          await nextTurn();
        } while (patient && questions.length > before);
        this.gathering.delete(name);
        return answer(questions);
      };
      round = { questions, answers: ask() };
      round.answers.catch(this.onOutage);
      this.gathering.set(name, round);
    }
    const place = round.questions.push(question) - 1;
    return (await round.answers)[place] as A;
  }
}

function bounded(kind: EntityKind, hits: Entity[]): Entity[] {
  if (hits.length > MAX_HITS) throw jobErrors.tooManyHits({ limit: MAX_HITS, kind: kind.name });
  return hits;
}
