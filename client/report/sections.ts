import { type Evidence, MAX_ROWS } from '../../activities/monitor/evidence';
import { sum } from '../../domain/lists';
import { KEPT_REASONS, keptEntries } from '../../domain/purge/kept';
import type { PurgeReport } from '../../domain/purge/report';
import { FINDING_KINDS, verdictOf } from '../../domain/replica/findings';
import { dayOf, isoInstant } from '../../domain/time';
import { counted, figure } from '../../domain/words';
import type { HourCount } from '../../platform/mongo/by-hour';
import { barChart } from './chart';
import { type Content, grid, markup, paragraph, unbroken } from './html';

export interface Section {
  id: string;
  title: string;
  state: 'ok' | 'attention' | 'unchecked' | 'unused';
  headline: string;
  note: string;
  body: Content;
}

type Part = Omit<Section, 'id' | 'title'>;

const NAMED_UNITS = 10;
const USUAL_REASONS = ['unfinished', 'notArchived', 'held'];

const minute = (time: Date | string): Content => unbroken(isoInstant(+new Date(time)).slice(0, 16).replace('T', ' '));
const stateOf = (isAmiss: boolean): Section['state'] => (isAmiss ? 'attention' : 'ok');
const verdict = (text: string, isAmiss: boolean): Content =>
  unbroken(text.toLowerCase().replaceAll('_', ' '), isAmiss ? 'amiss' : '');
const unused = (note: string): Part => ({ state: 'unused', headline: 'None', note, body: null });

export function sectionsOf(evidence: Evidence): Section[] {
  return [
    { id: 'archive', title: 'Archive', ...archive(evidence) },
    { id: 'purge', title: 'Purge', ...purge(evidence) },
    { id: 'holds', title: 'Legal holds', ...holds(evidence) },
    { id: 'vault', title: 'Vault check', ...vault(evidence) },
    { id: 'replica', title: 'Replica verification', ...replica(evidence) },
    { id: 'import', title: 'Imports', ...imports(evidence) },
    { id: 'settings', title: 'Settings', ...settings(evidence) },
  ];
}

function hourly(title: string, name: string, counts: HourCount[], untilMs?: number): Content {
  const points = counts.map(({ hour, count }) => ({ atMs: hour.getTime(), values: [count] }));
  return barChart({ title, step: 'hour', series: [{ name, colour: 'blue' }], points, untilMs });
}

function archive({ archive: { status, byHour, failures, fromMs }, atMs }: Evidence): Part {
  if (!status) return unused('the archive has never run');
  const { nextWindow, windowsBehind, failed } = status;
  const archived = counted(sum(byHour.map(({ count }) => count)), 'unit');
  return {
    // One window is due for a while in every hour.
    state: stateOf(failed > 0 || windowsBehind > 1),
    headline: `${archived} archived`,
    note: `${figure(failed)} failed, ${counted(windowsBehind, 'window')} behind`,
    body: [
      paragraph(
        `Archived since ${dayOf(fromMs)}: ${archived}. The next window to select is ${nextWindow.replace('T', ' ')}:00.`,
      ),
      hourly('Archived by hour', 'units', byHour, atMs),
      grid(
        ['Unit that failed', 'Code', 'Cause', 'Last tried'],
        failures.map(({ id, code, cause, at }) => [id, unbroken(code, 'amiss'), cause, minute(at)]),
        failed,
      ),
    ],
  };
}

