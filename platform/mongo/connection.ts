import { type Db, MongoClient } from 'mongodb';
import { messageOf, TidemarkError } from '../../domain/errors';
import { SECOND_MS } from '../../domain/time';
import { unreachable } from '../endpoints';

/** `source` names the variable or option that gave the URL, since messages must not quote the URL itself. */
export async function connectMongo(url: string, source: string): Promise<Db> {
  const client = createClient(url, source);
  try {
    return (await client.connect()).db();
  } catch (error) {
    await client.close();
    throw unreachable('MongoDB', source, messageOf(error));
  }
}

function createClient(url: string, source: string): MongoClient {
  const example = 'such as mongodb://host:27017/ods, with special characters in a password percent-encoded';
  if (!/^mongodb(\+srv)?:\/\/[^/?]+\/[^/?]+/.test(url)) {
    throw new TidemarkError('BAD_CONFIG', `${source} must be a MongoDB URL that names the database, ${example}.`);
  }
  try {
    return new MongoClient(url, {
      appName: 'tidemark',
      // These two win over the URL: a stale read or a write that rolls back could cost a record.
      readPreference: 'primary',
      writeConcern: { w: 'majority' },
      ...(/[?&]serverSelectionTimeoutMS=/i.test(url) ? {} : { serverSelectionTimeoutMS: 8 * SECOND_MS }),
    });
  } catch {
    // The driver's message may quote a part of the password.
    throw new TidemarkError('BAD_CONFIG', `${source} is not a valid MongoDB URL. Give one ${example}.`);
  }
}

interface Hello {
  localTime?: Date;
  setName?: string;
  msg?: string;
}

/** One clock for all workers, so that their timestamps can be compared. */
export async function serverTime(db: Db): Promise<Date> {
  const hello: Hello = await db.command({ isMaster: 1 });
  return hello.localTime ?? new Date();
}

export async function supportsTransactions(db: Db): Promise<boolean> {
  const hello: Hello = await db.command({ isMaster: 1 });
  return hello.setName !== undefined || hello.msg === 'isdbgrid';
}
