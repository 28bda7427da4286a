import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { toIso2709 } from '../../domain/import/files';
import { Deployment, servers } from './deployment';
import { action, job, marc, match } from './profiles';
import { until } from './until';

export const book = (n, ...more) =>
  marc(`001 b${n}`, `035    $a(Test)${1000 + n}`, `245 10 $aBook ${n}`, '336    $atext$btxt$2rdacontent', ...more);
export const books = (count) => Array.from({ length: count }, (_, i) => book(i + 1));

export const OVERLAY_OR_CREATE = job(
  match('035$a', '035$a', {
    incomingQualifier: { qualifierType: 'BEGINS_WITH', qualifierValue: '(Test)' },
    onMatch: [action('UPDATE', 'INSTANCE')],
    onNonMatch: [action('CREATE', 'INSTANCE')],
  }),
);

/** A deployment with a folder for a librarian's files. */
export class Importer extends Deployment {
  folder = join(servers.home, 'files', this.name);

  worker(settings = {}, only = 'import') {
    return super.worker(settings, only);
  }

  path(name) {
    mkdirSync(this.folder, { recursive: true });
    return join(this.folder, name);
  }

  file(name, content) {
    const isRecords = Array.isArray(content) && name.endsWith('.mrc');
    const bytes = isRecords
      ? Buffer.concat(content.map((one) => (Buffer.isBuffer(one) ? one : toIso2709(one))))
      : content;
    writeFileSync(this.path(name), typeof bytes === 'string' || Buffer.isBuffer(bytes) ? bytes : JSON.stringify(bytes));
    return this.path(name);
  }

  import(records, { profile, flags = [], settings = {}, exitCode = 0 } = {}) {
    const chosen = profile ? ['--profile', this.file('profile.json', profile)] : [];
    return this.run(['import', 'run', this.file('records.mrc', records), ...chosen, ...flags], settings, exitCode);
  }

  async exported(kind, ...flags) {
    const { code, stdout, stderr } = await this.command(['import', 'export', kind, ...flags]);
    if (code !== 0) throw new Error(stderr);
    return stdout
      .split('\n')
      .filter(Boolean)
      .map((line) => JSON.parse(line));
  }

  count = (kind, tenant = 'default') => this.db.collection(`import.${tenant}.${kind}`).countDocuments();
  stored = (id) => this.db.collection('importJobs').findOne({ _id: id });
  reaches = (id, status) => until(async () => (await this.stored(id)).status === status);
  passes = (id, count) => until(async () => (await this.stored(id)).totals.created > count);
  topic = (channel) => `${this.name}.DI2_${channel}`;

  async caughtUp(group, channel) {
    const kafka = await (await this.job()).connections.kafka();
    await until(async () => (await kafka.lag(this.topic(channel), `${this.name}.tidemark-import-${group}`)) === 0);
  }
}
