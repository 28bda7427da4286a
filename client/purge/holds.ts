import { MongoServerError } from 'mongodb';
import { type Hold, Holds, type HoldTarget } from '../../activities/purge/holds';
import { equalityKey } from '../../domain/bson';
import { codeOf, messageOf, TidemarkError } from '../../domain/errors';
import { readingsOf } from '../../domain/unit-id';
import { counted } from '../../domain/words';
import { dataModel } from '../../platform/config/model';
import { absenceWarning, absentCollections } from '../../platform/mongo/model-check';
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
  // A filter that fails on the data would stop every purge, so it must work once before it is stored.
  const matching = await parents.countDocuments(query).catch(refuseFilter);

  await holds.prepare();
  const placed = await holds.place(targets, {
    reason,
    author: author || currentUser(),
    createdAt: new Date(),
    until: null,
  });
  const present = filter === undefined ? await findIdKeys(parents, parent.id, query) : undefined;
  const units = present?.size ?? matching;
  const notFound = placed.flatMap(({ unit, keys }) =>
    unit === null || keys.some((key) => present?.has(key)) ? [] : [unit],
  );
  const text = lines(
    `Holding ${counted(units, 'unit')}${filter === undefined ? '' : ', and any that come to match the filter'}.`,
    filter !== undefined &&
      units === 0 &&
      'Warning: the filter matches nothing now. Check its field names, and write a date as {"$date":"2024-01-31T00:00:00Z"}.',
    notFound.length > 0 &&
      `Warning: not in the database now: ${notFound.join(', ')}. The hold applies if they arrive or are restored.`,
  );
  return { json: { holds: placed.map(shown), units, notFound }, text };
};

export const release: Handler<Options & { all?: boolean }> = async (session, ids, { filter, author, all }) => {
  const holds = await openHolds(session);
  const chosen = new Map<string, Hold>();
  for (const target of targetsOf(ids, filter)) {
    const naming =
      'filter' in target ? [target] : [{ _id: target.unit }, { keys: { $in: target.ids.map(equalityKey) } }];
    const found = await holds.find({ $or: naming, ...holds.inForce(Date.now()) });
    const name = 'filter' in target ? 'that filter' : target.unit;
    if (found.length === 0) {
      throw new TidemarkError(
        'NOT_FOUND',
        `No hold in force names ${name}, so none was released. See \`tidemark hold list\`.`,
      );
    }
    // Ending a restore's protection, or one case's hold, must not lift another case's.
    if (!all && new Set(found.map(({ reason }) => reason)).size > 1) {
      const advice = 'Give the id of the hold to release, or add --all.';
      throw new TidemarkError(
        'BAD_USAGE',
        lines(`There are several holds on ${name}, so none was released.`, holdTable(found), advice),
      );
    }
    for (const hold of found) chosen.set(hold._id, hold);
  }
  await holds.release([...chosen.values()], { at: new Date(), by: author || currentUser() });
  return {
    json: { released: chosen.size },
    text: lines(`Released ${counted(chosen.size, 'hold')}:`, holdTable([...chosen.values()])),
  };
};

export const list: Handler<{ all?: boolean; limit: number }> = async (session, _, { all, limit }) => {
  const holds = await openHolds(session);
  const filter = all ? {} : holds.inForce(Date.now());
  // Legal holds come before the protections of a restore, which can be very many.
  const found = await holds.find({ $and: [filter, { until: null }] }, { limit });
  if (found.length < limit)
    found.push(...(await holds.find({ $and: [filter, { until: { $ne: null } }] }, { limit: limit - found.length })));
  if (found.length === limit)
    session.progress.note(`Showing ${limit} of ${await holds.count(filter)}; --limit shows more.`);
  const text = found.length > 0 ? holdTable(found) : 'No holds.';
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

function holdTable(holds: Hold[]): string {
  const rows = holds.map(({ _id, unit, filter, reason, author, createdAt, until, released }) => {
    const end = released ? `released by ${released.by}, ${minuteOf(released.at)}` : minuteOf(until);
    return [_id, unit ?? filter, reason, author, minuteOf(createdAt), end];
  });
  return table([['HOLD', 'UNIT OR FILTER', 'REASON', 'AUTHOR', 'SINCE', 'UNTIL'], ...rows]);
}
