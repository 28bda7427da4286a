// Tidemark as an operator runs it: two workers, and commands beside them.
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { Client, Connection, WorkflowNotFoundError } = require('@temporalio/client');
const { MongoClient } = require('mongodb');
const { Terminal } = require('./commands');
const { insist, until } = require('./patience');
const { Service, sparePort } = require('./service');

const STARTED = 2;
const RECONNECT = { 'grpc.max_reconnect_backoff_ms': 1000 };

class Deployment {
  workers = [];
  terminals = [];

  constructor(home, servers) {
    this.home = home;
    this.env = {
      PATH: process.env.PATH,
      TIDEMARK_HOME: home,
      TIDEMARK_CONFIG: join(__dirname, 'tidemark.conf'),
      TIDEMARK_MONGO_URL: servers.mongoUrl('ods'),
      TIDEMARK_REPLICA_URL: servers.mongoUrl('copy'),
      TIDEMARK_KAFKA_BROKERS: servers.kafka.address,
      TEMPORAL_ADDRESS: servers.temporal.address,
    };
    this.mongo = new MongoClient(this.env.TIDEMARK_MONGO_URL, { writeConcern: { w: 'majority' } });
    [this.db, this.copy] = [this.mongo.db('ods'), this.mongo.db('copy')];
    const connection = Connection.lazy({ address: servers.temporal.address, channelArgs: RECONNECT });
    this.temporal = new Client({ connection });
  }

  /** `root` has the `bin` and `dist` that the workers run. */
  async start(root) {
    for (const name of ['worker-1', 'worker-2']) {
      const port = await sparePort();
      const args = [join(root, 'bin', 'tidemark.js'), 'worker', '--set', `tidemark.settings.http.port=${port}`];
      const how = { program: process.execPath, args, env: this.env, ready: /Worker started/ };
      this.workers.push(Object.assign(new Service(this.home, name, how), { api: `http://127.0.0.1:${port}` }));
    }
    await Promise.all(this.workers.map((worker) => worker.start()));
    const named = () => /"replica":"(.+?)".*Replica started/.exec(readFileSync(this.workers[0].log, 'utf8'));
    [, this.replicaName] = await until('the name of the replica', named);
  }

  terminal() {
    this.terminals.push(new Terminal(this.env, join(this.home, 'commands.log')));
    return this.terminals.at(-1);
  }

  /** Undefined if the workflow has never run. */
  describe(workflowId) {
    const unlessAbsent = (error) => (error instanceof WorkflowNotFoundError ? undefined : Promise.reject(error));
    return insist('Temporal', () => this.temporal.workflow.getHandle(workflowId).describe().catch(unlessAbsent));
  }

  /**
   * Starts exactly one run, although a command that fails may have started it all the same. It detaches, because a
   * command that waits would stand in for the workers whenever they are away.
   */
  async launch(terminal, args, currentId) {
    const before = (await this.describe(currentId()))?.runId;
    return until(`${args.join(' ')} to start`, async () => {
      const outcome = await terminal.run(...args, '--detach').catch((error) => ({ error }));
      const run = await this.describe(outcome.workflowId ?? currentId());
      if (run && run.runId !== before) return run.workflowId;
      throw outcome.error;
    });
  }

  /** Rejects if the workflow fails, which no fault is a reason for. */
  async result(workflowId) {
    const hasEnded = async () => !/RUNNING|CONTINUED/.test((await this.describe(workflowId)).status.name);
    await until(`${workflowId} to end`, hasEnded, 400);
    const read = () =>
      this.temporal.workflow
        .getHandle(workflowId)
        .result()
        .catch((error) => (error.name === 'WorkflowFailedError' ? error : Promise.reject(error)));
    const result = await insist(`the result of ${workflowId}`, read);
    if (result instanceof Error) throw new Error(`${workflowId} failed.`, { cause: result });
    return result;
  }

  /** The activities that a workflow and its children are running just now, each with its worker. */
  async activities(workflowId) {
    const { pendingActivities = [], pendingChildren = [] } = (await this.describe(workflowId))?.raw ?? {};
    const own = pendingActivities
      .filter(({ state }) => state === STARTED)
      .map(({ activityType, lastWorkerIdentity }) => ({
        name: activityType.name,
        worker: this.workers.find(({ child }) => lastWorkerIdentity.startsWith(`${child.pid}@`)),
      }));
    const below = await Promise.all(pendingChildren.map((child) => this.activities(child.workflowId)));
    return [...own, ...below.flat()].filter(({ worker }) => worker?.isUp);
  }

  async stop() {
    for (const terminal of this.terminals) terminal.close();
    await Promise.all(this.workers.map((worker) => worker.stop()));
    await Promise.all([this.mongo.close(), this.temporal.connection.close()]);
  }
}

module.exports = { Deployment };
