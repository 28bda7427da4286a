import { randomUUID } from 'node:crypto';
import { BSON } from 'mongodb';
import { replicaSteps } from '../../activities/replica';
import { hostArch } from '../../activities/replica/arch/links';
import { Findings } from '../../activities/replica/arch/reports';
import { serveMongoSource } from '../../activities/replica/source/mongo';
import { serveOwnSource } from '../../activities/replica/source/own';
import { serveReplica } from '../../activities/replica/target/serve';
import { NO_TALLY } from '../../domain/replica/findings';
import { insertRaw } from '../../platform/mongo/raw-writes';
import { initSettings, replicaAddress, routeOf, verifySettings } from '../../platform/replica/settings';
import { Deployment, mongoUrl } from './deployment';

export const raw = (document) => Buffer.from(BSON.serialize(document));
export const numbered = (count, more = () => ({}), from = 0) =>
  Array.from({ length: count }, (_, n) => ({ _id: from + n, ...more(from + n) }));

export async function putRaw(db, name, documents) {
  expect(await insertRaw(db, name, documents)).toEqual([]);
}

/** Each document's bytes, in the order of the index. */
export async function bytesOf(db, name) {
  const documents = await db
    .collection(name)
    .find({}, { raw: true, hint: { _id: 1 } })
    .toArray();
  return documents.map((document) => Buffer.from(document).toString('base64'));
}

/** Settings under `tidemark.replica`. */
export const under = (settings) =>
  Object.fromEntries(Object.entries(settings).map(([key, value]) => [`tidemark.replica.${key}`, value]));

/** A Source's database and a replica's, with the roles in this process and activities called as a workflow would. */
export class Pair extends Deployment {
  copy = this.client.db(`${this.name}copy`);
  to = mongoUrl(this.copy.databaseName);
  replica = replicaAddress(this.to).name;
  roles = [];

  constructor(settings = {}) {
    super(under({ 'recheck-delay': '50ms', partitions: 1, ...settings }));
  }

  topic(name) {
    return `${this.name}.${name}`;
  }

  /** Resolves, once the role reads its requests, to a function that stops it. */
  async start(serve, settings = {}, database = this.db) {
    const stopping = new AbortController();
    const job = await this.job(under(settings), { signal: stopping.signal });
    if (database !== this.db) job.connections.mongo = async () => database;
    let ended;
    await new Promise((onReady, reject) => (ended = serve(job, onReady).catch(reject)));
    const stop = () => (stopping.abort(), ended);
    this.roles.push(stop);
    return stop;
  }

  source(settings, zone = 'default', database = this.db) {
    return this.start((job, onReady) => serveMongoSource(job, zone, onReady), settings, database);
  }

  /** A zone with a database of its own. */
  async shard(zone, settings) {
    const db = this.client.db(`${this.name}${zone}`);
    return { db, stop: await this.source(settings, zone, db) };
  }

  ownSource(zone, source, settings) {
    return this.start((job, onReady) => serveOwnSource(job, { zone, source, onReady }, ['things']), settings);
  }

  target() {
    return this.start((job, onReady) => serveReplica(job, this.replica, this.copy, onReady));
  }

  arch() {
    return this.start((job, onReady) => {
      this.archJob = job;
      onReady();
      return hostArch(job, true);
    });
  }

  async all() {
    await Promise.all([this.source(), this.target(), this.arch()]);
    return this;
  }

  step(name, input, parts = {}) {
    return replicaSteps[name]({ ...this.archJob, ...parts }, input);
  }

  base(type, route) {
    const { config } = this.archJob.connections;
    return { database: this.name, replica: this.replica, types: [type], route: { ...routeOf(config), ...route } };
  }

  initRun(type, { route, ...more } = {}) {
    const settings = { ...initSettings(this.archJob.connections.config, this.base(type, route)), ...more };
    return { settings, type, run: randomUUID() };
  }

  async load(run, { loadings, estimate }) {
    let tally = NO_TALLY;
    for (const loading of loadings) {
      let cursor = { next: 0, total: null, tally };
      while (cursor.next !== cursor.total)
        cursor = await this.step('loadPartitions', { ...run, loading, cursor, estimate });
      ({ tally } = cursor);
    }
    return tally;
  }

  async init(type, options) {
    const run = this.initRun(type, options);
    const begun = await this.step('beginInit', run);
    const tally = await this.load(run, begun);
    return { ...tally, problems: await this.step('finishInit', { ...run, ...begun, loaded: tally.loaded }) };
  }

  verifyRun(type, { full = true, repair = false, route, ...more } = {}) {
    const settings = {
      ...verifySettings(this.archJob.connections.config, this.base(type, route), full, repair),
      ...more,
    };
    return { settings, type, run: randomUUID() };
  }

  /** The report, with `findings` by key. */
  async verify(type, options = {}) {
    const run = this.verifyRun(type, options);
    let cursor = null;
    while (!cursor?.done) cursor = await this.step('checkSlice', { ...run, cursor }, options.job);
    await options.beforeRepair?.();
    let repairing = { kind: 0, after: null, done: 0 };
    while (options.repair && repairing.kind < 3) {
      repairing = await this.step('repairSlice', { ...run, cursor: repairing, found: cursor.found, pins: cursor.pins });
    }
    const report = await this.step('saveReport', { ...run, cursor });
    const findings = await new Findings(this.db, run.run).all().toArray();
    return { ...report, findings: Object.fromEntries(findings.map(({ key, ...finding }) => [key, finding])) };
  }

  fetch(type, key, route) {
    return this.step('fetchObject', { settings: this.base(type, route), type, key });
  }

  async expectSameBytes(type) {
    expect(await bytesOf(this.copy, type)).toEqual(await bytesOf(this.db, type));
  }

  async close() {
    await Promise.all(this.roles.map((stop) => stop()));
    await super.close();
  }
}
