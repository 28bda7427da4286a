import { Readable } from 'node:stream';
import type { Db } from 'mongodb';
import { TidemarkError } from '../../domain/errors';
import { configText, likeliestFirst, type Proposal, quoted, withEmptyOdsChildren } from '../../domain/init/proposal';
import type { Sample } from '../../domain/init/sample';
import { closest } from '../../domain/spelling';
import { sampleOf, userCollections } from '../../platform/mongo/inspect';
import type { Handler } from '../action';
import { lines, table } from '../output';
import type { Session } from '../session';
import { toNewFile } from '../stream';
import { propose } from './propose';

const MAX_COLLECTIONS = 500;

/** It only reads the database. */
export const init: Handler<{ parent?: string }> = async (session, [file = 'tidemark.conf'], options) => {
  if (/^$|\.(json|ya?ml)$/i.test(file)) {
    throw new TidemarkError('BAD_USAGE', 'The config is written in HOCON. Give it a name such as tidemark.conf.');
  }
  const db = await session.connections.mongo();
  const { all, usable } = await userCollections(db);
  refuseUnsuitable(db, usable, options.parent);
  const samples = await samplesOf(session, db, usable);
  const [likeliest, ...others] = await proposals(session, db, samples, options.parent);
  if (!likeliest) {
    throw new TidemarkError(
      'BAD_INPUT',
      `The sample of ${options.parent ?? db.databaseName} has no field that could say when a unit finished. It must be a BSON date outside any list; convert dates that are stored as text or numbers.`,
    );
  }
  const best = withEmptyOdsChildren(
    likeliest,
    (name) => !all.includes(name) || samples.some(({ collection, size }) => collection === name && size === 0),
  );
  const { parent, id, dates } = best;
  const children = best.children.map(({ collection, link }) => ({ collection, link }));
  const leftAlone = all.filter((name) => ![parent, ...children].some(({ collection }) => collection === name));
  await toNewFile(file, Readable.from([configText(db.databaseName, best, leftAlone)]), session.signal);

  const found = { collection: parent.collection, id, startedAt: dates.started.path, finishedAt: dates.finished.path };
  const otherParents = others.map((one) => one.parent.collection);
  const rows = [
    ['parent', quoted(found.collection), `by ${quoted(id)}, finished at ${quoted(found.finishedAt)}`],
    ...children.map(({ collection, link }) => ['child', quoted(collection), `by ${quoted(link)}`]),
  ];
  const text = lines(
    `Wrote ${file}, from a sample of ${db.databaseName}:`,
    table(rows, '  '),
    otherParents.length > 0 && `--parent chooses another, such as ${otherParents.slice(0, 5).map(quoted).join(', ')}.`,
    'It schedules nothing. Check its guesses, then run `tidemark doctor` with it as --config.',
  );
  return { json: { file, parent: found, children, leftAlone, otherParents }, text };
};

function refuseUnsuitable({ databaseName }: Db, usable: string[], parent: string | undefined): void {
  const refusal = (problem: string): TidemarkError =>
    new TidemarkError('BAD_INPUT', `The database ${databaseName} has ${problem}`);
  if (usable.length === 0) throw refusal('no plain collection to archive. Check TIDEMARK_MONGO_URL.');
  if (usable.length > MAX_COLLECTIONS) {
    throw refusal(`over ${MAX_COLLECTIONS} collections. Write the data model by hand: see docs/configuration.md.`);
  }
  if (parent !== undefined && !usable.includes(parent)) {
    throw refusal(`no plain collection ${quoted(parent)}. Did you mean ${closest(parent, usable)}?`);
  }
}

async function samplesOf(session: Session, db: Db, names: string[]): Promise<Sample[]> {
  const samples: Sample[] = [];
  for (const name of names) {
    session.signal.throwIfAborted();
    session.progress.bar('Sampling ', samples.push(await sampleOf(db.collection(name))), names.length);
  }
  session.progress.end();
  return samples;
}

async function proposals(session: Session, db: Db, samples: Sample[], parent: string | undefined): Promise<Proposal[]> {
  const found: Proposal[] = [];
  for (const sample of samples.filter(({ collection }) => collection === (parent ?? collection))) {
    session.signal.throwIfAborted();
    const proposal = await propose(db, sample, samples);
    if (proposal) found.push(proposal);
  }
  return found.sort(likeliestFirst);
}
