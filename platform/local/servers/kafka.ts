import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { TidemarkError } from '../../../domain/errors';
import { run } from '../commands';
import { causeIn } from '../diagnosis';
import { LOOPBACK } from '../loopback';
import { findJava } from '../obtain/java';
import { obtainKafkaJars } from '../obtain/kafka-jars';
import type { Ports } from '../state';
import type { Server } from './server';

const CONFIG_FILE = 'server.properties';
const DATA_FOLDER = 'data';
const TEN_YEARS_IN_MINUTES = 10 * 365 * 24 * 60;

export const kafka: Server = {
  name: 'kafka',
  title: 'Kafka',
  portNames: ['kafka', 'kafkaController'],
  listening: /Kafka Server started/,

  async obtain(context, folder) {
    const program = await findJava(context);
    const jars = await obtainKafkaJars(context);
    // The Log4j 2 of a KAFKA_HOME would otherwise log errors only, and so never the line that we wait for.
    const jvm = ['-Xmx768m', '-XX:+UseSerialGC', '-Dlog4j2.level=INFO', '-cp', join(jars, '*')];

    return async (ports) => {
      await writeFile(join(folder, CONFIG_FILE), brokerConfig(ports));
      if (!existsSync(join(folder, DATA_FOLDER, 'meta.properties'))) {
        const clusterId = randomBytes(16).toString('base64url');
        const format = ['kafka.tools.StorageTool', 'format', `--cluster-id=${clusterId}`, `--config=${CONFIG_FILE}`];
        const { ok, output } = await run(program, ['-XX:TieredStopAtLevel=1', ...jvm, ...format], {
          env: context.env,
          cwd: folder,
        });
        if (!ok) throw new TidemarkError('SERVER_UNAVAILABLE', `Kafka could not format ${folder}:\n${causeIn(output)}`);
      }
      return { program, args: [...jvm, 'kafka.Kafka', CONFIG_FILE] };
    };
  },
};

function brokerConfig(ports: Ports): string {
  const broker = `PLAINTEXT://${LOOPBACK}:${ports.kafka}`;
  const controller = `${LOOPBACK}:${ports.kafkaController}`;
  const settings = {
    'process.roles': 'broker,controller',
    'node.id': 1,
    'log.dirs': DATA_FOLDER,
    listeners: `${broker},CONTROLLER://${controller}`,
    'advertised.listeners': broker,
    'controller.listener.names': 'CONTROLLER',
    'controller.quorum.voters': `1@${controller}`,
    // Starting and stopping each wait for a few of these heartbeats.
    'broker.heartbeat.interval.ms': 500,
    'auto.create.topics.enable': false,
    // Retention goes by a record's own timestamp, which may be years back.
    'log.retention.ms': -1,
    // Offsets must last as long as the messages, or a home that was left alone would consume everything again.
    'offsets.retention.minutes': TEN_YEARS_IN_MINUTES,
    'offsets.topic.num.partitions': 1,
    'offsets.topic.replication.factor': 1,
    'transaction.state.log.min.isr': 1,
    'transaction.state.log.replication.factor': 1,
    'group.initial.rebalance.delay.ms': 0,
    'group.min.session.timeout.ms': 6000,
  };
  return Object.entries(settings)
    .map(([key, value]) => `${key}=${value}\n`)
    .join('');
}