function purge({ purge: { reports, expiring, idleSince }, atMs }: Evidence): Part {
  const idle = idleSince && `none has run since ${idleSince}, though the daily purge is enabled`;
  const expiryChart = barChart({
    title: 'Due to expire by day, in TTL mode',
    step: 'day',
    series: [{ name: 'units', colour: 'teal' }],
    points: expiring.map((one) => ({ atMs: Date.parse(one.expiryDate), values: [one.unitOfWorksExpiring] })),
  });
  const latest = reports.at(-1);
  if (!latest) {
    if (idle) return { state: 'attention', headline: 'None', note: idle, body: null };
    if (expiring.length === 0) return unused('no purge ran in the period');
    const due = counted(sum(expiring.map((one) => one.unitOfWorksExpiring)), 'unit');
    return { state: 'ok', headline: `${due} due`, note: 'the database deletes them, in TTL mode', body: expiryChart };
  }
  const keptBy = ({ kept }: PurgeReport): number => sum(Object.values(kept));
  const day = (one: PurgeReport): string => one.executionDate.slice(0, 10);
  const reasons = keptEntries(latest.kept);
  // A purge whose worker never came back stays RUNNING after its day.
  const isUnfinished = (one: PurgeReport): boolean =>
    one.status === 'RUNNING' ? day(one) < dayOf(atMs) : one.status !== 'FINISHED';
  const days = reports
    .toReversed()
    .map((one) => [
      unbroken(day(one)),
      verdict(one.status, isUnfinished(one)),
      [one.retentionPeriod, one.earlierRules.map((rules) => `; earlier that day ${rules.retentionPeriod}`)],
      minute(one.retentionPeriodLowerBound),
      checkedInVault(one),
      one.unitOfWorksToDelete,
      one.unitOfWorksDeleted,
      keptBy(one),
    ]);
  return {
    state: stateOf(!!idle || isUnfinished(latest) || reasons.some(([reason]) => !USUAL_REASONS.includes(reason))),
    headline: `${counted(sum(reports.map((one) => one.unitOfWorksDeleted)), 'unit')} purged`,
    note: `${figure(keptBy(latest))} kept on ${day(latest)}${isUnfinished(latest) ? ', which did not finish' : ''}${idle ? `; ${idle}` : ''}`,
    body: [
      paragraph('Kept units stayed for another reason than their retention period. They count again on each day.'),
      barChart({
        title: 'Purged and kept by day',
        step: 'day',
        series: [
          { name: 'purged', colour: 'teal' },
          { name: 'kept', colour: 'amber' },
        ],
        points: reports.map((one) => ({
          atMs: Date.parse(one.executionDate),
          values: [one.unitOfWorksDeleted, keptBy(one)],
        })),
        untilMs: atMs,
      }),
      grid(
        [`Kept on ${day(latest)}, because`, 'Such as', 'Units'],
        reasons.map(([reason, count]) => [
          KEPT_REASONS[reason].replaceAll('`', ''),
          latest.keptExamples[reason]?.join(', '),
          count,
        ]),
      ),
      grid(
        ['Day', 'Status', 'Retention', 'Units from before', 'Checked in the vault', 'To delete', 'Purged', 'Kept'],
        days,
      ),
      expiryChart,
    ],
  };
}

/** Rules can change within a day, and what an earlier run deleted unchecked stays so. */
function checkedInVault(report: PurgeReport): string {
  const runs = [...report.earlierRules, report];
  const deleting = runs.filter((run, i) => run.unitOfWorksDeleted > (runs[i - 1]?.unitOfWorksDeleted ?? 0));
  const counting = deleting.length > 0 ? deleting : [report];
  if (counting.every(({ verified }) => verified)) return 'yes';
  return counting.some(({ verified }) => verified) ? 'partly' : 'no';
}

function holds({ holds: { inForce, released, protections, listed } }: Evidence): Part {
  if (inForce + released + protections === 0) return unused('no hold was in force in the period');
  const rows = listed.map((hold) => [
    hold.unit ?? markup`<code>${hold.filter}</code>`,
    hold.reason,
    [minute(hold.createdAt), ` by ${hold.author}`],
    hold.released ? [minute(hold.released.at), ` by ${hold.released.by}`] : 'in force',
  ]);
  return {
    state: 'ok',
    headline: `${figure(inForce)} in force`,
    note: `${figure(released)} released in the period`,
    body: [
      grid(['Unit or filter', 'Reason', 'Placed', 'Released'], rows, inForce + released),
      protections > 0 && paragraph(`Protected for a time after a restore: ${counted(protections, 'unit')}.`),
    ],
  };
}

function vault({ vault: check }: Evidence): Part {
  if (check.state === 'skipped')
    return { state: 'unchecked', headline: 'Not checked', note: 'left out with --no-vault-check', body: null };
  if (check.state === 'unreadable') {
    return {
      state: 'attention',
      headline: 'Not checked',
      note: 'the vault could not be read',
      body: paragraph(check.cause),
    };
  }
  const { ok, segments, bundles, bytes, location, problems } = check.verdict;
  if (segments === 0) return unused('the vault is empty');
  const rows = problems
    .slice(0, MAX_ROWS)
    .map(({ segment, problem, units }) => [
      markup`<code>${segment}</code>`,
      verdict(problem, true),
      units.slice(0, NAMED_UNITS).join(', '),
      units.length,
    ]);
  return {
    state: stateOf(!ok),
    headline: ok ? 'Sound' : counted(problems.length, 'problem'),
    note: `${counted(bundles, 'bundle')} in ${counted(segments, 'segment')}`,
    body: [
      paragraph(
        markup`Every segment at <code>${location}</code> was checked against its SHA-256 for this report: `,
        `${figure(Math.ceil(bytes / 1024))} KiB in all.`,
      ),
      grid(['Segment', 'Problem', 'Such as', 'Units'], rows, problems.length),
      hourly('Bundles by the hour in which their unit finished', 'bundles', check.byHour),
    ],
  };
}

