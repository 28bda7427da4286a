import { type Collection, type Db, MongoServerError } from 'mongodb';
import { BsonType, field, stringOf, toDriverValue } from '../../../domain/bson';
import { TidemarkError } from '../../../domain/errors';
import type { Rejection, Tally } from '../../../domain/replica/findings';
import { fromJava } from '../../../domain/replica/java/index';
import type { Args, ReplicaMethods } from '../../../domain/replica/methods';
import { type Route, TYPE_NAME } from '../../../domain/replica/settings';
import { isOutage } from '../../../platform/mongo/errors';
import { describeCollection } from '../collection/describe';
import { Documents } from '../collection/documents';
import { rangeHandlers } from '../collection/ranges';
import { GROUPS, replicaTopic, type Role, Setback, TOPICS } from '../transport/bus';
import { Permits } from '../transport/permits';
import { dispatch, type Handlers } from '../transport/rpc';
import { type Request, serve } from '../transport/server';
import { Fences } from './fences';
import { Reconciler } from './reconciler';
import { flawOf, type Keyed, Store } from './store';
import { Tkd } from './tkd';

const NAMESPACE_EXISTS = 48;

/** Serves a database as the replica of that name, until the role's signal aborts. */
export async function serveReplica(role: Role, name: string, db: Db, onReady?: () => void): Promise<void> {
  const tkd = new Tkd(role);
  const answers = TOPICS.replicaAnswers;
  const permits = new Permits(answers);
  const handlers = handlersOf(new Replica(db, tkd, permits));
  await serve(role, {
    name: `the replica ${name}`,
    group: GROUPS.replica(name),
    topics: [replicaTopic(name)],
    answerTopics: [answers],
    accepts: (message) => !permits.take(message),
    handle: async (request) => void (await dispatch<ReplicaMethods>(role, request, handlers, { answers, pulse: true })),
    onReady,
  });
  await tkd.ended();
}

function handlersOf(replica: Replica): Handlers<ReplicaMethods> {
  return {
    ...rangeHandlers((type) => Promise.resolve(new Documents(replica.collection(type)))),
    describe: ({ type }) => describeCollection(replica.collection(type)),
    prepare: (args) => replica.prepare(args),
    store: (args, request) => replica.store(args, request),
    finish: (args) => replica.finish(args),
    checkSamples: (args, request) => replica.reconciler(args, request).checkSamples(args.size, args.recheck),
    checkKeys: (args, request) => replica.reconciler(args, request).check(args.keys, args.recheck),
    repair: (args, request) => replica.reconciler(args, request).repair(args.keys, args.online),
  };
}

class Replica {
  constructor(
    private readonly db: Db,
    private readonly tkd: Tkd,
    private readonly permits: Permits,
  ) {}

  collection(type: string): Collection {
    if (TYPE_NAME.test(type)) return this.db.collection(type);
    throw new TidemarkError('BAD_INPUT', 'A type is the name of a collection, of up to 200 characters and without $.');
  }

  reconciler({ type, route }: { type: string; route: Route }, request: Request): Reconciler {
    const permit = (): Promise<void> => this.permits.obtain(request);
    return new Reconciler(this.tkd, this.collection(type), { type, route, signal: request.signal }, permit);
  }

  async prepare({ type, collation, run }: Args<ReplicaMethods['prepare']>): Promise<null> {
    const create = {
      create: this.collection(type).collectionName,
      ...(collation && { collation: decoded(collation) }),
    };
    try {
      await this.db.command({ ...create, writeConcern: { w: 'majority' } });
    } catch (error) {
      if (!(error instanceof MongoServerError) || error.code !== NAMESPACE_EXISTS) throw error;
    }
    if (run !== undefined) await new Fences(this.db, type).open(run);
    return null;
  }

  /** Marks are read again after the write, which catches a repair that came in between. */
  async store({ type, run, route }: Args<ReplicaMethods['store']>, request: Request): Promise<Tally> {
    const { code, dataContainers } = fromJava('LoadResult', request.value);
    if (code !== 'OK') throw new Setback('EXCEPTION', `The Source answered ${code}.`);
    const objects = dataContainers.filter(({ operType }) => operType !== 'DELETE');
    const fences = new Fences(this.db, type);
    const [open, marked] = await Promise.all([fences.isOpen(run), fences.markedAmong(objects)]);
    if (!open) {
      throw new TidemarkError(
        'WORK_FAILED',
        `This Init of ${type} has ended, or the replica was dropped or given to another. Run it again.`,
      );
    }
    const failures: Rejection[] = [];
    const plain = objects.filter((object): object is typeof object & Keyed => {
      const cause = flawOf(object);
      if (cause !== undefined) failures.push({ key: object.key, cause });
      return cause === undefined && !marked.has(object.key);
    });
    const rejected = await new Store(this.collection(type)).put(plain);
    const contested = new Set([...marked, ...(await fences.markedAmong(plain))]);
    failures.push(...rejected.filter(({ key }) => !contested.has(key)));
    const left =
      contested.size > 0 ? await this.reconciler({ type, route }, request).repair([...contested], false) : [];
    for (const { key, kind, repaired, cause = '' } of left) {
      if (kind === 'unknown')
        throw new Setback('EXCEPTION', `${key} was repaired lately, and cannot be read afresh: ${cause}.`);
      if (repaired === false) failures.push({ key, cause });
    }
    return { loaded: objects.length - failures.length, failed: failures.length, failures: failures.slice(0, 10) };
  }

  async finish({ type, run, indexes }: Args<ReplicaMethods['finish']>): Promise<string[]> {
    const dropped = await new Fences(this.db, type).close(run);
    const problems = dropped ? [`${type} was dropped in the replica during the load. Run the Init again.`] : [];
    // All in one command read the collection once, but then one that is refused stops them all.
    if (indexes.length === 0 || (indexes.length > 1 && !(await this.createIndexes(type, indexes)))) return problems;
    for (const index of indexes) {
      const refusal = await this.createIndexes(type, [index]);
      if (refusal)
        problems.push(`The index ${stringOf(field(Buffer.from(index, 'base64'), 'name'))} was not copied: ${refusal}.`);
    }
    return problems;
  }

  /** Returns the name of the server's refusal, since its message may quote a document. */
  private async createIndexes(type: string, indexes: string[]): Promise<string | undefined> {
    try {
      const createIndexes = this.collection(type).collectionName;
      await this.db.command({ createIndexes, indexes: indexes.map(decoded), writeConcern: { w: 'majority' } });
      return undefined;
    } catch (error) {
      if (!(error instanceof MongoServerError) || isOutage(error)) throw error;
      return error.codeName ?? `error ${error.code}`;
    }
  }
}

function decoded(base64: string): unknown {
  return toDriverValue({ type: BsonType.document, bytes: Buffer.from(base64, 'base64') });
}
