import { archiverGroup } from '../../activities/archive/index';
import { Ledger } from '../../activities/archive/ledger';
import { Bus } from '../../activities/import/bus';
import type { Job } from '../../activities/job';
import { backlogAgeMs } from '../../activities/monitor/archive';
import { importTally } from '../../activities/monitor/imports';
import { Reports } from '../../activities/purge/reports';
import { Reports as ReplicaReports } from '../../activities/replica/arch/reports';
import { settingsStatus } from '../../activities/settings/status';
import { vaultGroup } from '../../activities/vault/index';
import { OUTCOMES } from '../../domain/import/run/outcome';
import { sharedName, type System } from '../../domain/names';
import { KEPT_REASONS, type KeptReason } from '../../domain/purge/kept';
import { SEARCH_ATTRIBUTES } from '../../domain/steering';
import { DAY_MS, HOUR_MS, isoInstant, MINUTE_MS, SECOND_MS } from '../../domain/time';
import { archiveSettings } from '../../platform/archive/index';
import { dataModel } from '../../platform/config/model';
import type { Sample } from './exposition';

const RATE_OVER_MS = 5 * MINUTE_MS;

const seconds = (ms: number): number => Math.floor(ms / SECOND_MS);

/** What MongoDB says of each system. A figure that does not exist yet is left out, since a zero would mislead. */
export const SYSTEM_READINGS: Record<System, (job: Job) => Promise<Sample[]>> = {
  async archive(job) {
    const settings = archiveSettings(job.connections.config, job.db.databaseName);
    const ledger = new Ledger(job, settings.model);
    const ageMs = await backlogAgeMs(job, settings);
    if (ageMs === null) return [];
    return [
      ['archive_backlog_age_seconds', seconds(ageMs)],
      ['archive_units_per_second', (await ledger.archivedSince(job.now() - RATE_OVER_MS)) / seconds(RATE_OVER_MS)],
      ['archive_failed_units', await ledger.countFailures()],
    ];
  },

  async purge(job) {
    // Reports from before a change to TTL mode would look like a purge that has stopped.
    if (job.connections.config['ods.purging.mode'] === 'TTL') return [];
    const reports = new Reports(job, dataModel(job.connections.config));
    const id = await reports.latestId();
    const report = id === undefined ? undefined : await reports.current(id);
    if (!report) return [];
    const reasons = Object.keys(KEPT_REASONS) as KeptReason[];
    return [
      ['purge_deleted_units', report.unitOfWorksDeleted],
      ['purge_pending_units', report.unitOfWorksToDelete - report.unitOfWorksDeleted],
      ['purge_finished_timestamp_seconds', seconds((await reports.lastFinishedAt())?.getTime() ?? 0)],
      ...reasons.map((reason): Sample => ['purge_kept_units', report.kept[reason] ?? 0, { reason }]),
    ];
  },

  async import(job) {
    const tally = await importTally(job, job.now() - DAY_MS);
    return [
      ['import_stalled_jobs', tally.stalled],
      ...[...OUTCOMES, 'pending' as const].map((outcome): Sample => ['import_records', tally[outcome], { outcome }]),
    ];
  },

  async settings(job) {
    const { unapplied, unrecorded, deadLetters } = await settingsStatus(job);
    return [
      ['settings_waiting_changes', unapplied + unrecorded],
      ['settings_dead_letters', deadLetters],
    ];
  },

  async replica(job) {
    const reports = await new ReplicaReports(job.db, job.connections.deployment).newest({});
    return reports.flatMap(({ type, replica, missing, extra, different, unknown, repaired, finishedAt }): Sample[] => [
      ['replica_differences', missing + extra + different + unknown - repaired, { type, replica }],
      ['replica_verified_timestamp_seconds', seconds(Date.parse(finishedAt)), { type, replica }],
    ]);
  },
};

export async function consumerLag(job: Job, systems: readonly System[]): Promise<Sample[]> {
  const samples: Sample[] = [];
  for (const [group, topic] of consumersOf(job, systems)) {
    const kafka = await job.connections.kafka();
    if (await kafka.hasTopic(topic))
      samples.push(['consumer_lag_messages', await kafka.lag(topic, group), { group, topic }]);
  }
  return samples;
}

function consumersOf(job: Job, systems: readonly System[]): Array<[group: string, topic: string]> {
  const { config, deployment } = job.connections;
  const consumers: Array<[string, string]> = [];
  if (systems.includes('archive')) {
    const { candidatesTopic, bundlesTopic, vault } = archiveSettings(config, job.db.databaseName);
    consumers.push([archiverGroup(job), candidatesTopic]);
    if (vault) consumers.push([vaultGroup(job), bundlesTopic]);
  }
  for (const type of systems.includes('import') ? new Set(config['tidemark.import.processors']) : []) {
    consumers.push([sharedName(deployment, `tidemark-import-${type}`), new Bus(job.connections).topic(type)]);
  }
  return consumers;
}

export async function failedWorkflows({ connections }: Job, systems: readonly System[]): Promise<Sample[]> {
  const client = await connections.temporal();
  const failed = `ExecutionStatus = 'Failed' AND CloseTime > '${isoInstant(Date.now() - HOUR_MS)}'`;
  const ours = `${SEARCH_ATTRIBUTES.deployment.name} = '${connections.deployment}' AND ${failed}`;
  const countOf = async (system: System): Promise<Sample> => {
    const { count } = await client.workflow.count(`${ours} AND ${SEARCH_ATTRIBUTES.system.name} = '${system}'`);
    return ['failed_workflows', count, { system }];
  };
  return Promise.all(systems.map(countOf));
}
