import { groupBy } from '../../domain/lists';

/** Every metric, without its prefix. Dashboards and alerts depend on these names; docs/monitoring.md lists them. */
export const METRICS = {
  server_up: 'Whether the server answered this worker.',
  reading_ok: 'Whether a group of metrics could be read in time.',
  activity_failures_total: 'Attempts at activities that failed in this worker.',
  failed_workflows: 'Workflows that failed in the last hour.',
  consumer_lag_messages: 'Messages that a consumer group has still to handle.',
  archive_backlog_age_seconds: 'Time since the oldest unit that is not archived left the grace period.',
  archive_units_per_second: 'Units archived per second, over the last five minutes.',
  archive_failed_units: 'Units that the archiver has set aside.',
  purge_deleted_units: 'Units that the latest daily purge has deleted.',
  purge_pending_units: 'Units that the latest daily purge has still to delete.',
  purge_kept_units: 'Units that the latest daily purge has kept.',
  purge_finished_timestamp_seconds: 'When a purge last finished.',
  import_records: 'Records of the import jobs that are running or ended in the last 24 hours.',
  import_stalled_jobs: 'Import jobs that are stalled.',
  settings_waiting_changes: 'Granted approvals still to apply, and settings still to record.',
  settings_dead_letters: 'Changes that capture has given up on.',
  replica_differences: 'Keys that the newest verification left missing, extra, different or unknown.',
  replica_verified_timestamp_seconds: 'When the newest verification finished.',
} as const;

export type Sample = [name: keyof typeof METRICS, value: number, labels?: Record<string, string>];

export const CONTENT_TYPE = 'text/plain; version=0.0.4; charset=utf-8';

/** Prometheus's text format. */
export function exposition(samples: Sample[]): string {
  const families = [...groupBy(samples, ([name]) => name)].flatMap(([name, family]) => [
    `# HELP tidemark_${name} ${METRICS[name]}`,
    `# TYPE tidemark_${name} ${name.endsWith('_total') ? 'counter' : 'gauge'}`,
    ...family.map(([, value, labels = {}]) => {
      const pairs = Object.entries(labels).map(([label, text]) => `${label}="${escaped(text)}"`);
      return `tidemark_${name}{${pairs.join(',')}} ${value}`;
    }),
  ]);
  return `${families.join('\n')}\n`;
}

function escaped(text: string): string {
  return text.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n');
}
