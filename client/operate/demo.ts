import { rm } from 'node:fs/promises';
import { join, relative } from 'node:path';
import { chunksOf } from '../../domain/lists';
import { JOB_PROFILE_TYPE } from '../../domain/names';
import type { ApprovalView } from '../../domain/settings/views';
import { DAY_MS, dayOf, HOUR_MS, SECOND_MS, startOfDayMs } from '../../domain/time';
import { counted } from '../../domain/words';
import { loadConfig } from '../../platform/config';
import { vaultLocation } from '../../platform/vault/index';
import type { Handler } from '../action';
import { run as archive } from '../archive/run';
import { run as importFile } from '../import/run';
import { lines, type Result, table } from '../output';
import { add as addHold } from '../purge/holds';
import { run as purge } from '../purge/run';
import { init as loadReplica } from '../replica/init';
import { verify as verifyReplica } from '../replica/verify';
import { Session } from '../session';
import { approve, put } from '../settings/change';
import { verify } from '../vault/commands';
import { findWorkflows } from '../runs/inspect';
import { insertSamples, samplePayment } from './samples';
import { startServers } from './servers';

const EXAMPLES = join(__dirname, '..', '..', '..', 'examples');
const CONFIG_FILE = join(EXAMPLES, 'demo.conf');
const COPY = 'tidemark_demo_copy';
const COPIED = 'summaries';
const PROFILE = 'overlay';
const DAYS = 5;
const BUSY_HOURS = [8, 11, 14];
const PAYMENTS_AN_HOUR = 200;
const [HELD, TO_RESTORE] = ['pay-000007', 'pay-000042'];

/** The demo has a config of its own, which confines it to databases of its own on the local servers. */
export const demo: Handler = async (outer) => {
  const session = new Session(await loadConfig({ files: [CONFIG_FILE] }), outer.signal, outer.progress);
  try {
    const endpoints = await startServers(session);
    const copyUrl = Object.assign(new URL(endpoints.mongo), { pathname: COPY }).href;
    await startAfresh(session, copyUrl);
    const firstDayMs = startOfDayMs(dayOf(Date.now())) - DAYS * DAY_MS;
    const seeded = await seed(session, firstDayMs);
    await addHold(session, [HELD], { reason: 'Disputed by the customer' });
    const results = {
      archive: await archive(session, [], { from: dayOf(firstDayMs) }),
      purge: await purge(session, [], {}),
      vault: await verify(session, [], { deep: true }),
      ...(await replicate(session, copyUrl)),
      settings: await storeProfile(session),
      import: await importBooks(session),
    };
    const text = lines(
      `\nSeeded ${counted(seeded, 'payment')} over the last ${DAYS} days, and put ${HELD} under a legal hold.`,
      section('Archive', results.archive),
      section('Purge', results.purge, results.vault),
      section('Replica: copy what is left, damage the copy, and repair it', results.replica, results.repair),
      section('Settings: alice proposes a job profile, and bob approves it', results.settings),
      section('Import: run MARC records through that profile', results.import),
      whatNext(endpoints.ui),
    );
    const json = Object.fromEntries(Object.entries(results).map(([name, result]) => [name, result.json]));
    const failed = Object.values(results).some((result) => result.failed);
    return { json: { ...endpoints, seeded, ...json }, text, failed };
  } finally {
    await session.connections.close();
  }
};

function section(title: string, ...results: Result[]): string {
  return lines(`\n${title}`, ...results.map(({ text }) => text.replace(/^(?=.)/gm, '  ')));
}

async function replicate(session: Session, to: string): Promise<{ replica: Result; repair: Result }> {
  const replica = await loadReplica(session, [COPIED], { to });
  const copy = (await session.connections.mongo({ url: to, option: '--to' })).collection(COPIED);
  await copy.updateOne({ uowId: HELD }, { $set: { 'creditor.name': 'Someone else' } });
  await copy.deleteOne({ status: 'PENDING' });
  return { replica, repair: await verifyReplica(session, [COPIED], { to, full: true, repair: true }) };
}

async function storeProfile(session: Session): Promise<Result> {
  const file = join(EXAMPLES, 'profiles', 'overlay-or-create.json');
  const proposed = await put(session, [JOB_PROFILE_TYPE, PROFILE, file], { as: 'alice' });
  const approved = await approve(session, [(proposed.json as ApprovalView).approvalId], { as: 'bob' });
  const { version, status } = approved.json as ApprovalView;
  return { ...approved, text: `${JOB_PROFILE_TYPE}/${PROFILE}, version ${version}: ${status}.` };
}

async function importBooks(session: Session): Promise<Result> {
  const result = await importFile(session, [join(EXAMPLES, 'books.mrk')], { profileName: PROFILE });
  // Its last line suggests a command without the demo's config.
  return { ...result, text: result.text.replace(/\n.*$/, '') };
}

async function startAfresh(session: Session, copyUrl: string): Promise<void> {
  const client = await session.connections.temporal();
  for (const { workflowId } of await findWorkflows(session, { running: true, limit: 100 })) {
    // A child ends with its parent, and may be gone by its turn.
    await Promise.allSettled([client.workflow.getHandle(workflowId).terminate('The demo starts again')]);
  }
  await (await session.connections.mongo()).dropDatabase();
  await (await session.connections.mongo({ url: copyUrl, option: '--to' })).dropDatabase();
  await rm(vaultLocation(session.config), { recursive: true, force: true });
}

async function seed(session: Session, firstDayMs: number): Promise<number> {
  const total = DAYS * BUSY_HOURS.length * PAYMENTS_AN_HOUR;
  const db = await session.connections.mongo();
  const numbers = Array.from({ length: total }, (_, i) => i + 1);
  for (const [n, hour] of chunksOf(numbers, PAYMENTS_AN_HOUR).entries()) {
    const hourMs =
      firstDayMs + Math.floor(n / BUSY_HOURS.length) * DAY_MS + (BUSY_HOURS[n % BUSY_HOURS.length] ?? 0) * HOUR_MS;
    const payments = hour.map((number, i) => {
      const startedMs = hourMs + i * 15 * SECOND_MS;
      return samplePayment(
        number,
        new Date(startedMs),
        number % 400 === 0 ? null : new Date(startedMs + 4 * SECOND_MS),
      );
    });
    await insertSamples(db, payments);
    session.progress.bar('Seeding  ', hour.at(-1) ?? 0, total);
  }
  session.progress.end();
  return total;
}

function whatNext(ui: string): string {
  const path = relative(process.cwd(), CONFIG_FILE);
  const config = `--config ${/^[\w./-]+$/.test(path) ? path : JSON.stringify(path)}`;
  const steps = [
    [`npx tidemark vault show ${TO_RESTORE} ${config}`, "a purged payment's bundle"],
    [`npx tidemark restore ${TO_RESTORE} ${config}`, 'bring it back'],
    [`npx tidemark purge run --dry-run ${config}`, 'what would go now'],
    [`npx tidemark replica report ${COPIED} ${config}`, 'what was repaired'],
    [`npx tidemark settings history ${JOB_PROFILE_TYPE} ${PROFILE} ${config}`, 'who changed the profile'],
    [`npx tidemark import journal latest ${config}`, "each record's journey"],
    [`npx tidemark list ${config}`, 'the workflows that ran'],
  ];
  return lines(
    `\nSee the workflows in the Temporal UI: ${ui}`,
    '\nTry next:',
    table(steps, '  '),
    '\nStop the servers with: npx tidemark down',
  );
}
