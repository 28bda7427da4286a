import { loadConfig } from '../../../platform/config';
import { withCode } from '../documents';
import { load } from './load';

const SELECTION = 'ipf.archiver.candidate-selection';
const expectRefusal = (text, message) => expect(load(text)).rejects.toEqual(withCode('BAD_CONFIG', message));

describe('an unknown key', () => {
  test.each([
    ['ods.purging.retention-peroid', 'ods.purging.retention-period'],
    ['ods.purging.retentionPeriod', 'ods.purging.retention-period'],
    ['ods.purging.terminal-unit-of-work-only', 'ods.purging.terminal-unit-of-works-only'],
    [`${SELECTION}.grace-perod`, `${SELECTION}.grace-period`],
    [`${SELECTION}.initial-delay`, `${SELECTION}.scheduler.initial-delay`],
    ['tidemark.purge.verfy', 'tidemark.purge.verify'],
    ['tidemrak.purge.verify', 'tidemark.purge.verify'],
    ['ods.purgeing.retention-period', 'ods.purging.retention-period'],
    ['osd.purging.fetch-size', 'ods.purging.fetch-size'],
    ['ODS.Purging.retention-period', 'ods.purging.retention-period'],
    ['ipf.achiver.bundle.schema-version', 'ipf.archiver.bundle.schema-version'],
    ['purging.retention-period', 'ods.purging.retention-period'],
    ['ods.retention-period', 'ods.purging.retention-period'],
    ['retention-period', 'ods.purging.retention-period'],
    ['purge.verify', 'tidemark.purge.verify'],
  ])('%s is answered with %s', (key, meant) => expectRefusal(`${key} = 1`, `${key}. Did you mean ${meant}?`));

  test.each([
    ['archiver.candidate-selection.grace-period', `${SELECTION}.grace-period`],
    ['archive.everything', 'tidemark.archive.everything'],
    ['model.parent.collection', 'tidemark.model.parent.collection'],
  ])('%s, which lacks its prefix, is answered with %s', (key, meant) => expectRefusal(`${key} = 1`, meant));

  test.each(['akka.loglevel', 'ods.inquiry.port', 'ipf.mongodb.url', 'kafka.topic.retention-period', 'server.port'])(
    '%s is left to the application that shares the file',
    async (key) => expect(await load(`${key} = 1`)).toEqual(await loadConfig({})),
  );

  test('is always refused in an override', async () => {
    await expect(load('{}', ['akka.loglevel=1'])).rejects.toEqual(withCode('BAD_CONFIG', 'Unknown setting akka'));
  });

  test('that names a group is told so', () => expectRefusal('ods.purging = true', 'is a group of settings'));
});

test.each(['0', '0D', '-1Y', 'null', '""', '2', '12H', '[2Y]', '{ years = 2 }'])(
  'a retention of %s is refused',
  (value) =>
    expectRefusal(
      `ods.purging.retention-period = ${value}`,
      'ods.purging.retention-period must be a period above zero',
    ),
);

test.each([
  [`${SELECTION}.grace-period`, '0H'],
  [`${SELECTION}.grace-period`, '60M'],
  [`${SELECTION}.grace-period`, '1.5H'],
  [`${SELECTION}.initial-execution-behaviour.start-date`, '2023-02-30'],
  ['ipf.archiver.bundle.schema-version', '3'],
  ['ods.purging.fetch-size', '0'],
  ['ods.purging.parallelism', '65'],
  ['ods.purging.frequency', '5'],
  ['ods.purging.mode', 'FAST'],
  ['ods.purging.terminal-unit-of-works-only', 'ture'],
  ['ods.purging.terminal-unit-of-works-only', 'null'],
  ['ods.purging.archived-dependent-journey-types', '[PAYMENT RECALL]'],
  ['tidemark.purge.hours', '["6-6"]'],
  ['tidemark.name', '"a/b"'],
  ['tidemark.model.parent.collection', 'system.users'],
  ['tidemark.model.parent.id', '"$id"'],
  ['tidemark.model.parent.archived-at', '_id'],
  ['tidemark.model.parent.archived-at', 'meta.archivedAt'],
  ['tidemark.model.children', '[payments]'],
  ['tidemark.model.children', '[{ collection = payments, lnik = orderId }]'],
])('%s = %s is refused by name', (key, value) => expectRefusal(`${key} = ${value}`, key));

test.each([
  ['verifying in TTL mode', 'tidemark.purge.verify = true, ods.purging.mode = TTL', 'cannot be combined'],
  ['verifying without a vault', 'tidemark { purge.verify = true, vault.enabled = false }', 'needs the vault'],
  ['a DATE start without a date', `${SELECTION}.initial-execution-behaviour.window = DATE`, 'set start-date'],
  ['one topic for both', `${SELECTION}.exporter.kafka.producer.topic = IPF_ARCHIVER_BUNDLES`, 'same topic'],
  ['the parent as its own child', 'tidemark.model.children = [{ collection = unitOfWorks }]', '"unitOfWorks" twice'],
  ["a child that is Tidemark's own", 'tidemark.model.children = [{ collection = legalHolds }]', '"legalHolds"'],
  ['an archive mark over finishedAt', 'tidemark.model.parent.archived-at = finishedAt', 'would overwrite'],
  ['an archive mark over a path', 'tidemark.model.parent { archived-at = meta, id = meta.id }', 'would overwrite'],
])('%s is refused', (_name, text, message) => expectRefusal(text, message));

test('every problem is reported at once, with the value but without credentials', async () => {
  const text = 'ods.purging { mdoe = TTL, fetch-size = many }, tidemark.vault.location = "s3://ann:hunter2@bucket"';
  const { message } = await load(text).catch((error) => error);
  expect(message.split('\n')).toEqual([
    'Unknown setting ods.purging.mdoe. Did you mean ods.purging.mode?',
    'ods.purging.fetch-size must be a whole number from 1 to 100000, not "many".',
    expect.stringContaining('not "s3://…@bucket"'),
  ]);
});
