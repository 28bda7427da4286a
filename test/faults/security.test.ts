import { randomBytes } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createKafka } from '../../platform/kafka/client';
import { KafkaConnection } from '../../platform/kafka/connection';
import { kafkaSecurity } from '../../platform/kafka/security';
import { createLog } from '../../platform/log';
import { connectMongo } from '../../platform/mongo/connection';
import { connectTemporal } from '../../platform/temporal/connection';
import { namedTemporal } from '../../platform/temporal/security';
import { KEY_PASSWORD, makeCertificates } from '../support/certificates';
import { bytesOf, countDocuments, idOf, OLD_DAY, range, seed } from '../support/data';
import { Deployment, servers } from '../support/deployment';
import { useServers } from '../support/extra-servers';
import { kafkaAcls, mongoPrivileges } from '../support/privileges';
import { API_KEY, PASSWORD, startSecuredKafka, startSecuredMongo, startTemporalGate } from '../support/secured-servers';
import { until } from '../support/until';

const EXAMPLES = join(__dirname, '..', '..', 'examples');
const log = createLog('silent');
const file = (name) => join(folder, name);
let folder, kafka, mongo, gates, admin;

useServers(async () => {
  folder = mkdtempSync(join(tmpdir(), 'tidemark-security-'));
  makeCertificates(folder);
  mongo = await startSecuredMongo(folder);
  kafka = await startSecuredKafka(folder, ['root', 'archive', 'settings', 'import', 'replica', 'nobody']);
  gates = {
    mtls: await startTemporalGate(folder, servers.temporal),
    key: await startTemporalGate(folder, servers.temporal, API_KEY),
  };
  admin = createKafka([kafka.open], 'test', log).admin();
  await admin.connect();
  // A new broker refuses its first consumer while the coordinator loads.
  await until(() => admin.describeGroups(['any']).catch(() => false));
  return async () => {
    await Promise.all([admin.disconnect(), mongo.root.close(), gates.mtls.close(), gates.key.close()]);
  };
});
afterAll(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));

const prefixed = (prefix, variables) =>
  Object.fromEntries(Object.entries(variables).map(([name, value]) => [prefix + name, value]));
const sasl = (SASL_USERNAME, SASL_PASSWORD = PASSWORD, SASL_MECHANISM = 'plain') => ({
  SASL_USERNAME,
  SASL_PASSWORD,
  SASL_MECHANISM,
});
const trusting = () => ({ TLS_CA_FILE: file('ca.crt') });
const certified = (name) => ({ ...trusting(), TLS_CERT_FILE: file(`${name}.crt`), TLS_KEY_FILE: file(`${name}.key`) });
const openKafka = async (listener, variables) =>
  KafkaConnection.open([kafka[listener]], log, await kafkaSecurity(prefixed('TIDEMARK_KAFKA_', variables)));

const signIn = (user, password = PASSWORD) => `${user}:${encodeURIComponent(password)}@`;
const mongoUrl = (who, db, options = `authSource=admin&tls=true&tlsCAFile=${file('ca.crt')}`) =>
  `mongodb://${who}${mongo.host}/${db}?${options}`;

const temporalBy = (gate) =>
  prefixed('TEMPORAL_', {
    ADDRESS: gates[gate].address,
    TLS_SERVER_CA_CERT_PATH: file('ca.crt'),
    ...(gate === 'key'
      ? { API_KEY }
      : { TLS_CLIENT_CERT_PATH: file('client.crt'), TLS_CLIENT_KEY_PATH: file('client.key') }),
  });

/** Each refusal takes seconds of retrying, so they are all tried at once. */
async function expectRefusals(cases) {
  const said = (opening) =>
    opening.then(
      () => 'It connected',
      ({ code, message }) => `${code} ${message}`,
    );
  const messages = await Promise.all(cases.map(([opening]) => said(opening)));
  expect(messages).toEqual(cases.map(([, pattern]) => expect.stringMatching(pattern)));
  expect(messages.join()).not.toContain('s3cret');
}

