import type { VerifyReport } from '../../activities/replica/arch/reports';
import { sum } from '../../domain/lists';
import { type Counts, NO_COUNTS, verdictOf } from '../../domain/replica/findings';
import { summaryOf, workflowKey } from '../../domain/replica/settings';
import { verifySettings } from '../../platform/replica/settings';
import type { TypeFailure } from '../../workflows/replica/types';
import type { Handler } from '../action';
import { lines, type Result } from '../output';
import type { Launch } from '../runs/start';
import type { Session } from '../session';
import { isFailure, outcomeOf, progressBar, runToEnd, targetOf } from './launch';
import { findingsOf, reportText } from './report';

interface Options {
  to?: string;
  full?: boolean;
  repair?: boolean;
  detach?: boolean;
}

const FINDINGS_IN_JSON = 1000;
const FINDINGS_IN_TEXT = 20;

export const verify: Handler<Options> = async (session, types, { to, full = false, repair = false, detach }) => {
  const target = await targetOf(session, types, to);
  const settings = verifySettings(session.config, target.settings, full, repair);
  const launch: Launch = {
    system: 'replica',
    key: workflowKey('verify', settings),
    type: 'replicaVerify',
    input: { settings },
    summary: summaryOf('verify', settings),
  };
  const draw = progressBar(session, 'verify', settings);
  return runToEnd(session, target, launch, { detach, draw }, (results: Array<VerifyReport | TypeFailure>, workflowId) =>
    present(session, results, workflowId),
  );
};

async function present(
  session: Session,
  types: Array<VerifyReport | TypeFailure>,
  workflowId: string,
): Promise<Result> {
  const reports = types.filter((one): one is VerifyReport => !isFailure(one));
  const found = await Promise.all(reports.map((report) => findingsOf(session, report, FINDINGS_IN_JSON)));
  const names = Object.keys(NO_COUNTS) as Array<keyof Counts>;
  const counts = Object.fromEntries(names.map((name) => [name, sum(reports.map((report) => report[name]))]));
  const coverages = types.map((one) => (isFailure(one) ? 0 : one.coverage));
  const coverage = coverages.includes(null) ? null : Math.min(...(coverages as number[]));
  const findings = reports.flatMap(({ type }, i) => found[i]?.map((finding) => ({ type, ...finding })) ?? []);
  return {
    json: { workflowId, ...counts, coverage, findings, types },
    text: lines(
      ...reports.map((report, i) => reportText(report, found[i]?.slice(0, FINDINGS_IN_TEXT) ?? [])),
      ...types.filter(isFailure).map(({ type, error }) => `${type} failed: ${error.message}`),
    ),
    ...outcomeOf(
      types,
      reports.some((report) => verdictOf(report).state === 'differs'),
    ),
  };
}
