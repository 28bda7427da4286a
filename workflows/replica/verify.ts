import { continueAsNew, workflowInfo } from '@temporalio/workflow';
import type { VerifyReport } from '../../activities/replica/arch/reports';
import type { CheckCursor, RepairCursor, VerifyRun } from '../../activities/replica/arch/verify';
import { type Finding, REPAIRABLE, verdictOf } from '../../domain/replica/findings';
import type { ReplicaSettings, VerifySettings } from '../../domain/replica/settings';
import { historyIsFull } from '../clock';
import { Steering } from '../steering';
import { checkSlice, fetchObject, repairSlice, saveReport } from './activities';
import { eachType, STARTS_AFRESH, type TypeFailure } from './types';

export interface VerifyInput {
  settings: VerifySettings;
  checking?: CheckCursor;
  repairing?: RepairCursor;
}

/** Offline TKD: compares, then repairs what it found if asked to, then reports. */
export async function replicaVerify(input: VerifyInput): Promise<Array<VerifyReport | TypeFailure>> {
  const { settings } = input;
  if (settings.types.length > 1) return eachType<VerifyReport>('verify', settings);
  const type = settings.types[0] as string;
  const run: VerifyRun = { settings, type, run: workflowInfo().firstExecutionRunId };
  const steering = new Steering(STARTS_AFRESH);
  let { checking, repairing = { kind: 0, after: null, done: 0 } } = input;
  const report = await steering.run(async () => {
    while (!checking?.done) {
      if (historyIsFull()) return undefined;
      const facts = { checked: checking?.checked ?? 0, found: checking?.found ?? 0, estimate: checking?.estimate ?? 0 };
      steering.show('checking', `Comparing ${settings.full ? 'every document' : 'samples'} of ${type}.`, facts);
      checking = await checkSlice({ ...run, cursor: checking ?? null });
    }
    const { checked, found, pins } = checking;
    while (settings.repair && found > 0 && repairing.kind < REPAIRABLE.length) {
      if (historyIsFull()) return undefined;
      steering.show('repairing', `Repairing ${type}.`, { checked, found });
      repairing = await repairSlice({ ...run, cursor: repairing, found, pins });
    }
    return saveReport({ ...run, cursor: checking });
  });
  if (!report) return continueAsNew<typeof replicaVerify>({ settings, checking, repairing });
  const { state, text } = verdictOf(report);
  steering.show(state, `${type}: ${text}`, { checked: report.checked, repaired: report.repaired });
  return [report];
}

/** Online TKD: makes one document of the replica what the Source has. Null if it was that already. */
export async function replicaFetch({
  settings,
  key,
}: {
  settings: ReplicaSettings;
  key: string;
}): Promise<Finding | null> {
  const steering = new Steering(STARTS_AFRESH);
  const type = settings.types[0] as string;
  steering.show('fetching', `Fetching one object of ${type}.`);
  const finding = await steering.run(() => fetchObject({ settings, type, key }));
  if (!finding) steering.show('equal', 'The replica had it right.');
  else if (finding.repaired) steering.show('repaired', `It was ${finding.kind}, and is repaired.`);
  else steering.show('differs', `It is ${finding.kind}, and not repaired: ${finding.cause}.`);
  return finding;
}
