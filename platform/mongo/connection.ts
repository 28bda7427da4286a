import { type Db, MongoClient } from 'mongodb';
import { codeOf, messageOf, TidemarkError } from '../../domain/errors';
import { SECOND_MS } from '../../domain/time';
import { unreachable } from '../endpoints';
import { plainReason, tlsRemedy } from '../tls';
import { AUTHENTICATION_FAILED, UNAUTHORIZED } from './errors';

/** `source` names the variable or option that gave the URL, since messages must not quote the URL itself. */
export async function connectMongo(url: string, source: string): Promise<Db> {
  const client = createClient(url, source);
  try {
    const db = (await client.connect()).db();
    if (!client.options.credentials) await refuseIfUserNeeded(db);
    return db;
  } catch (error) {
    await client.close();
    throw (
      fileProblem(error, source) ?? unreachable('MongoDB', source, plainReason(error), remedyFor(error, client, source))
    );
  }
}

/** A server that wants a user lets anyone connect. Any user at all may run this command. */
async function refuseIfUserNeeded(db: Db): Promise<void> {
  try {
    await db.command({ listCollections: 1, filter: { name: 'tidemark' }, nameOnly: true, authorizedCollections: true });
  } catch (error) {
    if (codeOf(error) === UNAUTHORIZED) throw error;
  }
}

function fileProblem(error: unknown, source: string): TidemarkError | undefined {
  // The driver keeps only OpenSSL's message. That of a failed handshake begins otherwise.
  const undecoded = /^error:\w{8}:/.test(messageOf(error));
  if (!undecoded && !/^(ENOENT|ENOTDIR|EISDIR|EACCES)$/.test(String(codeOf(error)))) return undefined;
  const remedy = 'Check tlsCAFile, and that tlsCertificateKeyFile holds a certificate and its key in PEM format';
  const password = undecoded ? ', with any password in tlsCertificateKeyFilePassword' : '';
  return new TidemarkError(
    'BAD_CONFIG',
    `${source} names a file that cannot be used (${plainReason(error)}). ${remedy}${password}.`,
  );
}

function remedyFor(error: unknown, { options }: MongoClient, source: string): string | undefined {
  const [code, why] = [codeOf(error), plainReason(error)];
  if (code === UNAUTHORIZED) return `Give a user and password in ${source}.`;
  if (code === AUTHENTICATION_FAILED) {
    return `Check the user and the percent-encoded password in ${source}, and that authSource names the user's database.`;
  }
  if (!/closed|disconnected|ECONNRESET|EPIPE/.test(why)) {
    return tlsRemedy(why, { ca: `tlsCAFile in ${source}`, cert: `tlsCertificateKeyFile in ${source}` });
  }
  if (!options.tls) return `If the server expects TLS, add tls=true to ${source}.`;
  return `The server may have no TLS, or expect a client certificate. Check tls and tlsCertificateKeyFile in ${source}.`;
}

/** For people, and without the secrets. Empty for a plain connection. */
export function describeMongoSecurity({ client: { options } }: Db): string {
  const { tls, credentials } = options;
  const unchecked = options.rejectUnauthorized === false ? ' without checking the certificate' : '';
  const over = tls ? ` over TLS${unchecked}` : credentials ? ' without TLS' : '';
  return credentials ? `${over}, as ${credentials.username || "the certificate's subject"}` : over;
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
