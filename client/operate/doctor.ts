import { archiveIndexes, archiverGroup } from '../../activities/archive/index';
import { refuseActiveExpiry, requireTransactions } from '../../activities/purge/guards';
import { purgeIndexes } from '../../activities/purge/queries';
import { ExpiryStore } from '../../activities/purge/ttl/state';
import { vaultGroup } from '../../activities/vault/index';
import { SYSTEMS, taskQueue } from '../../domain/names';
import { counted } from '../../domain/words';
import { archiveSettings } from '../../platform/archive/index';
import { dataModel } from '../../platform/config/model';
import { describeKafkaSecurity } from '../../platform/kafka/security';
import { describeMongoSecurity } from '../../platform/mongo/connection';
import { createIndexCommand, missingIndexes } from '../../platform/mongo/indexes';
import { absentCollections, modelWarnings } from '../../platform/mongo/model-check';
import { hasSettingTypes } from '../../platform/settings/index';
import { missingSearchAttributes } from '../../platform/temporal/connection';
import { isPolled } from '../../platform/temporal/pollers';
import { describeTemporalSecurity } from '../../platform/temporal/security';
import type { Handler } from '../action';
import { explained, table } from '../output';
import { findStandings, isOutdated } from '../schedules/standing';
import type { Session } from '../session';
import { settingsFindings } from '../settings/status';
import { purgeSettings } from '../../platform/purge/index';

export type Finding = [level: 'ok' | 'warn' | 'fail', message: string];
type Check = (session: Session) => Promise<Finding[]>;

/** It changes nothing. A check whose server has failed already is left out. */
export const doctor: Handler = async (session) => {
  const checks = [{ name: 'config', level: 'ok', message: 'Every setting is known and valid.' }];
  const run = async (name: string, check: Check): Promise<boolean> => {
    const findings = await check(session).catch((error: unknown): Finding[] => [['fail', explained(error)]]);
    checks.push(...findings.map(([level, message]) => ({ name, level, message })));
    return findings.every(([level]) => level !== 'fail');
  };
  const [mongo, kafka, temporal] = [
    await run('mongo', checkMongo),
    await run('kafka', checkKafka),
    await run('temporal', checkTemporal),
  ];
  if (mongo) await run('indexes', checkIndexes);
  if (mongo) await run('purge', checkPurge);
  if (mongo && hasSettingTypes(session.config)) await run('settings', settingsFindings);
  if (mongo && kafka) await run('topics', checkTopics);
  if (mongo && temporal) await run('schedules', checkSchedules);
  if (session.config['tidemark.vault.enabled']) await run('vault', checkVault);
  const ok = checks.every(({ level }) => level !== 'fail');
  return {
    json: { ok, checks },
    text: table(checks.map(({ level, name, message }) => [level, name, message])),
    failed: !ok,
  };
};

const checkMongo: Check = async ({ connections, config }) => {
  const db = await connections.mongo();
  const warnings = await modelWarnings(db, dataModel(config));
  return [
    ['ok', `Connected to the database ${db.databaseName}${describeMongoSecurity(db)}.`],
    ...warnings.map((text): Finding => ['warn', text]),
  ];
};

const checkKafka: Check = async ({ connections }) => {
  await connections.kafka();
  const how = describeKafkaSecurity(await connections.endpoints.kafkaSecurity());
  return [['ok', `Connected to ${(await connections.endpoints.kafkaBrokers()).join(', ')}${how}.`]];
};

const checkTemporal: Check = async ({ connections }) => {
  const client = await connections.temporal();
  const missing = (await missingSearchAttributes(client)) ?? [];
  const later = missing.length > 0 ? ` The first run registers the search attributes ${missing.join(', ')}.` : '';
  const how = describeTemporalSecurity((await connections.endpoints.temporal()).options);
  return [['ok', `Connected to the namespace ${client.options.namespace}${how}.${later}`]];
};

const checkIndexes: Check = async ({ connections, config }) => {
  const [db, model] = [await connections.mongo(), dataModel(config)];
  const absent = await absentCollections(db, model);
  const needed = [...archiveIndexes(model), ...purgeIndexes(model)].filter(
    ({ collection }) => !absent.includes(collection),
  );
  const commands = new Set((await missingIndexes(db, needed)).map(createIndexCommand));
  if (commands.size === 0) return [['ok', 'None is missing.']];
  const remedy = config['ods.persistence.indexing.enabled']
    ? 'The first run creates it, or run'
    : 'Indexing is off, so run';
  return [...commands].map((command) => ['warn', `One is missing. ${remedy} ${command}`]);
};

const checkPurge: Check = async (session) => {
  const job = await session.job();
  const settings = purgeSettings(session.config, job.db.databaseName);
  if (session.config['ods.purging.mode'] === 'TTL') {
    const active = (await new ExpiryStore(job.db, settings.model.parent).read())?.phase === 'active';
    return [
      active
        ? ['ok', 'The TTL indexes are deleting.']
        : ['warn', 'TTL mode is not in effect. Run `tidemark schedule apply`.'],
    ];
  }
  await refuseActiveExpiry(job, settings);
  await requireTransactions(job);
  return [['ok', 'MongoDB has the transactions that a STANDARD purge needs.']];
};

const checkTopics: Check = async (session) => {
  const [job, kafka] = [await session.job(), await session.connections.kafka()];
  const { candidatesTopic, bundlesTopic, consumers, vault } = archiveSettings(session.config, job.db.databaseName);
  const check = async (topic: string, group: string | null): Promise<Finding> => {
    if (!(await kafka.hasTopic(topic))) return ['warn', `${topic} does not exist. The first archive run creates it.`];
    const { partitions } = await kafka.describeTopic(topic);
    const size = `${topic} has ${counted(partitions, 'partition')}`;
    if (partitions < consumers) return ['warn', `${size}, fewer than tidemark.archive.consumers. Add partitions.`];
    return [
      'ok',
      group ? `${size}; ${group} is ${counted(await kafka.lag(topic, group), 'message')} behind.` : `${size}.`,
    ];
  };
  return [await check(candidatesTopic, archiverGroup(job)), await check(bundlesTopic, vault && vaultGroup(job))];
};

const checkSchedules: Check = async (session) => {
  const standings = await findStandings(session);
  const findings = standings
    .filter(isOutdated)
    .map(({ id, actual }): Finding => [
      'warn',
      `${id} ${actual ? 'does not match this config' : 'has not been created'}. Run \`tidemark schedule apply\`.`,
    ]);
  for (const system of SYSTEMS.filter((one) => standings.some((found) => found.system === one && found.actual))) {
    if (await isPolled(await session.connections.temporal(), taskQueue(session.deployment, system))) continue;
    findings.push(['warn', `${system} is scheduled, but no worker runs it. Start \`tidemark worker\`.`]);
  }
  return findings.length > 0 ? findings : [['ok', 'They match the config.']];
};

const checkVault: Check = async ({ connections }) => {
  const store = await connections.objectStore(null);
  await store.check();
  return [['ok', `${store.location} is usable. \`tidemark vault verify\` checks what it holds.`]];
};