function replica({ replica: reports }: Evidence): Part {
  if (reports.length === 0) return unused('nothing has been verified');
  const differing = reports.filter((one) => verdictOf(one).state === 'differs');
  const rows = [...new Set([...differing, ...reports])].slice(0, MAX_ROWS).map((one) => [
    `${one.type} in ${one.replica}`,
    minute(one.finishedAt),
    // Rounding must not make a part look like the whole.
    unbroken(`${one.mode}${one.coverage === null ? '' : `, ${Math.floor(one.coverage * 10_000) / 100}%`}`),
    [verdict(verdictOf(one).state, differing.includes(one)), one.warnings.map((warning) => ` ${warning}`)],
    [...FINDING_KINDS, 'repaired' as const]
      .flatMap((kind) => (one[kind] > 0 ? `${figure(one[kind])} ${kind}` : []))
      .join(', ') || 'none',
    one.checked,
  ]);
  return {
    state: stateOf(differing.length > 0),
    headline: `${figure(reports.length - differing.length)} of ${figure(reports.length)} match`,
    note: `${counted(sum(reports.map(({ checked }) => checked)), 'key')} checked`,
    body: [
      paragraph('The newest verification of each type and replica, whenever it ran.'),
      grid(['Type and replica', 'Verified', 'Coverage', 'Result', 'Findings', 'Keys'], rows, reports.length),
    ],
  };
}

function imports({ imports: { tally, jobs }, atMs }: Evidence): Part {
  if (jobs.length === 0) return unused('no import ran in the period');
  const rows = jobs
    .slice(0, MAX_ROWS)
    .map((job) => [
      minute(job.startedDate),
      [job.fileName, markup`<small>${job.jobExecutionId}</small>`],
      [job.userName, markup`<small>${job.tenantId}</small>`],
      verdict(job.status, job.status === 'ERROR' || job.status === 'STALLED'),
      ...[job.total, job.created, job.updated, job.discarded, job.errors],
    ]);
  return {
    state: stateOf(tally.failed + tally.stalled + tally.errors > 0),
    headline: `${counted(tally.created + tally.updated, 'record')} imported`,
    note: `${counted(tally.jobs, 'job')}, ${figure(tally.failed)} with errors, ${figure(tally.stalled)} stalled`,
    body: [
      barChart({
        title: 'Incoming records by day',
        step: 'day',
        series: [
          { name: 'created', colour: 'blue' },
          { name: 'updated', colour: 'teal' },
          { name: 'discarded', colour: 'grey' },
          { name: 'failed', colour: 'red' },
        ],
        points: jobs.map((job) => ({
          atMs: +job.startedDate,
          values: [job.created, job.updated, job.discarded, job.errors],
        })),
        untilMs: atMs,
      }),
      grid(
        ['Started', 'File and job', 'User, tenant', 'Status', 'Total', 'Created', 'Updated', 'Discarded', 'Failed'],
        rows,
        jobs.length,
      ),
    ],
  };
}

function settings({ settings: status }: Evidence): Part {
  if (!status) return unused('no type of setting is declared');
  const { capturing, pending, unapplied, unrecorded, deadLetters } = status;
  return {
    state: stateOf(deadLetters > 0 || (!capturing && unapplied + unrecorded > 0)),
    headline: `${counted(pending, 'approval')} pending`,
    note: `${counted(unapplied + unrecorded, 'change')} waiting, ${counted(deadLetters, 'dead letter')}`,
    body: grid(
      ['Change capture', 'Pending approvals', 'Granted, still to apply', 'Still to record', 'Dead letters'],
      [[capturing ? 'running' : 'not running', pending, unapplied, unrecorded, deadLetters]],
    ),
  };
}
