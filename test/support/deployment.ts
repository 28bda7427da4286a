import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { join } from 'node:path';
import { MongoClient } from 'mongodb';
import { directJob } from '../../activities/job';
import { loadConfig } from '../../platform/config';
import { Connections } from '../../platform/connections';
import { createLog } from '../../platform/log';
import { until } from './until';
import { warm } from './warm-process';

export const servers = JSON.parse(process.env.TEST_SERVERS);

const BIN = join(__dirname, '..', '..', 'bin', 'tidemark.js');
const FULL_SPEED = { 'ipf.archiver.candidate-selection.scheduler.frequency': '0s', 'ods.purging.frequency': '0s' };

// Whatever servers the developer's shell names, the tests must never reach them.
for (const name of Object.keys(process.env).filter((one) =>
  /^(TEMPORAL_|AWS_|TIDEMARK_(?!CACHE$|.*_BIN$))/.test(one),
)) {
  delete process.env[name];
}
Object.assign(process.env, { TIDEMARK_HOME: servers.home, TEMPORAL_ADDRESS: servers.temporal });

const open = [];
afterEach(() => Promise.all(open.splice(0).map((one) => one.close())));

export function mongoUrl(database) {
  return Object.assign(new URL(servers.mongo), { pathname: database }).href;
}

async function isPolledBy({ pid }, queue) {
  const response = await fetch(`${servers.ui}/api/v1/namespaces/default/task-queues/${queue}?taskQueueType=2`);
  return (await response.json()).pollers?.some(({ identity }) => identity.startsWith(`${pid}@`));
}

/** A deployment and a database that belong to one test, and end with it. */
export class Deployment {
  name = `t${randomBytes(5).toString('hex')}`;
  client = new MongoClient(servers.mongo, { writeConcern: { w: 'majority' } });
  db = this.client.db(this.name);
  parents = this.db.collection('unitOfWorks');
  vault = join(servers.home, 'vault', this.name);
  env = { ...process.env, TIDEMARK_MONGO_URL: mongoUrl(this.name) };
  processes = [];
  connections = [];
  isWarm = false;

  constructor(settings = {}) {
    this.settings = { 'tidemark.name': this.name, ...FULL_SPEED, ...settings };
    open.push(this);
  }

  overrides(settings = {}) {
    return Object.entries({ ...this.settings, ...settings }).flatMap(([key, value]) =>
      value === undefined ? [] : [`${key}=${typeof value === 'object' ? JSON.stringify(value) : value}`],
    );
  }

  withFlags(args, settings) {
    return [...args, ...this.overrides(settings).flatMap((override) => ['--set', override])];
  }

  /** Starts the real command in a process of its own. */
  spawn(args, settings = {}) {
    // While a process that has hosted a worker lives, another command takes that worker for alive and hosts none.
    if (this.isWarm && warm.hasHosted && !warm.isBusy && args[0] !== 'worker') void warm.end();
    const child = spawn(process.execPath, [BIN, ...this.withFlags(args, settings)], { env: this.env });
    const run = { child, stdout: '', stderr: '', ended: once(child, 'close').then(([code]) => ({ ...run, code })) };
    child.stdout.setEncoding('utf8').on('data', (text) => (run.stdout += text));
    child.stderr.setEncoding('utf8').on('data', (text) => (run.stderr += text));
    this.processes.push(run);
    return run;
  }

  /** Runs a command to its end, and returns its `code`, `stdout` and `stderr`. */
  command(args, settings = {}) {
    if (warm.isBusy || globalThis.PROCESS_PER_COMMAND) return this.spawn(args, settings).ended;
    this.isWarm = true;
    return warm.run(this.withFlags(args, settings), this.env);
  }

  /** Runs a command with --json, checks its exit code, and returns its result. */
  async run(args, settings = {}, exitCode = 0) {
    const words = typeof args === 'string' ? args.split(' ') : args;
    const { code, stdout, stderr } = await this.command([...words, '--json'], settings);
    if (code !== exitCode) throw new Error(`tidemark ${words.join(' ')} exited with ${code}:\n${stdout}\n${stderr}`);
    return JSON.parse(stdout);
  }

  /** Each system that it hosts costs half a second, so name those that the test needs. */
  async worker(settings = {}, only = undefined) {
    const worker = this.spawn(['worker', ...(only ? ['--only', only] : [])], settings);
    const [, queues] = await until(() => {
      if (worker.child.exitCode !== null) throw new Error(`The worker has ended:\n${worker.stderr}`);
      return /"taskQueues":(\[.*?\]).*Worker started/.exec(worker.stderr);
    });
    // Until Temporal has seen it poll, a command would host a worker of its own.
    for (const queue of JSON.parse(queues)) await until(() => isPolledBy(worker.child, queue));
    return worker;
  }

  /** For calling activities in this process, with a clock of the test's choosing. */
  async job(settings = {}, parts = {}) {
    const config = await loadConfig({
      overrides: this.overrides({ ...settings, 'tidemark.local-database': this.name }),
    });
    const connections = new Connections(config, createLog('error'));
    this.connections.push(connections);
    return directJob(connections, await connections.mongo(), parts);
  }

  async close() {
    if (warm.isBusy) await warm.end();
    for (const { child } of this.processes) child.kill('SIGKILL');
    await Promise.all([...this.processes.map(({ ended }) => ended), ...this.connections.map((one) => one.close())]);
    await this.client.close();
  }
}
