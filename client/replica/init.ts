import { sum } from '../../domain/lists';
import { summaryOf, workflowKey } from '../../domain/replica/settings';
import { counted } from '../../domain/words';
import { initSettings } from '../../platform/replica/settings';
import type { Loaded } from '../../workflows/replica/init';
import type { TypeFailure } from '../../workflows/replica/types';
import type { Handler } from '../action';
import { lines, type Result } from '../output';
import type { Launch } from '../runs/start';
import { isFailure, outcomeOf, progressBar, runToEnd, targetOf } from './launch';

export const init: Handler<{ to?: string; detach?: boolean }> = async (session, types, { to, detach }) => {
  const target = await targetOf(session, types, to);
  const settings = initSettings(session.config, target.settings);
  const launch: Launch = {
    system: 'replica',
    key: workflowKey('init', settings),
    type: 'replicaInit',
    input: { settings },
    summary: summaryOf('init', settings),
  };
  const draw = progressBar(session, 'init', settings);
  return runToEnd(
    session,
    target,
    launch,
    { detach, draw },
    (results: Array<Loaded | TypeFailure>, workflowId): Result => {
      const done = results.filter((one): one is Loaded => !isFailure(one));
      const [loaded, failed] = [sum(done.map((one) => one.loaded)), sum(done.map((one) => one.failed))];
      return {
        json: { workflowId, replica: settings.replica, loaded, failed, types: results },
        text: lines(
          ...results.map((one) => (isFailure(one) ? `${one.type} failed: ${one.error.message}` : textOf(one))),
        ),
        ...outcomeOf(results, failed > 0 || done.some(({ problems }) => problems.length > 0)),
      };
    },
  );
};

function textOf({ type, loaded, failed, failures, partitions, existing, problems }: Loaded): string {
  return lines(
    `${type}: loaded ${counted(loaded, 'document')} in ${counted(partitions, 'partition')}.`,
    failed > 0 &&
      `  ${counted(failed, 'document')} could not be stored. \`tidemark replica verify --full\` lists them all.`,
    ...failures.map(({ key, cause }) => `  ${key}: ${cause}`),
    ...problems.map((problem) => `  ${problem}`),
    existing > 0 &&
      '  The replica was not empty, and Init deletes nothing. `tidemark replica verify --full` finds what is extra.',
  );
}
