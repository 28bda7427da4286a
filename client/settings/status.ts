import { deadLettersIn } from '../../activities/settings/capture/dead-letters';
import { settingsStatus } from '../../activities/settings/status';
import { catchUp } from '../../activities/settings/tasks';
import { NO_CHANGE_STREAMS } from '../../domain/settings/capture';
import { DAY_MS } from '../../domain/time';
import { counted } from '../../domain/words';
import { supportsTransactions } from '../../platform/mongo/connection';
import { captureSettings, streamSettings } from '../../platform/settings/index';
import { SettingTypes } from '../../platform/settings/types';
import type { Handler } from '../action';
import type { Finding } from '../operate/doctor';
import { minuteOf, table } from '../output';
import type { Session } from '../session';

/** How long `doctor` goes on telling of a gap. */
const GAP_SHOWN_MS = 7 * DAY_MS;

export const status: Handler = async (session) => {
  const found = await settingsStatus(await session.job());
  const rows = [
    ['capture', found.capturing ? 'running' : 'not running'],
    ['approvals that are pending', found.pending],
    ['granted, still to apply', found.unapplied],
    ['settings still to record', found.unrecorded],
    ['dead letters', found.deadLetters],
    ...found.positions.map(({ processor, savedAt, gap }) => [
      `position of ${processor}`,
      `saved at ${minuteOf(savedAt) ?? 'no time yet'}${gap ? `; ${gapText(gap)}` : ''}`,
    ]),
  ];
  return { json: found, text: table(rows) };
};

export const sync: Handler = async (session) => {
  const job = await session.job();
  const startedAt = new Date();
  await catchUp(job, captureSettings(session.config, job.db.databaseName));
  const failed = await deadLettersIn(job.db).countDocuments({
    deployment: session.deployment,
    failedAt: { $gte: startedAt },
  });
  const text =
    failed > 0
      ? `${counted(failed, 'change')} failed; \`tidemark settings dead-letters\` says why. The rest is done.`
      : 'All that waited is applied and recorded.';
  return { json: { failed }, text, failed: failed > 0 };
};

/** For `doctor`. */
export async function settingsFindings(session: Session): Promise<Finding[]> {
  const types = new SettingTypes(session.config);
  await types.compileAll();
  const { capturing, unapplied, unrecorded, deadLetters, positions } = await settingsStatus(await session.job());
  const findings: Finding[] = [['ok', `Declared, with usable schemas: ${types.names.join(', ')}.`]];
  // Both need a replica set or a sharded cluster.
  if (
    streamSettings(session.config).subscription === 'change-streams' &&
    !(await supportsTransactions(await session.connections.mongo()))
  ) {
    findings.push(['fail', NO_CHANGE_STREAMS]);
  }
  if (!capturing && unapplied + unrecorded > 0) {
    findings.push([
      'warn',
      'Changes wait for capture, which is not running. Run `tidemark worker` or `tidemark settings sync`.',
    ]);
  }
  if (deadLetters > 0)
    findings.push(['warn', `${counted(deadLetters, 'dead letter')}. See \`tidemark settings dead-letters\`.`]);
  for (const { processor, gap } of positions) {
    if (gap && gap.to.getTime() > Date.now() - GAP_SHOWN_MS)
      findings.push(['warn', `For ${processor}, ${gapText(gap)}. Enlarge the oplog.`]);
  }
  return findings;
}

function gapText({ from, to }: { from: Date | null; to: Date }): string {
  return `changes${from ? ` from ${minuteOf(from)}` : ''} had left the oplog at ${minuteOf(to)}, and were reconciled from the collection`;
}
