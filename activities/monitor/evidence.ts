import { messageOf } from '../../domain/errors';
import type { DataModel } from '../../domain/model';
import type { ExpiryReport } from '../../domain/purge/expiry';
import type { PurgeReport } from '../../domain/purge/report';
import { withoutCredentials } from '../../domain/secrets';
import { type Day, DAY_MS, dayOf, startOfDayMs } from '../../domain/time';
import { archiveSettings } from '../../platform/archive/index';
import { dataModel } from '../../platform/config/model';
import type { HourCount } from '../../platform/mongo/by-hour';
import { hasSettingTypes } from '../../platform/settings/index';
import { vaultSettings } from '../../platform/vault/index';
import { type Failure, Ledger } from '../archive/ledger';
import type { Job } from '../job';
import { type Hold, Holds } from '../purge/holds';
import { Reports } from '../purge/reports';
import { expiryReportsSince } from '../purge/ttl/tasks';
import { Reports as ReplicaReports, type VerifyReport } from '../replica/arch/reports';
import { type SettingsStatus, settingsStatus } from '../settings/status';
import { Vault } from '../vault/index';
import { type Verdict, verifyVault } from '../vault/verify';
import { type ArchiveStatus, archiveStatus } from './archive';
import { type ImportRow, importRows, type ImportTally, importTally } from './imports';

/** The most rows that a list of the report has. */
export const MAX_ROWS = 100;
/** Receipts last this long, and more hours would not fit a chart. */
const MAX_HOURLY_DAYS = 30;

export type VaultCheck =
  | { state: 'skipped' }
  | { state: 'unreadable'; cause: string }
  | { state: 'checked'; verdict: Verdict; byHour: HourCount[] };

/** What the stores say of a period that ends now. */
export interface Evidence {
  deployment: string;
  database: string;
  collection: string;
  fromMs: number;
  atMs: number;
  archive: { status: ArchiveStatus | null; fromMs: number; byHour: HourCount[]; failures: Failure[] };
  /** `idleSince` is the day of the last purge, if the config asks for one each day and it has missed one. */
  purge: { reports: PurgeReport[]; expiring: ExpiryReport[]; idleSince: Day | null };
  holds: { inForce: number; released: number; protections: number; listed: Hold[] };
  vault: VaultCheck;
  replica: VerifyReport[];
  imports: { tally: ImportTally; jobs: ImportRow[] };
  settings: SettingsStatus | null;
}

export async function gatherEvidence(job: Job, days: number, checkVault: boolean): Promise<Evidence> {
  const { config, deployment } = job.connections;
  const [model, atMs] = [dataModel(config), job.now()];
  const startOf = (count: number): number => startOfDayMs(dayOf(atMs)) - (count - 1) * DAY_MS;
  const [fromMs, hourlyDays] = [startOf(days), Math.min(days, MAX_HOURLY_DAYS)];
  const ledger = new Ledger(job, model);
  return {
    deployment,
    database: job.db.databaseName,
    collection: model.parent.collection,
    fromMs,
    atMs,
    archive: {
      status: await archiveStatus(job, archiveSettings(config, job.db.databaseName)),
      fromMs: startOf(hourlyDays),
      byHour: await ledger.archivedByHour(startOf(hourlyDays)),
      failures: await ledger.listFailures(MAX_ROWS),
    },
    purge: {
      reports: await new Reports(job, model).since(dayOf(fromMs)),
      expiring: await expiryReportsSince(job, model, dayOf(fromMs)),
      idleSince: await purgeIdleSince(job, model),
    },
    holds: await holdsSince(job, model, fromMs),
    replica: await new ReplicaReports(job.db, deployment).newest({}),
    imports: { tally: await importTally(job, fromMs), jobs: await importRows(job, fromMs) },
    settings: hasSettingTypes(config) ? await settingsStatus(job) : null,
    vault: checkVault ? await vaultCheck(job, model, hourlyDays) : { state: 'skipped' },
  };
}

async function purgeIdleSince(job: Job, model: DataModel): Promise<Day | null> {
  const { config } = job.connections;
  if (!config['ods.purging.enabled'] || config['ods.purging.mode'] === 'TTL') return null;
  const reports = new Reports(job, model);
  const id = await reports.latestId();
  const latest = id !== undefined && reports.isOursBefore(id, dayOf(job.now() - DAY_MS)) && (await reports.read(id));
  return latest ? dayOf(latest.executionDate.getTime()) : null;
}

async function holdsSince(job: Job, { parent }: DataModel, fromMs: number): Promise<Evidence['holds']> {
  const holds = new Holds(job.db, parent);
  const [legal, released] = [
    { released: null, until: null },
    { until: null, 'released.at': { $gte: new Date(fromMs) } },
  ];
  return {
    inForce: await holds.count(legal),
    released: await holds.count(released),
    protections: await holds.count({ released: null, until: { $gt: new Date(job.now()) } }),
    listed: [
      ...(await holds.find(legal, { limit: MAX_ROWS })),
      ...(await holds.find(released, { limit: MAX_ROWS })),
    ].slice(0, MAX_ROWS),
  };
}

/** A vault that is out of reach is a finding, and no reason to withhold the rest. */
async function vaultCheck(job: Job, { parent }: DataModel, days: number): Promise<VaultCheck> {
  try {
    const vault = await Vault.open(job, vaultSettings(job.connections.config));
    const verdict = await verifyVault(job, vault, { deep: false });
    return { state: 'checked', verdict, byHour: await vault.catalog.bundlesByHour(parent.collection, days) };
  } catch (error) {
    job.signal.throwIfAborted();
    return { state: 'unreadable', cause: withoutCredentials(messageOf(error)) };
  }
}
