import { SettingEditor } from '../../activities/settings/editor';
import { checkSettingsSlice } from '../../activities/settings/check';
import { SettingReader } from '../../activities/settings/reader';
import { captureChanges } from '../../activities/settings/tasks';
import { startChangeProcessor } from '../../client';
import { CAPTURE_TASKS } from '../../domain/settings/capture';
import { newCheck } from '../../domain/settings/check';
import { createLog } from '../../platform/log';
import { captureSettings } from '../../platform/settings';
import { SettingTypes } from '../../platform/settings/types';
import { Deployment } from './deployment';
import { until } from './until';

export const PROVIDER = 'ipf.dps.dbchange';
export const STREAM = `${PROVIDER}.processor.stream`;
export const RETRY = `${STREAM}.resiliency-settings`;
export const PROVIDERS = ['change-streams', 'polling'];

const QUICK = {
  'tidemark.settings.types': {
    fee: { approval: true, schema: { type: 'object', required: ['n'], properties: { n: { type: 'integer' } } } },
    flag: {},
    quiet: { history: false },
  },
  'tidemark.settings.polling-interval': '20ms',
  [`${PROVIDER}.collection-available-polling-interval`]: '20ms',
  [`${STREAM}.commit-offset-window.timeout`]: '50ms',
  [`${STREAM}.restart-settings.min-backoff`]: '10ms',
  [`${RETRY}.initial-retry-wait-duration`]: '5ms',
};

const stops = [];
const stopAll = () => Promise.allSettled(stops.splice(0).map((stop) => stop()));

/** A deployment with setting types, whose parts can also run in the test's process. `host` names another mongod. */
export class Settings extends Deployment {
  static async open(provider = PROVIDERS[0], settings = {}, host = undefined) {
    const tm = new Settings({ ...QUICK, [`${PROVIDER}.subscription`]: provider, ...settings });
    if (host) tm.env.TIDEMARK_MONGO_URL = `mongodb://${host}/${tm.name}?directConnection=true`;
    const { connections, ...job } = await tm.job();
    tm.db = await connections.mongo({ url: tm.env.TIDEMARK_MONGO_URL });
    tm.local = { ...job, connections, db: tm.db, log: createLog('silent') };
    const types = new SettingTypes(connections.config);
    [tm.editor, tm.reader] = [new SettingEditor(tm.local, types), new SettingReader(tm.local, types)];
    [tm.values, tm.approvals, tm.rows, tm.letters] = [
      'settingValues',
      'settingApprovals',
      'settingHistory',
      'captureDeadLetters',
    ].map((name) => tm.db.collection(name));
    return tm;
  }

  put(type, key, payload, more = {}) {
    return this.editor.change({
      type,
      key,
      action: payload === undefined ? 'DELETE' : 'PUT',
      payload,
      user: 'alice',
      ...more,
    });
  }

  /** Proposes and approves a change to a fee, and returns the approval's id. */
  async grant(key, payload, more) {
    const { approvalId } = await this.put('fee', key, payload, more);
    await this.editor.decide(approvalId, 'APPROVED', 'bob');
    return approvalId;
  }

  /** Waits until an approval has ended, and says how. */
  outcome(_id) {
    return until(async () => (await this.approvals.findOne({ _id, status: { $ne: 'APPROVED' } }))?.status);
  }

  /** Waits until no outbox has an entry, and returns what the history collection holds. */
  async recorded(setting) {
    await until(async () => !(await this.values.findOne({ 'outbox.0': { $exists: true } })));
    const rows = await this.rows.find({ setting }).sort({ sequence: 1 }).toArray();
    return rows.map(({ action, version, payload }) => [action, version, JSON.parse(payload)]);
  }

  /** Makes MongoDB refuse the documents that match, or none. */
  async refuse(collection, match) {
    await this.db.createCollection(collection).catch(() => undefined);
    await this.db.command({ collMod: collection, validator: match ? { $nor: [match] } : {} });
  }

  check() {
    return checkSettingsSlice(this.local, { state: newCheck() });
  }

  /** Runs the activities of capture, and returns the function that stops them. */
  capture() {
    const stopping = new AbortController();
    const settings = captureSettings(this.local.connections.config, this.name);
    const tasks = CAPTURE_TASKS.map((task) =>
      captureChanges({ ...this.local, signal: stopping.signal }, { settings, task }),
    );
    const ended = Promise.allSettled(tasks);
    const stop = () => (stopping.abort(), ended);
    stops.push(stop);
    return stop;
  }

  /** Attaches a processor to the collection `things`, through the exported API. */
  async attach(processor, more = {}) {
    process.env.TIDEMARK_MONGO_URL = this.env.TIDEMARK_MONGO_URL;
    const all = { ...this.settings, 'tidemark.log-level': 'error', ...more };
    const settings = Object.fromEntries(Object.entries(all).filter(([, value]) => typeof value !== 'object'));
    const running = await startChangeProcessor({
      settings,
      processor: { name: 'mine', collection: 'things', ...processor },
    });
    stops.push(running.stop);
    return running;
  }

  async close() {
    await stopAll();
    await super.close();
  }
}