async function expectRoundTrip(connection, topic, values) {
  const [stopping, read] = [new AbortController(), []];
  try {
    await connection.ensureTopics([topic], 1);
    // The longest key leaves a request the least room to grow.
    await connection.publisher(topic).publish(values.map((value) => ({ key: 'k'.repeat(256), value })));
    await connection.consume({
      topic,
      groupId: topic,
      signal: stopping.signal,
      fetch: { minBytes: 1, maxBytes: 2 ** 22, maxWaitMs: 50 },
      async handle({ messages }) {
        if (read.push(...messages.map(({ value }) => value)) >= values.length) stopping.abort();
      },
    });
  } finally {
    await connection.close();
  }
  expect(read.map((value, i) => value.equals(values[i]))).toEqual(values.map(() => true));
}

describe('Kafka', () => {
  test.each([
    ['plain', 'sasl', () => ({ ...trusting(), ...sasl('root') })],
    ['scram-sha-256', 'sasl', () => ({ ...trusting(), ...sasl('scram', 'scram-s3cret', 'scram-sha-256') })],
    ['scram-sha-512', 'sasl', () => ({ ...trusting(), ...sasl('scram', 'scram-s3cret', 'SCRAM-SHA-512') })],
    ['plain-without-tls', 'clear', () => ({ TLS: 'false', ...sasl('root') })],
    [
      'certificate',
      'mtls',
      () => ({ ...certified('client'), TLS_KEY_FILE: file('encrypted.key'), TLS_KEY_PASSWORD: KEY_PASSWORD }),
    ],
  ])('is written and read by %s', async (name, listener, variables) => {
    await expectRoundTrip(await openKafka(listener, variables()), name, [Buffer.from('one'), Buffer.from('two')]);
  });

  test.each(['gzip', 'snappy', 'lz4', 'zstd'])('gives back what it compressed with %s', async (codec) => {
    const configEntries = Object.entries({ 'compression.type': codec, 'max.message.bytes': '1000000' }).map(
      ([name, value]) => ({ name, value }),
    );
    await admin.createTopics({ waitForLeaders: false, topics: [{ topic: codec, numPartitions: 1, configEntries }] });
    const texts = range(2000).map((n) => Buffer.from(`{"payment":${n}}`));
    await expectRoundTrip(await openKafka('open', {}), codec, [
      ...texts,
      randomBytes(2_500_000),
      Buffer.alloc(20_000_000, 'ab'),
    ]);
    const stored = readFileSync(file(`kafka/${codec}-0/${'0'.repeat(20)}.log`));
    expect(['none', 'gzip', 'snappy', 'lz4', 'zstd'][stored[22] & 7]).toBe(codec);
  });

  test('refusals name their remedy', () =>
    expectRefusals([
      [
        openKafka('sasl', { ...trusting(), ...sasl('root', 'wrong-s3cret') }),
        /authentication failed.*Check TIDEMARK_KAFKA_SASL_USERNAME/,
      ],
      [
        openKafka('sasl', { ...trusting(), ...sasl('scram', 'wrong-s3cret', 'scram-sha-512') }),
        /authentication failed.*its password/,
      ],
      [
        openKafka('clear', { TLS: 'false', ...sasl('scram', 'scram-s3cret', 'scram-sha-256') }),
        /Check TIDEMARK_KAFKA_SASL_MECHANISM/,
      ],
      [openKafka('sasl', sasl('root')), /not trusted. Set TIDEMARK_KAFKA_TLS_CA_FILE/],
      [openKafka('sasl', { ...sasl('root'), TLS_CA_FILE: file('stranger.crt') }), /not trusted/],
      [openKafka('sasl', trusting()), /expect SASL \(TIDEMARK_KAFKA_SASL_MECHANISM/],
      [openKafka('sasl', {}), /set TIDEMARK_KAFKA_TLS=true/],
      [openKafka('open', trusting()), /set TIDEMARK_KAFKA_TLS=false/],
      [openKafka('mtls', trusting()), /client certificate.*TIDEMARK_KAFKA_TLS_CERT_FILE/],
      [openKafka('mtls', certified('stranger')), /client certificate.*TIDEMARK_KAFKA_TLS_CERT_FILE/],
      [openKafka('mtls', { ...certified('client'), ...sasl('root') }), /takes no SASL/],
      [
        openKafka('mtls', { ...certified('client'), TLS_KEY_FILE: file('server.key') }),
        /^BAD_CONFIG.*is not the key of/,
      ],
      [
        openKafka('mtls', { ...certified('client'), TLS_KEY_FILE: file('client.crt') }),
        /^BAD_CONFIG.*holds no private key/,
      ],
      [
        openKafka('mtls', { ...certified('client'), TLS_KEY_FILE: file('encrypted.key') }),
        /^BAD_CONFIG.*TLS_KEY_PASSWORD/,
      ],
    ]));

  test('a user without ACLs is told so', async () => {
    const connection = await openKafka('sasl', { ...trusting(), ...sasl('nobody') });
    const creating = connection.ensureTopics(['denied'], 1).finally(() => connection.close());
    await expect(creating).rejects.toThrow('does not let this user see or create denied. Grant the ACLs');
  });
});

describe('MongoDB', () => {
  const open = (...parts) => connectMongo(mongoUrl(...parts), 'THE_URL');
  const tls = (more = '') => `tls=true&tlsCAFile=${file('ca.crt')}${more}`;

  test('takes a certificate for a user', async () => {
    await mongo.root.db('$external').command({ createUser: 'CN=client,O=clients', roles: [{ role: 'read', db: 'x' }] });
    await mongo.root.db('x').collection('c').insertOne({ _id: 1 });
    const db = await open('', 'x', tls(`&authMechanism=MONGODB-X509&tlsCertificateKeyFile=${file('client.pem')}`));
    expect(
      await db
        .collection('c')
        .findOne()
        .finally(() => db.client.close()),
    ).toEqual({ _id: 1 });
  });

  test('refusals name their remedy', () =>
    expectRefusals([
      [open(signIn('root', 'wrong-s3cret'), 'x'), /Authentication failed.*password in THE_URL/],
      [open(signIn('root'), 'x', tls()), /authSource/],
      [open('', 'x', tls()), /Give a user and password in THE_URL/],
      [open(signIn('root'), 'x', 'tls=true'), /not trusted. Set tlsCAFile in THE_URL/],
      [open(signIn('root'), 'x', 'authSource=admin'), /add tls=true to THE_URL/],
      [
        open('', 'x', tls(`&tlsCertificateKeyFile=${file('stranger.pem')}`)),
        /client certificate.*tlsCertificateKeyFile/,
      ],
      [open('', 'x', `tls=true&tlsCAFile=${file('absent.crt')}`), /^BAD_CONFIG.*no such file.*absent.crt/],
      [open('', 'x', tls(`&tlsCertificateKeyFile=${file('client.crt')}`)), /^BAD_CONFIG.*a certificate and its key/],
    ]));
});

test("Temporal's refusals name their remedy", () => {
  const open = async (gate, changes) => {
    const before = process.env;
    process.env = JSON.parse(JSON.stringify({ ...before, ...temporalBy(gate), ...prefixed('TEMPORAL_', changes) }));
    const naming = namedTemporal();
    process.env = before;
    return connectTemporal({ options: (await naming).connectionOptions, namespace: 'default' });
  };
  writeFileSync(file('temporal.toml'), `[profile.default]\napi_key = "${API_KEY}\n`);
  return expectRefusals([
    [open('key', { API_KEY: 'wrong-s3cret' }), /unauthorized.*Check TEMPORAL_API_KEY/],
    [open('key', { TLS_SERVER_CA_CERT_PATH: undefined }), /not trusted. Set TEMPORAL_TLS_SERVER_CA_CERT_PATH/],
    [open('key', { TLS_SERVER_NAME: 'another.test' }), /for another name/],
    [open('key', { TLS: 'false' }), /TEMPORAL_TLS=true/],
    [open('key', { ADDRESS: servers.temporal }), /TEMPORAL_TLS=false/],
    [open('key', { ADDRESS: gates.mtls.address }), /client certificate/],
    [open('key', { CONFIG_FILE: file('temporal.toml') }), /^BAD_CONFIG.*temporal.toml/],
    [open('mtls', { TLS_CLIENT_KEY_PATH: undefined }), /^BAD_CONFIG.*needs both/],
    [
      open('mtls', { TLS_CLIENT_KEY_PATH: file('absent.key') }),
      /^BAD_CONFIG TEMPORAL_TLS_CLIENT_KEY_PATH.*no such file/,
    ],
  ]);
});

/** A deployment on the secured servers, whose commands run as a user with only a role's privileges in the manual. */
class Secured extends Deployment {
  db = mongo.root.db(this.name);

  async urlFor(role, db = this.name) {
    const [users, name] = [mongo.root.db('admin'), `${db}-${role.replace(' ', '-')}`];
    await users.command({ createRole: name, privileges: mongoPrivileges(role, db), roles: [] });
    await users.command({ createUser: name, pwd: PASSWORD, roles: [name] });
    return mongoUrl(signIn(name), db);
  }

  async become(role, gate) {
    const system = role.split(' ')[0];
    const acl = kafkaAcls(system, this.name);
    if (acl.length > 0) await admin.createAcls({ acl });
    const variables = { BROKERS: kafka.sasl, ...trusting(), ...sasl(acl.length > 0 ? system : 'nobody') };
    const TIDEMARK_MONGO_URL = await this.urlFor(role);
    this.env = { ...process.env, ...temporalBy(gate), ...prefixed('TIDEMARK_KAFKA_', variables), TIDEMARK_MONGO_URL };
  }

  /** Work that lacks a privilege is retried for ever, so this ends a command at the first sign of it. */
  command(args, settings) {
    const run = this.spawn(args, { 'tidemark.log-level': 'debug', ...settings });
    run.child.stderr.on('data', () => /not authorized|does not let/i.test(run.stderr) && run.child.kill('SIGKILL'));
    return run.ended;
  }

  async expectNoSecrets() {
    const texts = this.processes.flatMap(({ stdout, stderr }) => [stdout, stderr]);
    const client = await connectTemporal({ options: { address: servers.temporal }, namespace: 'default' });
    try {
      const listing = async () => {
        const found = [];
        for await (const run of client.workflow.list({ query: `WorkflowId STARTS_WITH "${this.name}/"` }))
          found.push(run);
        return found.length > 0 && found;
      };
      for (const { workflowId, runId } of await until(listing)) {
        const history = await client.workflow.getHandle(workflowId, runId).fetchHistory();
        texts.push(String(history.constructor.encode(history).finish()));
      }
    } finally {
      await client.connection.close();
    }
    expect(texts.filter((text) => /s3cret|PRIVATE KEY/.test(text))).toEqual([]);
  }
}

describe('with only the privileges in the manual, and no secret in a log or history', () => {
  test('units are archived, held, purged, restored and given an expiry', async () => {
    const tm = new Secured({ 'ods.purging.retention-period': '2D', 'tidemark.archive.everything': true });
    await seed(tm.db, 20);
    await tm.become('archive', 'mtls');
    expect(await tm.run(`archive run --from ${OLD_DAY}`)).toMatchObject({ archived: 20, failed: 0, warnings: [] });
    const archived = await bytesOf(tm.db, { uowId: idOf(1) });

    await tm.become('purge', 'key');
    await tm.run(`hold add ${idOf(0)} --reason dispute`);
    expect(await tm.run('purge run', { 'tidemark.purge.verify': true })).toMatchObject({ unitOfWorksDeleted: 19 });
    expect(await countDocuments(tm.db)).toBe(12);

    await tm.become('restore', 'key');
    expect(await tm.run(`restore ${idOf(1)}`)).toMatchObject({ restored: 1 });
    expect(await bytesOf(tm.db, { uowId: idOf(1) })).toEqual(archived);

    await tm.become('TTL mode', 'key');
    await tm.run('purge run', { 'ods.purging.mode': 'TTL', 'ods.purging.retention-period': '20D' });
    expect(await countDocuments(tm.db, { expiresAt: /^held/ })).toBe(24);
    await tm.expectNoSecrets();
  });

  test('a file is imported', async () => {
    const tm = new Secured();
    await tm.become('import', 'mtls');
    const job = await tm.run(['import', 'run', join(EXAMPLES, 'books.mrk')]);
    expect([job.created > 0, job.created, job.errors]).toEqual([true, job.total, 0]);
    await tm.expectNoSecrets();
  });

  test('a worker applies an approved setting, and announces it', async () => {
    const tm = new Secured({
      'tidemark.settings.types': { fee: { approval: true } },
      'tidemark.settings.notifications.enabled': true,
    });
    await tm.become('settings', 'key');
    const worker = tm.spawn(['worker', '--only', 'settings']);
    const { approvalId } = await tm.run([
      'settings',
      'put',
      'fee',
      'sepa',
      join(EXAMPLES, 'settings', 'fee.json'),
      '--as',
      'alice',
    ]);
    await tm.run(`settings approve ${approvalId} --as bob`);
    await until(async () => {
      expect([worker.child.exitCode, worker.stderr]).toEqual([
        null,
        expect.not.stringMatching(/not authorized|does not let/i),
      ]);
      return (await tm.db.collection('capturePositions').countDocuments()) >= 2;
    });
    expect(await tm.db.collection('settingHistory').countDocuments()).toBe(1);
    expect(await admin.fetchTopicOffsets(`${tm.name}.DPS_CRUD_NOTIFICATION`)).toContainEqual(
      expect.objectContaining({ high: expect.not.stringMatching(/^0$/) }),
    );
    await tm.expectNoSecrets();
  });

  test('a collection is copied, and the copy repaired', async () => {
    const tm = new Secured({ 'tidemark.replica.recheck-delay': '10ms' });
    const copy = mongo.root.db(`${tm.name}-copy`);
    await seed(tm.db, 5);
    await tm.db.collection('payments').createIndex({ uowId: 1 });
    await tm.become('replica source', 'mtls');
    tm.env.TIDEMARK_REPLICA_URL = await tm.urlFor('replica copy', copy.databaseName);
    await tm.run('replica init payments');
    await copy.collection('payments').deleteOne({});
    await copy.collection('payments').insertOne({ extra: true });
    expect(await tm.run('replica verify payments --full --repair')).toMatchObject({ missing: 1, extra: 1 });
    expect(await bytesOf(copy, {}, ['payments'])).toEqual(await bytesOf(tm.db, {}, ['payments']));
    await tm.expectNoSecrets();
  });
});

test('doctor says how each server was reached, or why it was not', async () => {
  const tm = new Secured();
  const connections = async (exitCode) => {
    const { checks } = JSON.parse((await tm.spawn(['doctor', '--json']).ended).stdout);
    const first = (name) => checks.find((check) => check.name === name);
    expect(tm.processes.at(-1).child.exitCode).toBe(exitCode);
    return ['mongo', 'kafka', 'temporal'].map((name) => `${first(name).level} ${first(name).message}`);
  };
  await tm.become('archive', 'mtls');
  tm.env.TIDEMARK_MONGO_URL = mongoUrl(signIn('root'), tm.name);
  expect(await connections(0)).toEqual([
    `ok Connected to the database ${tm.name} over TLS, as root.`,
    `ok Connected to ${kafka.sasl} over TLS, as archive by plain.`,
    expect.stringContaining('ok Connected to the namespace default over TLS with a client certificate.'),
  ]);

  await seed(tm.db, 1);
  tm.env.TIDEMARK_MONGO_URL = await tm.urlFor('settings');
  tm.env.TIDEMARK_KAFKA_SASL_PASSWORD = 'wrong-s3cret';
  tm.env.TEMPORAL_TLS_CLIENT_CERT_PATH = file('absent.crt');
  expect(await connections(1)).toEqual([
    expect.stringMatching(/^fail not authorized on \w+ to execute command { \w+: "\w+" }. Grant the privileges/),
    expect.stringMatching(/^fail .*authentication failed.*its password/),
    expect.stringMatching(/^fail TEMPORAL_TLS_CLIENT_CERT_PATH .*no such file/),
  ]);
});
