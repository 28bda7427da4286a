import type { Db, IndexDescriptionInfo } from 'mongodb';
import { collectionsOf, type ParentCollection } from '../../../domain/model';
import { EXPIRES_AT, type ExpirySettings, indexSeconds, LONGEST_TTL_SECONDS } from '../../../domain/purge/expiry';
import { absentCollections } from '../../../platform/mongo/model-check';
import { type ExpiryState, ExpiryStore } from './state';

type Target = Pick<ExpiryState, 'server' | 'model'>;

const FIELD = { mongodb: EXPIRES_AT, cosmos: '_ts' };

export async function startExpiring(db: Db, settings: ExpirySettings): Promise<void> {
  const expireAfterSeconds = settings.server === 'cosmos' ? indexSeconds(settings.rules.retention) : 0;
  for (const { collection, index } of await ttlIndexes(db, settings)) {
    if (index?.expireAfterSeconds === expireAfterSeconds) continue;
    if (index && settings.server === 'mongodb') {
      await db.command({ collMod: collection, index: { name: index.name, expireAfterSeconds } });
      continue;
    }
    if (index?.name) await db.collection(collection).dropIndex(index.name);
    await db.collection(collection).createIndex({ [FIELD[settings.server]]: 1 }, { expireAfterSeconds });
  }
}

/** Stops all deleting. MongoDB keeps its index, which is costly to build; Cosmos DB documents no such change. */
export async function suspendExpiring(db: Db, target: Target): Promise<void> {
  if (target.server === 'cosmos') return dropTtlIndexes(db, target);
  for (const { collection, index } of await ttlIndexes(db, target)) {
    if (index?.expireAfterSeconds === undefined) continue;
    await db.command({ collMod: collection, index: { name: index.name, expireAfterSeconds: LONGEST_TTL_SECONDS } });
  }
}

/** Leaves TTL mode. Returns whether it was in use. */
export async function stopExpiring(db: Db, parent: ParentCollection): Promise<boolean> {
  const store = new ExpiryStore(db, parent);
  const state = await store.inUse();
  if (!state) return false;
  // First, so that no running job makes the indexes again; and not yet "off", so that a crash here is noticed.
  await store.write({ ...state, phase: 'applying', fingerprint: '' });
  await dropTtlIndexes(db, state);
  await store.write({ ...state, phase: 'off' });
  return true;
}

export async function ttlIndexes(
  db: Db,
  { server, model }: Target,
): Promise<Array<{ collection: string; index?: IndexDescriptionInfo }>> {
  const absent = await absentCollections(db, model);
  const present = collectionsOf(model).filter((collection) => !absent.includes(collection));
  return Promise.all(
    present.map(async (collection) => {
      const indexes = await db.collection(collection).indexes();
      return { collection, index: indexes.find(({ key }) => Object.keys(key).join() === FIELD[server]) };
    }),
  );
}

async function dropTtlIndexes(db: Db, target: Target): Promise<void> {
  for (const { collection, index } of await ttlIndexes(db, target)) {
    if (index?.name && index.expireAfterSeconds !== undefined) await db.collection(collection).dropIndex(index.name);
  }
}
