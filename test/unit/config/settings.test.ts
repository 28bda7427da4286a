import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { archiveSettings, bundleConsumerSettings } from '../../../platform/archive';
import { loadConfig } from '../../../platform/config';
import { bundledModel, dataModel } from '../../../platform/config/model';
import { expirySettings, purgeSettings } from '../../../platform/purge';
import { write } from '../config-files/fixtures';
import { load } from './load';

const ROOT = join(__dirname, '../../..');
const SPECIFICATIONS = join(ROOT, '../shared/specs');
const SELECTION = 'ipf.archiver.candidate-selection';

describe('the specified defaults', () => {
  const restart = { minMs: 1000, maxMs: 5000, jitter: 0.25, maxRestarts: 5, withinMs: 600_000 };

  test('hold for archiving', async () => {
    const config = await loadConfig({});
    expect(config[`${SELECTION}.enabled`]).toBe(false);
    expect(archiveSettings(config, 'ods')).toMatchObject({
      initialWindow: { kind: 'UNDEFINED' },
      graceHours: 2,
      journeyTypes: [],
      pace: { fetchSize: 1000, frequencyMs: 10_000 },
      initialDelayMs: 60_000,
      restart: { minMs: 1000, maxMs: 1000, jitter: 0.2 },
      exporter: {
        clientId: 'ipf-achiver-candidate-exporter-client',
        maxAttempts: 5,
        minimumNumberOfCalls: 10,
        initialRetryWaitMs: 1000,
        restart,
      },
      schemaVersion: 2,
      candidatesTopic: 'IPF_ARCHIVER_CANDIDATES',
    });
    expect(bundleConsumerSettings(config)).toEqual({
      topic: 'IPF_ARCHIVER_BUNDLES',
      groupId: 'ipf-achiver-bundle-consumer-group',
      maxAttempts: 30,
      restart,
    });
  });

  test('hold for purging', async () => {
    const config = await loadConfig({});
    expect(config).toMatchObject({ 'ods.purging.enabled': false, 'ods.purging.mode': 'STANDARD' });
    expect(purgeSettings(config, 'ods')).toMatchObject({
      rules: { retention: { years: 2, months: 0, days: 0 }, terminalOnly: false, archivedDependentJourneyTypes: [] },
      rate: { fetchSize: 16, frequencyMs: 1000, parallelism: 8 },
    });
  });

  if (existsSync(SPECIFICATIONS)) {
    test.each([
      ['archive.txt', 4],
      ['purge.txt', 1],
    ])('are what the config blocks of %s give, unchanged', async (name, count) => {
      const blocks = readFileSync(join(SPECIFICATIONS, name), 'utf8').match(/^(ipf|ods)\S* (\{$[^]*?^\}|= \S+)$/gm);
      const settingsOf = (config) =>
        [archiveSettings, bundleConsumerSettings, purgeSettings].map((settings) => settings(config, 'ods'));
      expect(blocks).toHaveLength(count);
      expect(settingsOf(await load(blocks.join('\n')))).toEqual(settingsOf(await loadConfig({})));
    });
  } else {
    process.stderr.write('Not comparing the defaults with the specifications: ../shared/specs is absent.\n');
    test.skip('are what the config blocks of the specifications give, unchanged', () => {});
  }
});

test.each(readdirSync(join(ROOT, 'examples')).filter((name) => name.endsWith('.conf')))(
  'the example %s loads, and verifies what it purges',
  async (name) => {
    expect(await loadConfig({ files: [join(ROOT, 'examples', name)] })).toMatchObject({
      'tidemark.purge.verify': true,
    });
  },
);

test('1M is a minute in a frequency and a month in a retention', async () => {
  const { rate, rules } = purgeSettings(await load('ods.purging { frequency = 1M, retention-period = 1M }'), 'ods');
  expect([rate.frequencyMs, rules.retention]).toEqual([60_000, { years: 0, months: 1, days: 0 }]);
});

test('a later file wins over an earlier one, and an override over both', async () => {
  const files = [
    write({ 'a.conf': 'ods.purging { fetch-size = 1, parallelism = 1, frequency = 1ms }' }),
    write({ 'b.conf': 'ods.purging { fetch-size = 2, parallelism = 2 }' }),
  ];
  const config = await loadConfig({ files, overrides: ['ods.purging.parallelism=3'] });
  expect(purgeSettings(config, 'ods').rate).toEqual({ frequencyMs: 1, fetchSize: 2, parallelism: 3 });
});

