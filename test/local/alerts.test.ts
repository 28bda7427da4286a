import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse, stringify } from 'yaml';
import { findOnPath, run } from '../../platform/local/commands';
import { Sandbox } from '../support/sandbox';

const RULES = join(__dirname, '../../examples/alerts.yml');
const MINUTES = 50 * 60;

const sandbox = new Sandbox();
afterAll(() => sandbox.cleanUp());

/** A series, and how it goes in a sound and in a troubled deployment: its first value, and its step each minute. */
const SERIES = [
  ['up{job="tidemark"}', '1+0', '0+0'],
  ['tidemark_server_up', '1+0', '0+0'],
  ['tidemark_reading_ok', '1+0', '0+0'],
  ['tidemark_activity_failures_total', '7+0', '0+1'],
  ['tidemark_failed_workflows', '0+0', '1+0'],
  ['tidemark_consumer_lag_messages', '200+0', '0+100'],
  ['tidemark_archive_backlog_age_seconds', '3600+0', '0+60'],
  ['tidemark_archive_failed_units', '0+0', '1+0'],
  ['tidemark_purge_finished_timestamp_seconds{deployment="old"}', '1+60', '1+0'],
  ['tidemark_purge_finished_timestamp_seconds{deployment="new"}', '0+60', '0+0'],
  ['tidemark_purge_kept_units{reason="held"}', '5+0', '5+0'],
  ['tidemark_purge_kept_units{reason="segmentDamaged"}', '0+0', '1+0'],
  ['tidemark_import_stalled_jobs', '0+0', '1+0'],
  ['tidemark_settings_waiting_changes', '0+0', '1+0'],
  ['tidemark_settings_dead_letters', '0+0', '1+0'],
  ['tidemark_replica_differences', '0+0', '1+0'],
];

function scenario(column, firing) {
  const exp_samples = firing.map((name) => ({ labels: `{alertname="${name}"}`, value: 1 }));
  return {
    input_series: SERIES.map((row) => ({ series: row[0], values: `${row[column]}x${MINUTES}` })),
    promql_expr_test: [
      { expr: 'count by (alertname) (ALERTS{alertstate="firing"})', eval_time: `${MINUTES}m`, exp_samples },
    ],
    interval: '1m',
  };
}

test('Prometheus fires no example alert for a sound deployment, and each once for a troubled one', async () => {
  const promtool = await findOnPath('promtool', process.env);
  if (!promtool) return console.warn("Skipped: the test of the alerts needs Prometheus's promtool on PATH.");
  const names = parse(readFileSync(RULES, 'utf8')).groups.flatMap(({ rules }) => rules.map(({ alert }) => alert));
  const file = join(sandbox.folder(), 'tests.yml');
  writeFileSync(file, stringify({ rule_files: [RULES], tests: [scenario(1, []), scenario(2, names)] }));
  expect(await run(promtool, ['test', 'rules', file], { env: process.env })).toEqual({
    ok: true,
    output: expect.stringContaining('SUCCESS'),
  });
});
