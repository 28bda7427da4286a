import { Findings, Reports, type VerifyReport } from '../../activities/replica/arch/reports';
import { TidemarkError } from '../../domain/errors';
import { sum } from '../../domain/lists';
import { type Finding, FINDING_KINDS, verdictOf } from '../../domain/replica/findings';
import { figure } from '../../domain/words';
import { replicaAddress } from '../../platform/replica/settings';
import type { Handler } from '../action';
import { lines, minuteOf, table } from '../output';
import type { Session } from '../session';

const CHANGES = { value: 'at', type: 'only in the type of', order: 'only in the order of fields, from' };

export const report: Handler<{ to?: string; limit: number }> = async (session, [type], { to, limit }) => {
  const filter = { ...(type !== undefined && { type }), ...(to !== undefined && { replica: replicaAddress(to).name }) };
  const reports = await new Reports(await session.connections.mongo(), session.deployment).newest(filter);
  if (type === undefined) {
    const rows = reports.map((one) => [one.type, one.replica, one.mode, minuteOf(one.finishedAt), verdictOf(one).text]);
    const text =
      rows.length > 0
        ? table([['TYPE', 'REPLICA', 'MODE', 'FINISHED', 'RESULT'], ...rows])
        : 'Nothing has been verified.';
    return { json: reports, text };
  }
  const [newest] = reports;
  if (!newest) throw new TidemarkError('NOT_FOUND', `${type} has no report. Run \`tidemark replica verify\` on it.`);
  const findings = await findingsOf(session, newest, limit);
  return {
    json: { ...newest, findings },
    text: lines(`In ${newest.replica}, at ${minuteOf(newest.finishedAt)}:`, reportText(newest, findings)),
  };
};

export async function findingsOf(session: Session, { run }: VerifyReport, limit: number): Promise<Finding[]> {
  const findings = await new Findings(await session.connections.mongo(), run).all().limit(limit).toArray();
  const collator = new Intl.Collator('en', { numeric: true });
  return findings.sort(
    (a, b) => FINDING_KINDS.indexOf(a.kind) - FINDING_KINDS.indexOf(b.kind) || collator.compare(a.key, b.key),
  );
}

export function reportText(one: VerifyReport, findings: Finding[]): string {
  const { type, coverage, mode } = one;
  const more = sum(FINDING_KINDS.map((kind) => one[kind])) - findings.length;
  // Rounding must not make a part look like the whole.
  const share = coverage === null ? 'unknown' : `${Math.floor(coverage * 10_000) / 100}%`;
  return lines(
    `${type}: ${verdictOf(one).text} Coverage: ${share}${mode === 'sample' && coverage !== 1 ? ', by samples; --full checks all' : ''}.`,
    findings.length > 0 &&
      table(
        findings.map((finding) => [finding.kind, finding.key.slice(0, 100), detailOf(finding)]),
        '  ',
      ),
    more > 0 && `  … and ${figure(more)} more, which \`tidemark replica report ${type} --limit N\` lists for 30 days.`,
    ...one.warnings.map((warning) => `Warning: ${warning}`),
  );
}

export function detailOf({ change, path, paths = [], cause, repaired }: Finding): string {
  const where = change && `${CHANGES[change]} ${change === 'value' && paths.length > 0 ? paths.join(', ') : path}`;
  return [where, repaired ? 'repaired' : repaired === false ? `not repaired: ${cause}` : cause]
    .filter(Boolean)
    .join('; ');
}
