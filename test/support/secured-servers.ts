import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect, createSecureServer } from 'node:http2';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { MongoClient } from 'mongodb';
import { anyFreePort } from '../../platform/local/loopback';
import { findJava } from '../../platform/local/obtain/java';
import { obtainKafkaJars } from '../../platform/local/obtain/kafka-jars';
import { start, startMongod } from './extra-servers';
import { until } from './until';

/** Every secret in these tests has "s3cret" in it, however it is encoded. */
export const PASSWORD = 'pä$$ s3cret@/:';
export const API_KEY = 'api-s3cret';

const context = { env: process.env, report: () => undefined };

/**
 * A broker with ACLs, and the certificates in `folder`. Returns the address of each listener. `users` sign in by PLAIN,
 * and the user `scram` by SCRAM. On `open`, everything is allowed.
 */
export async function startSecuredKafka(folder, users) {
  const protocols = {
    controller: 'PLAINTEXT',
    open: 'PLAINTEXT',
    sasl: 'SASL_SSL',
    clear: 'SASL_PLAINTEXT',
    mtls: 'SSL',
  };
  const ports = new Set();
  while (ports.size < 5) ports.add(await anyFreePort());
  const at = Object.fromEntries(Object.keys(protocols).map((name, i) => [name, `127.0.0.1:${[...ports][i]}`]));
  const listeners = Object.entries(at).map(([name, address]) => `${name.toUpperCase()}://${address}`);
  const accounts = users.map((user) => `user_${user}="${PASSWORD}"`).join(' ');
  const plain = `org.apache.kafka.common.security.plain.PlainLoginModule required ${accounts};`;
  const scram = 'org.apache.kafka.common.security.scram.ScramLoginModule required;';
  const config = join(folder, 'kafka.properties');
  const properties = `
    process.roles=broker,controller
    node.id=1
    log.dirs=${join(folder, 'kafka')}
    listeners=${listeners}
    advertised.listeners=${listeners.slice(1)}
    listener.security.protocol.map=${Object.entries(protocols).map(([name, protocol]) => `${name.toUpperCase()}:${protocol}`)}
    inter.broker.listener.name=OPEN
    controller.listener.names=CONTROLLER
    controller.quorum.voters=1@${at.controller}
    ssl.keystore.type=PEM
    ssl.keystore.location=${join(folder, 'server.pem')}
    ssl.truststore.type=PEM
    ssl.truststore.location=${join(folder, 'ca.crt')}
    listener.name.mtls.ssl.client.auth=required
    sasl.enabled.mechanisms=PLAIN,SCRAM-SHA-256,SCRAM-SHA-512
    listener.name.sasl.plain.sasl.jaas.config=${plain}
    listener.name.sasl.scram-sha-256.sasl.jaas.config=${scram}
    listener.name.sasl.scram-sha-512.sasl.jaas.config=${scram}
    listener.name.clear.sasl.enabled.mechanisms=PLAIN
    listener.name.clear.plain.sasl.jaas.config=${plain}
    authorizer.class.name=org.apache.kafka.metadata.authorizer.StandardAuthorizer
    super.users=User:ANONYMOUS;User:root;User:scram;User:CN=client,O=clients
    auto.create.topics.enable=false
    offsets.topic.num.partitions=1
    offsets.topic.replication.factor=1
    group.initial.rebalance.delay.ms=0
    broker.heartbeat.interval.ms=500`;
  writeFileSync(config, properties, 'latin1');
  const java = await findJava(context);
  const jvm = ['-Xmx512m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', '-Dlog4j2.level=INFO'];
  jvm.push(`-Djava.io.tmpdir=${folder}`, '-cp', join(await obtainKafkaJars(context), '*'));
  const format = ['format', `--cluster-id=${randomBytes(16).toString('base64url')}`, `--config=${config}`];
  for (const bits of [256, 512]) format.push(`--add-scram=SCRAM-SHA-${bits}=[name=scram,password=scram-s3cret]`);
  await promisify(execFile)(java, [...jvm, 'kafka.tools.StorageTool', ...format]);
  await start(java, () => [...jvm, 'kafka.Kafka', config], 'Kafka Server started');
  return at;
}

/** A replica set of one that demands TLS and a user. Returns its host and port, and a client that may do anything. */
export async function startSecuredMongo(folder) {
  writeFileSync(join(folder, 'members.key'), randomBytes(24).toString('hex'), { mode: 0o600 });
  const tlsCAFile = join(folder, 'ca.crt');
  const host = await startMongod(
    '--replSet=rs0',
    `--keyFile=${join(folder, 'members.key')}`,
    '--tlsMode=requireTLS',
    `--tlsCertificateKeyFile=${join(folder, 'server.pem')}`,
    `--tlsCAFile=${tlsCAFile}`,
    '--tlsAllowConnectionsWithoutCertificates',
  );
  const clientOf = (auth) =>
    new MongoClient(`mongodb://${host}`, { directConnection: true, tls: true, tlsCAFile, auth });
  const first = clientOf();
  try {
    const admin = first.db('admin');
    await admin.command({ replSetInitiate: { _id: 'rs0', members: [{ _id: 0, host }] } });
    await until(async () => (await admin.command({ hello: 1 })).isWritablePrimary);
    await admin.command({ createUser: 'root', pwd: PASSWORD, roles: ['root'] });
  } finally {
    await first.close();
  }
  return { host, root: clientOf({ username: 'root', password: PASSWORD }) };
}

/** Temporal's development server has no TLS or keys, so this stands before it and demands a certificate or `apiKey`. */
export async function startTemporalGate(folder, temporal, apiKey) {
  const [key, cert, ca] = ['server.key', 'server.crt', 'ca.crt'].map((name) => readFileSync(join(folder, name)));
  const gate = createSecureServer({ key, cert, ca, requestCert: !apiKey });
  const sessions = [];
  const ignore = () => undefined;
  gate.on('session', (session) => {
    const behind = connect(`http://${temporal}`).on('error', () => session.destroy());
    sessions.push(session.on('close', () => behind.destroy()));
    session.on('stream', (stream, headers) => {
      stream.on('error', ignore);
      if (!apiKey || headers.authorization === `Bearer ${apiKey}`) return relay(stream, behind, headers);
      const refusal = {
        'content-type': 'application/grpc',
        'grpc-status': 16,
        'grpc-message': 'Request unauthorized.',
      };
      stream.respond(refusal, { endStream: true });
    });
  });
  await once(gate.listen(0, '127.0.0.1'), 'listening');
  const close = () => {
    gate.close();
    for (const session of sessions) session.destroy();
  };
  return { address: `127.0.0.1:${gate.address().port}`, close };
}

const END_STREAM = 1;

function relay(stream, behind, headers) {
  if (behind.destroyed) return stream.destroy();
  const request = behind.request({ ...headers, ':scheme': 'http' }).on('error', () => stream.destroy());
  let trailers = {};
  request.on('trailers', (given) => (trailers = given));
  request.on('response', (response, flags) => {
    if (stream.destroyed || stream.closed) return;
    if (flags & END_STREAM) return stream.respond(response, { endStream: true });
    stream.respond(response, { waitForTrailers: true });
    request.pipe(stream.on('wantTrailers', () => stream.sendTrailers(trailers)));
  });
  stream.on('close', () => request.close(8)).pipe(request);
}
