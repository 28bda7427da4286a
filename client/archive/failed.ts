import { Ledger } from '../../activities/archive/ledger';
import { counted } from '../../domain/words';
import { dataModel } from '../../platform/config/model';
import type { Handler } from '../action';
import { lines, table } from '../output';

export const failed: Handler<{ limit: number }> = async (session, _, { limit }) => {
  const ledger = new Ledger(await session.job(), dataModel(session.config));
  const [count, units] = await Promise.all([ledger.countFailures(), ledger.listFailures(limit)]);
  const text = lines(
    table([['UNIT', 'CODE', 'CAUSE'], ...units.map(({ id, code, cause }) => [id, code, cause])]),
    `${counted(count, 'unit')} failed. Mend the cause, then run \`tidemark archive retry\`.`,
  );
  return { json: { failed: count, units }, text: count > 0 ? text : 'No failed units.' };
};
