// Kafka, Temporal and a replica set of three, from the programs that `tidemark up` uses.
const { mkdirSync } = require('node:fs');
const { join } = require('node:path');
const { MongoClient } = require('mongodb');
const { kafka } = require('../../../dist/platform/local/servers/kafka');
const { mongo } = require('../../../dist/platform/local/servers/mongo');
const { temporal } = require('../../../dist/platform/local/servers/temporal');
const { until } = require('./patience');
const { Service, sparePort } = require('./service');

// Each start lives for a minute or so, in which optimising Kafka's code and tidying Temporal's heap do not pay.
const env = { JAVA_TOOL_OPTIONS: '-XX:TieredStopAtLevel=1', GOGC: '400', ...process.env };

const ADJUSTED = {
  // A killed broker is let in again only when its session has run out.
  kafka: (args) => [...args, '--override', 'broker.session.timeout.ms=4000'],
  temporal: (args) => args,
  mongo: (args) => [
    ...args.filter((arg) => !arg.startsWith('--wiredTigerCacheSizeGB')),
    '--wiredTigerCacheSizeGB=0.25',
    '--oplogSize=200',
    '--quiet',
    '--setParameter=diagnosticDataCollectionEnabled=false',
  ],
};

async function serviceOf(home, server, name = server.name) {
  const ports = {};
  for (const port of server.portNames) ports[port] = await sparePort();
  mkdirSync(join(home, name));
  const prepare = await server.obtain({ env, report: () => undefined }, join(home, name));
  const { program, args } = await prepare(ports);
  const service = new Service(home, name, { program, args: ADJUSTED[server.name](args), env, ready: server.listening });
  return Object.assign(service, { address: `127.0.0.1:${ports[server.name]}` });
}

async function askMember({ address }, command) {
  const client = new MongoClient(`mongodb://${address}`, { directConnection: true, serverSelectionTimeoutMS: 2000 });
  return client
    .db('admin')
    .command(command)
    .finally(() => client.close());
}

class Servers {
  all = [];

  async start(home) {
    const members = [1, 2, 3].map((n) => serviceOf(home, mongo, `mongo-${n}`));
    this.all = await Promise.all([serviceOf(home, kafka), serviceOf(home, temporal), ...members]);
    [this.kafka, this.temporal, ...this.members] = this.all;
    await Promise.all(this.all.map((one) => one.start()));
    const replSetInitiate = {
      _id: 'rs0',
      members: this.members.map(({ address }, _id) => ({ _id, host: address })),
      settings: { electionTimeoutMillis: 4000, heartbeatIntervalMillis: 1000 },
    };
    await askMember(this.members[0], { replSetInitiate });
    await this.primary();
  }

  mongoUrl(database) {
    return `mongodb://${this.members.map(({ address }) => address).join()}/${database}?replicaSet=rs0`;
  }

  /** Waits until there is one, and the other two follow it. */
  primary() {
    return until('a primary with two secondaries', async () => {
      const hellos = await Promise.all(this.members.map((member) => askMember(member, { hello: 1 })));
      const followers = hellos.filter(({ secondary }) => secondary);
      return followers.length === 2 && this.members.find((_, i) => hellos[i].isWritablePrimary);
    });
  }

  stop() {
    return Promise.all(this.all.map((one) => one.stop()));
  }
}

module.exports = { askMember, Servers };
