import { type CheckState, checkSummary, PROBLEMS } from '../../domain/settings/check';
import type { Handler } from '../action';
import { lines, table } from '../output';
import { follow } from '../runs/follow';
import { detached, idOf, start } from '../runs/start';
import { checkLaunch } from './standings';

export const check: Handler<{ detach?: boolean }> = async (session, _, { detach }) => {
  const launch = checkLaunch((await session.connections.mongo()).databaseName, false);
  await start(session, launch);
  if (detach) return detached(session, launch);
  const workflowId = idOf(session, launch);
  const state = await follow<CheckState>(session, { system: 'settings', workflowId });
  const { checked, waiting, problems, examples } = state;
  const rows = examples.map(({ setting, approvalId, problem }) => [setting, approvalId, PROBLEMS[problem]]);
  return {
    json: { workflowId, ok: problems === 0, checked, waiting, problems, examples },
    text: lines(checkSummary(state), problems > 0 && table(rows, '  ')),
    failed: problems > 0,
  };
};
