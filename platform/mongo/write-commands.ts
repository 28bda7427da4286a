import { type ClientSession, type Db, MongoServerError } from 'mongodb';
// The driver has no public way to send statements as bytes. This is why its version is pinned.
import { DocumentSequence } from 'mongodb/lib/cmap/commands';
import { chunksByWeight, chunksOf } from '../../domain/lists';

const MAX_COMMAND_BYTES = 8 * 1024 * 1024;
const MAX_COMMAND_STATEMENTS = 2000;

/** The field of each command that holds its statements. */
const STATEMENTS = { insert: 'documents', update: 'updates', delete: 'deletes' } as const;
export type Command = keyof typeof STATEMENTS;

interface WriteError {
  index: number;
  code: number;
  errmsg: string;
}

export interface Written {
  /** How many documents the statements matched or inserted. */
  count: number;
  /** `index` counts among all the statements. */
  errors: WriteError[];
}

interface Reply {
  n?: number;
  writeErrors?: WriteError[];
}

/** Runs encoded statements durably and in any order. A refusal does not stop the rest. */
export async function write(db: Db, command: Command, collection: string, statements: Buffer[]): Promise<Written> {
  const written: Written = { count: 0, errors: [] };
  let sent = 0;
  for (const run of runsOf(statements)) {
    const reply: Reply = await db.command({ ...commandFor(command, collection, run), writeConcern: { w: 'majority' } });
    written.count += reply.n ?? 0;
    written.errors.push(...(reply.writeErrors ?? []).map((error) => ({ ...error, index: sent + error.index })));
    sent += run.length;
  }
  return written;
}

/** Runs them as part of a transaction, which the first refusal ends. Returns the count. */
export async function writeWithin(
  session: ClientSession,
  db: Db,
  command: Command,
  collection: string,
  statements: Buffer[],
): Promise<number> {
  let count = 0;
  for (const run of runsOf(statements)) {
    const reply: Reply = await db.command(commandFor(command, collection, run), { session });
    if (reply.writeErrors?.[0]) throw new MongoServerError(reply.writeErrors[0]);
    count += reply.n ?? 0;
  }
  return count;
}

function runsOf(statements: Buffer[]): Buffer[][] {
  const runs = chunksByWeight(statements, MAX_COMMAND_BYTES, (statement) => statement.length);
  return runs.flatMap((one) => chunksOf(one, MAX_COMMAND_STATEMENTS));
}

function commandFor(command: Command, collection: string, run: Buffer[]): object {
  const statements = new DocumentSequence(STATEMENTS[command]);
  for (const statement of run) statements.push({}, statement);
  return { [command]: collection, [STATEMENTS[command]]: statements, ordered: false };
}
