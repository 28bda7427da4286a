import { rm } from 'node:fs/promises';
import { join, relative } from 'node:path';
import { chunksOf } from '../../domain/lists';
import { DAY_MS, dayOf, HOUR_MS, SECOND_MS, startOfDayMs } from '../../domain/time';
import { counted } from '../../domain/words';
import { loadConfig } from '../../platform/config';
import { vaultLocation } from '../../platform/vault/index';
import type { Handler } from '../action';
import { run as archive } from '../archive/run';
import { lines, type Result, table } from '../output';
import { add as addHold } from '../purge/holds';
import { run as purge } from '../purge/run';
import { Session } from '../session';
import { verify } from '../vault/commands';
import { findWorkflows } from '../runs/inspect';
import { insertSamples, samplePayment } from './samples';
import { startServers } from './servers';

const CONFIG_FILE = join(__dirname, '..', '..', '..', 'examples', 'demo.conf');
const DAYS = 5;
const BUSY_HOURS = [8, 11, 14];
const PAYMENTS_AN_HOUR = 200;
const [HELD, TO_RESTORE] = ['pay-000007', 'pay-000042'];

/** The demo has a config of its own, which confines it to a database of its own on the local servers. */
export const demo: Handler = async (outer) => {
  const session = new Session(await loadConfig({ files: [CONFIG_FILE] }), outer.signal, outer.progress);
  try {
    const endpoints = await startServers(session);
    await startAfresh(session);
    const firstDayMs = startOfDayMs(dayOf(Date.now())) - DAYS * DAY_MS;
    const seeded = await seed(session, firstDayMs);
    await addHold(session, [HELD], { reason: 'Disputed by the customer' });
    const archived = await archive(session, [], { from: dayOf(firstDayMs) });
    const purged = await purge(session, [], {});
    const verified = await verify(session, [], { deep: true });
    const results: Result[] = [archived, purged, verified];
    const text = lines(
      `\nSeeded ${counted(seeded, 'payment')} over the last ${DAYS} days, and put ${HELD} under a legal hold.`,
      ...results.map((result) => `\n${result.text}`),
      whatNext(endpoints.ui),
    );
    const json = { ...endpoints, seeded, archive: archived.json, purge: purged.json, vault: verified.json };
    return { json, text, failed: results.some(({ failed }) => failed) };
  } finally {
    await session.connections.close();
  }
};

async function startAfresh(session: Session): Promise<void> {
  const client = await session.connections.temporal();
  for (const { workflowId } of await findWorkflows(session, { running: true, limit: 100 })) {
    // A child ends with its parent, and may be gone by its turn.
    await Promise.allSettled([client.workflow.getHandle(workflowId).terminate('The demo starts again')]);
  }
  await (await session.connections.mongo()).dropDatabase();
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
    [`npx tidemark list ${config}`, 'the workflows that ran'],
  ];
  return lines(
    `\nSee the workflows in the Temporal UI: ${ui}`,
    '\nTry next:',
    table(steps, '  '),
    '\nStop the servers with: npx tidemark down',
  );
}