test.each([
  ['grace-period = 365D', { graceHours: 8760 }],
  ['grace-period = 1H', { graceHours: 1 }],
  ['eligible-journey-types = null', { journeyTypes: [] }],
  ['eligible-journey-types = "PAYMENT, RECALL"', { journeyTypes: ['PAYMENT', 'RECALL'] }],
  ['initial-execution-behaviour { window = DATE, start-date = 2023-11-01 }', { initialWindow: { day: '2023-11-01' } }],
])('candidate selection takes %s', async (line, settings) => {
  expect(archiveSettings(await load(`${SELECTION}.${line}`), 'ods')).toMatchObject(settings);
});

test('a named deployment prefixes its topics and groups', async () => {
  const config = await load('tidemark.name = eu');
  expect(archiveSettings(config, 'ods').candidatesTopic).toBe('eu.IPF_ARCHIVER_CANDIDATES');
  expect(bundleConsumerSettings(config)).toMatchObject({
    topic: 'eu.IPF_ARCHIVER_BUNDLES',
    groupId: 'eu.ipf-achiver-bundle-consumer-group',
  });
});

test.each([true, false])('TTL mode waits for archiving only where it is on: %s', async (enabled) => {
  const { jobs } = expirySettings(await load(`${SELECTION}.enabled = ${enabled}`), 'ods');
  expect(jobs.includes('postpone-expiry-of-unarchived-unit-of-works')).toBe(enabled);
});

describe('the data model', () => {
  const namesOf = ({ children }) => children.map(({ collection }) => collection);

  test('is the ODS layout by default', async () => {
    const model = dataModel(await loadConfig({}));
    expect(model.parent).toMatchObject({ collection: 'unitOfWorks', id: 'uowId', archivedAt: 'archivedAt' });
    expect(namesOf(model)).toEqual(['summaries', 'payments', 'pds', 'processes', 'customObjects']);
    expect(model.children.map(({ link }) => link)).toEqual(Array(5).fill('uowId'));
  });

  test('gives another parent no children unless they are named', async () => {
    expect(dataModel(await load('tidemark.model.parent.collection = events')).children).toEqual([]);
  });

  test("links a child by the name of the parent's id, unless it has a link", async () => {
    const config = await load(`tidemark.model {
      parent { collection = orders, id = orderId }
      children = [{ collection = payments }, { collection = notes, link = order.id }]
    }`);
    expect(dataModel(config).children.map(({ link }) => link)).toEqual(['orderId', 'order.id']);
  });

  test('purges summaries even when they are not bundled', async () => {
    const config = await load('ods.summary.enabled = false');
    expect(namesOf(archiveSettings(config, 'ods').model)).not.toContain('summaries');
    expect(namesOf(purgeSettings(config, 'ods').model)).toContain('summaries');
  });

  test.each([
    [false, ['SYSTEM_EVENT', 'PROCESS_FLOW_DEFINITION']],
    [true, []],
  ])('with everything = %s leaves %j out of bundles', async (everything, values) => {
    const { children } = bundledModel(await load(`tidemark.archive.everything = ${everything}`));
    expect(children.flatMap(({ leaveOut }) => leaveOut?.values ?? [])).toEqual(values);
  });
});

test("a config survives the copy that the import processors' thread gets", async () => {
  const files = ['production.conf', 'settings/settings.conf'].map((name) => join(ROOT, 'examples', name));
  const overrides = ['tidemark.settings.http.users={alice {token = "0123456789abcdef", rights = [read]}}'];
  const config = await loadConfig({ files, overrides });
  // It names the class of each object, which a copy loses. Jest's own comparison minds the realm of the copy.
  const whole = (value) => inspect(value, { depth: null, maxArrayLength: null, maxStringLength: null });
  expect([config['tidemark.settings.types'].size, config['tidemark.settings.http.users'].size]).toEqual([2, 1]);
  expect(whole(structuredClone(config))).toBe(whole(config));
});
