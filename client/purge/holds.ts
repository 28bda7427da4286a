import { MongoServerError } from 'mongodb';
import { type Hold, Holds, type HoldTarget } from '../../activities/purge/holds';
import { equalityKey } from '../../domain/bson';
import { codeOf, messageOf, TidemarkError } from '../../domain/errors';
import { readingsOf } from '../../domain/unit-id';
import { counted } from '../../domain/words';
import { dataModel } from '../../platform/config/model';
import { absenceWarning, absentCollections } from '../../platform/mongo/indexes';
import { findIdKeys } from '../../platform/mongo/raw';
import { filterFromJson } from '../../platform/mongo/user-filter';
import type { Handler } from '../action';
import { lines, minuteOf, table } from '../output';
import { currentUser, type Session } from '../session';

interface Options {
  filter?: string;
  author?: string;
}

export const add: Handler<Options & { reason: string }> = async (session, ids, { filter, reason, author }) => {
  if (reason.trim() === '') throw new TidemarkError('BAD_USAGE', '--reason is empty. Say why the units are held.');
  const targets = targetsOf(ids, filter);
  const db = await session.connections.mongo();
  const { parent } = dataModel(session.config);
  // A hold in the wrong database would protect nothing, and look as if it did.
  const absent = await absentCollections(db, { parent, children: [] });
  if (absent.length > 0) throw new TidemarkError('BAD_CONFIG', absenceWarning(db, absent));
  const [holds, parents] = [new Holds(db, parent), db.collection(parent.collection)];
  const query = holds.selecting(targets);
  await parents.find(query).explain('queryPlanner').catch(refuseFilter);

  await holds.prepare();
  const placed = await holds.place(targets, {
    reason,
    author: author || currentUser(),
    createdAt: new Date(),
    until: null,
  });
  const present = filter === undefined ? await findIdKeys(parents, parent.id, query) : undefined;
  const units = present?.size ?? (await parents.countDocuments(query));
  const notFound = placed.flatMap(({ unit, keys }) =>
    unit === null || keys.some((key) => present?.has(key)) ? [] : [unit],
  );
  const text = lines(
    `Holding ${counted(units, 'unit')}${filter === undefined ? '' : ', and any that come to match the filter'}.`,
    notFound.length > 0 &&
      `Warning: not in the database now: ${notFound.join(', ')}. The hold applies if they arrive or are restored.`,
  );
  return { json: { holds: placed.map(shown), units, notFound }, text };
};

export const release: Handler<Options> = async (session, ids, { filter, author }) => {
  const holds = await openHolds(session);
  const chosen = new Map<string, Hold>();
  for (const target of targetsOf(ids, filter)) {
    const naming =
      'filter' in target ? [target] : [{ _id: target.unit }, { keys: { $in: target.ids.map(equalityKey) } }];
    const found = await holds.find({ $or: naming, ...holds.inForce(Date.now()) });
    for (const hold of found) chosen.set(hold._id, hold);
    if (found.length > 0) continue;
    const name = 'filter' in target ? 'that filter' : target.unit;
    throw new TidemarkError(
      'NOT_FOUND',
      `No hold in force names ${name}, so none was released. See \`tidemark hold list\`.`,
    );
  }
  await holds.release([...chosen.values()], { at: new Date(), by: author || currentUser() });
  return { json: { released: chosen.size }, text: `Released ${counted(chosen.size, 'hold')}.` };
};

export const list: Handler<{ all?: boolean; limit: number }> = async (session, _, { all, limit }) => {
  const holds = await openHolds(session);
  const filter = all ? {} : holds.inForce(Date.now());
  // Legal holds come before the protections of a restore, which can be very many.
  const found = await holds.find({ $and: [filter, { until: null }] }, { limit });
  if (found.length < limit)
    found.push(...(await holds.find({ $and: [filter, { until: { $ne: null } }] }, { limit: limit - found.length })));
  const rows = found.map(({ _id, unit, filter, reason, author, createdAt, until, released }) => {
    const end = released ? `released by ${released.by}, ${minuteOf(released.at)}` : minuteOf(until);
    return [_id, unit ?? filter, reason, author, minuteOf(createdAt), end];
  });
  if (found.length === limit)
    session.progress.note(`Showing ${limit} of ${await holds.count(filter)}; --limit shows more.`);
  const text =
    rows.length > 0 ? table([['HOLD', 'UNIT OR FILTER', 'REASON', 'AUTHOR', 'SINCE', 'UNTIL'], ...rows]) : 'No holds.';
  return { json: found.map(shown), text };
};

async function openHolds(session: Session): Promise<Holds> {
  return new Holds(await session.connections.mongo(), dataModel(session.config).parent);
}

function targetsOf(ids: string[], filter: string | undefined): HoldTarget[] {
  if ((ids.length === 0) === (filter === undefined)) {
    throw new TidemarkError('BAD_USAGE', 'Give either unit ids or --filter.');
  }
  if (filter === undefined) return [...new Set(ids)].map((unit) => ({ unit, ids: readingsOf(unit) }));
  try {
    filterFromJson(filter);
    return [{ filter: filter.trim() }];
  } catch (error) {
    if (codeOf(error) !== 'BAD_INPUT') throw error;
    throw new TidemarkError(
      'BAD_INPUT',
      `--filter must be a query in JSON, such as '{"journeyType":"RECALL"}'. ${messageOf(error)}`,
    );
  }
}

function refuseFilter(error: unknown): never {
  if (!(error instanceof MongoServerError)) throw error;
  throw new TidemarkError('BAD_INPUT', `MongoDB refuses the filter: ${error.message}`);
}

function shown({ _id, unit, filter, reason, author, createdAt, until, released }: Hold): object {
  return { holdId: _id, unit, filter, reason, author, createdAt, until, released };
}
