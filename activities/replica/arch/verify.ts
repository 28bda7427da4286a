import { TidemarkError } from '../../../domain/errors';
import { chunksByWeight } from '../../../domain/lists';
import { type Finding, REPAIRABLE } from '../../../domain/replica/findings';
import type { Pins, ReplicaSettings, VerifySettings } from '../../../domain/replica/settings';
import { isoInstant } from '../../../domain/time';
import { type Job, SLICE_MS } from '../../job';
import { Links } from './links';
import { unlessSilent } from './objects';
import { Findings, Reports, type VerifyReport } from './reports';
import { Walk } from './walk';

export interface VerifyRun {
  settings: VerifySettings;
  type: string;
  /** Tells this verification from every other. */
  run: string;
}

export interface CheckCursor {
  /** Where a full verification goes on. */
  from: string | null;
  done: boolean;
  checked: number;
  found: number;
  /** About how many keys there are. Null if the Source does not say. */
  estimate: number | null;
  warnings: string[];
  pins?: Pins;
}

export interface RepairCursor {
  /** An index into REPAIRABLE. */
  kind: number;
  after: string | null;
  done: number;
}

/** Every batch of suspects costs the recheck's delay, so they are large. */
const SUSPECTS_AT_ONCE = 20_000;
const SUSPECT_CHARACTERS = 4_000_000;
const REPAIRS_AT_ONCE = 2000;
const V1_IS_BLIND = 'The replica seems to lack documents, which the samples of the V1 API cannot find. Use --full.';

/** Without a cursor it begins, by refusing what must not be compared. */
export function checkSlice(job: Job, input: VerifyRun & { cursor: CheckCursor | null }): Promise<CheckCursor> {
  const { settings, type, run } = input;
  return Links.use(job, { settings, pins: input.cursor?.pins }, async (links) => {
    const cursor = input.cursor ?? (await begin(links, input));
    if (settings.full) return checkRanges(links, input, cursor);
    const [{ route }, { recheck, sampleSize: size }] = [links, settings];
    const { checked, findings, warning } = await links.replica('checkSamples', { type, size, route, recheck });
    await new Findings(job.db, run).add(findings);
    return {
      ...cursor,
      done: true,
      checked,
      found: findings.length,
      warnings: [...cursor.warnings, ...(warning ? [warning] : [])],
    };
  });
}

async function begin(links: Links, { settings, type }: VerifyRun): Promise<CheckCursor> {
  const { sources, replica } = await (settings.full ? links.describe(type) : describePatiently(links, settings, type));
  if (settings.full && sources.includes(null)) {
    throw new TidemarkError(
      'BAD_USAGE',
      "--full needs MongoDB's Source in every zone. Leave it out, to verify by samples.",
    );
  }
  const known = sources.every(Boolean) ? sources.reduce((total, one) => total + (one?.count ?? 0), 0) : null;
  const blind =
    !settings.full && settings.route.api === 'v1' && (known === null ? replica.count === 0 : known > replica.count);
  return {
    from: null,
    done: false,
    checked: 0,
    found: 0,
    estimate: known === null ? null : Math.max(known, replica.count),
    warnings: blind ? [V1_IS_BLIND] : [],
    pins: links.route.pins,
  };
}

/** A silent zone makes keys unknown, and does not fail the run. */
function describePatiently(links: Links, { route }: ReplicaSettings, type: string): ReturnType<Links['describe']> {
  return links.describe(type, (zone, request) => unlessSilent({ ...links.job, route, type }, zone, request));
}

async function checkRanges(links: Links, { settings, type, run }: VerifyRun, start: CheckCursor): Promise<CheckCursor> {
  const { job, route } = links;
  const { recheck } = settings;
  const cursor = { ...start };
  const suspects: string[] = [];
  const endMs = job.now() + SLICE_MS;
  for await (const step of new Walk(links, type).from(start.from)) {
    for (const key of step.suspects) suspects.push(key);
    Object.assign(cursor, { from: step.next, done: step.next === null, checked: cursor.checked + step.checked });
    job.progress({ done: cursor.checked, total: cursor.estimate });
    if (job.now() >= endMs || suspects.length >= SUSPECTS_AT_ONCE) break;
  }
  for (const keys of chunksByWeight(suspects, SUSPECT_CHARACTERS, (key) => key.length + 50)) {
    const findings = await links.replica('checkKeys', { type, keys, route, recheck });
    await new Findings(job.db, run).add(findings);
    cursor.found += findings.length;
  }
  return cursor;
}

/** Works from the stored findings, so that a retry loses none that the failed attempt had repaired. */
export function repairSlice(
  job: Job,
  input: VerifyRun & { cursor: RepairCursor; found: number; pins?: Pins },
): Promise<RepairCursor> {
  const { settings, type, run } = input;
  return Links.use(job, input, async (links) => {
    const findings = new Findings(job.db, run);
    let { kind, after, done } = input.cursor;
    if (done === 0) await prepare(links, settings, type);
    for (const endMs = job.now() + SLICE_MS; kind < REPAIRABLE.length;) {
      const page = await findings.page(REPAIRABLE[kind]!, after, REPAIRS_AT_ONCE);
      const keys = page.map(({ key }) => key);
      if (keys.length > 0)
        await findings.settle(keys, await links.replica('repair', { type, keys, route: links.route, online: false }));
      [kind, after] = page.length < REPAIRS_AT_ONCE ? [kind + 1, null] : [kind, page.at(-1)?._id ?? null];
      job.progress({ done: (done += keys.length), total: input.found });
      if (job.now() >= endMs) break;
    }
    return { kind, after, done };
  });
}

async function prepare(links: Links, settings: ReplicaSettings, type: string): Promise<void> {
  const { sources, replica } = await describePatiently(links, settings, type);
  if (replica.uuid === null && sources[0]) await links.replica('prepare', { type, collation: sources[0].collation });
}

export async function saveReport(
  job: Job,
  { settings, type, run, cursor }: VerifyRun & { cursor: CheckCursor },
): Promise<VerifyReport> {
  const counts = await new Findings(job.db, run).count(cursor.checked);
  const judged = counts.checked - counts.unknown - counts.changing;
  const all = settings.full
    ? counts.checked
    : cursor.estimate === null
      ? null
      : Math.max(cursor.estimate, counts.checked);
  const report: VerifyReport = {
    run,
    type,
    replica: settings.replica,
    mode: settings.full ? 'full' : 'sample',
    ...counts,
    coverage: all === null ? null : all === 0 ? 1 : judged / all,
    warnings: cursor.warnings,
    finishedAt: isoInstant(job.now()),
  };
  await new Reports(job.db, job.connections.deployment).save(report);
  return report;
}

/** Online TKD. Null if the replica had it right. */
export function fetchObject(
  job: Job,
  input: { settings: ReplicaSettings; type: string; key: string },
): Promise<Finding | null> {
  const { settings, type, key } = input;
  return Links.use(job, input, async (links) => {
    await prepare(links, settings, type);
    const [finding] = await links.replica('repair', { type, keys: [key], route: links.route, online: true });
    return finding ?? null;
  });
}
